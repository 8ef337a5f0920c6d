using System.Runtime.ExceptionServices;
using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Safety;
using NomaTestbed.Controller.Store;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Simulator.Clock;

namespace NomaTestbed.Controller.Loop;

/// <summary>Opens a bench, lends it to some work, and leaves it with RF off however that work ends.</summary>
internal sealed record BenchRunner(Profile Profile)
{
    // Drivers, the solver and the store may each block a thread, and the trip must not wait for the pool to grow.
    private const int LeastPoolThreads = 16;

    /// <summary>Where the run is stored; null stores nothing.</summary>
    public string? Folder { get; init; }

    public IReadOnlyList<IRunSink> Sinks { get; init; } = [];

    /// <summary>Holds a simulated bench back to real time, for someone who is watching.</summary>
    public bool IsPaced { get; init; }

    /// <exception cref="DeviceException">The bench cannot be used, a device stayed away, or RF off was not confirmed.</exception>
    /// <exception cref="RfOffException">The draw tripped.</exception>
    /// <exception cref="IOException">The run could not be stored.</exception>
    public Task<T> RunAsync<T>(Func<ControlLoop, Task<T>> work, CancellationToken cancellation)
    {
        if (Profile.IsInProcess)
        {
            var clock = new VirtualClock(IsPaced);
            return clock.RunAsync(() => RunOnAsync(clock, work, cancellation));
        }

        ThreadPool.GetMinThreads(out var workers, out var completions);
        ThreadPool.SetMinThreads(Math.Max(workers, LeastPoolThreads), completions);
        return Task.Run(() => RunOnAsync(TimeProvider.System, work, cancellation), cancellation);
    }

    private static async Task<Exception?> MuteForGoodAsync(BenchSession session, Exception? failure)
    {
        try
        {
            await session.Array.CloseAsync();
            return failure;
        }
        catch (DeviceException error)
        {
            var before = failure is null or OperationCanceledException ? "" : $"{failure.Message} ";
            return new DeviceException($"{before}RF MAY STILL BE ON: check the array, and switch it off by hand. It did not "
                + $"confirm the last mute: {error.Message}", failure ?? error);
        }
    }

    private static void Finish(BenchSession session, Exception? failure)
    {
        var isFailed = failure is not (null or OperationCanceledException);
        try
        {
            var outcome = isFailed ? RunOutcome.Failed : failure is null ? RunOutcome.Done : RunOutcome.Stopped;
            session.Recorder.End(outcome, isFailed ? failure!.Message : null);
        }
        catch (IOException) when (isFailed)
        {
            // The first failure is the one to report.
        }

        if (failure is not null)
        {
            ExceptionDispatchInfo.Throw(failure);
        }
    }

    // What cut RF explains more than the exception that the cut then caused.
    private static Exception? Cause(BenchSession session, Exception? thrown, CancellationToken cancellation) => thrown switch
    {
        not (null or RfOffException or OperationCanceledException) => thrown,
        _ when session.Failure is { } failure => failure,
        _ when session.TripReason is { } trip => new RfOffException($"RF was {trip}"),
        RfOffException when cancellation.IsCancellationRequested => new OperationCanceledException(cancellation),
        _ => thrown,
    };

    private async Task<T> RunOnAsync<T>(TimeProvider time, Func<ControlLoop, Task<T>> work, CancellationToken cancellation)
    {
        IReadOnlyList<IRunSink> sinks = Folder is null ? Sinks : [new RunWriter(Folder), .. Sinks];
        var session = new BenchSession(Profile, time, sinks, Folder);
        using var benchLock = new BenchLock(Profile.Devices.SelectMany(device => device.Resources));
        using var endOfRun = new CancellationTokenSource();
        Task[] meters = [];
        RunHeader? header = null;
        ControlLoop? loop = null;
        Exception? failure = null;
        var result = default(T);
        try
        {
            header = await session.OpenAsync(cancellation);
            loop = new ControlLoop(session);
            session.Recorder.Begin(header);
            meters = session.StartMeters(endOfRun.Token);
            result = await GuardAsync(loop, work, cancellation);
        }
        catch (Exception error)
        {
            failure = error;
        }

        failure = Cause(session, failure, cancellation);
        failure = header is null ? failure : await MuteForGoodAsync(session, failure);
        await StopAsync(meters, endOfRun);
        await session.ReleaseDevicesAsync();

        // Only now, since a user's program may be slow to end.
        loop?.Dispose();
        Finish(session, failure);
        return result!;
    }

    private static async Task StopAsync(Task[] meters, CancellationTokenSource endOfRun)
    {
        // Not CancelAsync or WhenAll: they go through the thread pool, while virtual time would run on.
        Cancel();
        foreach (var meter in meters)
        {
            await meter;
        }

        void Cancel() => endOfRun.Cancel();
    }

    private async Task<T> GuardAsync<T>(ControlLoop loop, Func<ControlLoop, Task<T>> work, CancellationToken cancellation)
    {
        var session = loop.Session;
        using var processGuard = new ProcessGuard(
            session.Array, warning => session.Recorder.Report(RunEvent.Loop, "mute-failed", warning));

        // A stop mutes at once, even while the work is busy with something that cannot be cancelled.
        using var onStop = cancellation.UnsafeRegister(_ => session.Array.LatchOffAsync("the run was stopped."), null);
        if (Profile.Safety.TripWatts is not null)
        {
            await session.AwaitProtectionAsync(cancellation);
        }

        return await work(loop);
    }
}
