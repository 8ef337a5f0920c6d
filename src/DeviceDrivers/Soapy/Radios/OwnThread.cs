namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>Runs a call to a driver, which may block for any time, without relying on the thread pool.</summary>
internal static class OwnThread
{
    public static Task RunAsync(Action call) =>
        Task.Factory.StartNew(call, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public static Task<T> RunAsync<T>(Func<T> call) =>
        Task.Factory.StartNew(call, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
