using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Bench;

/// <summary>Lets one waiter sleep until something may have changed. It can wake early, so the waiter checks and loops.</summary>
internal sealed class Wakeup(TimeProvider time)
{
    private static readonly TimeSpan LongestSleep = TimeSpan.FromHours(1);

    private readonly Lock gate = new();
    private TaskCompletionSource next = NewSignal();

    public void Set()
    {
        lock (gate)
        {
            next.TrySetResult();
        }
    }

    /// <summary>Returns at once if it was set since the last wait.</summary>
    public async ValueTask WaitAsync(TimeSpan until, CancellationToken cancellation)
    {
        var due = TimeSpan.FromTicks(Math.Clamp(until.Ticks - time.Now().Ticks, 0, LongestSleep.Ticks));
        using (time.CreateTimer(Wake, this, time.Resolvable(due), Timeout.InfiniteTimeSpan))
        using (cancellation.UnsafeRegister(Wake, this))
        {
            await next.Task;
        }

        lock (gate)
        {
            next = NewSignal();
        }
    }

    private static TaskCompletionSource NewSignal() => new(TaskCreationOptions.RunContinuationsAsynchronously);

    private static void Wake(object? wakeup) => ((Wakeup)wakeup!).Set();
}
