namespace NomaTestbed.DeviceDrivers.Capabilities;

/// <summary>The bench's one monotonic time line, real or virtual.</summary>
public static class Clock
{
    /// <summary>The time since an arbitrary origin that all devices on this provider share.</summary>
    public static TimeSpan Now(this TimeProvider time) => time.GetElapsedTime(0);

    /// <summary>
    /// Returns no earlier than <paramref name="until"/>. Task.Delay cannot serve: it rounds to milliseconds, which
    /// virtual time must not, and a system timer may fire early.
    /// </summary>
    internal static async ValueTask DelayUntilAsync(this TimeProvider time, TimeSpan until, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        for (var left = until - time.Now(); left > TimeSpan.Zero; left = until - time.Now())
        {
            var fired = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            using var timer = time.CreateTimer(Complete, fired, time.Resolvable(left), Timeout.InfiniteTimeSpan);
            using var registration = cancellation.UnsafeRegister(Cancel, fired);
            await fired.Task;
        }
    }

    internal static ValueTask DelayAsync(this TimeProvider time, TimeSpan duration, CancellationToken cancellation) =>
        time.DelayUntilAsync(time.Now() + duration, cancellation);

    internal static TimeSpan Max(TimeSpan first, TimeSpan second) => first > second ? first : second;

    /// <summary>Rounds a wait up for the timer. System timers count whole milliseconds, and would spin on less.</summary>
    internal static TimeSpan Resolvable(this TimeProvider time, TimeSpan wait) =>
        time == TimeProvider.System ? TimeSpan.FromMilliseconds(Math.Ceiling(wait.TotalMilliseconds)) : wait;

    private static void Complete(object? source) => ((TaskCompletionSource)source!).TrySetResult();

    private static void Cancel(object? source, CancellationToken token) => ((TaskCompletionSource)source!).TrySetCanceled(token);
}
