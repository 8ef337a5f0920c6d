using System.Diagnostics.CodeAnalysis;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Simulator.Clock;

namespace NomaTestbed.Controller.Safety;

/// <summary>Starts and waits for work that may never end, in a way that holds on real and on virtual time.</summary>
internal static class Patience
{
    /// <summary>Starts work that may block, without holding up the caller. Callable from any thread.</summary>
    [SuppressMessage("ApiDesign", "RS0030", Justification = "This is the one way off the caller's thread.")]
    public static Task StartApart(this TimeProvider time, Func<Task> work) => time is VirtualClock clock
        ? clock.Join(async () => await work())
        : Task.Factory.StartNew(work, default, TaskCreationOptions.LongRunning, TaskScheduler.Default).Unwrap();

    /// <summary>Cancels without running a driver's callbacks on the caller's thread.</summary>
    public static Task CancelApart(this TimeProvider time, CancellationTokenSource source) => time.StartApart(() =>
    {
        source.Cancel();
        return Task.CompletedTask;
    });

    /// <summary>Whether the task ended, in any way, within the limit. It is left running if not.</summary>
    public static async ValueTask<bool> EndsWithinAsync(this TimeProvider time, Task task, TimeSpan limit)
    {
        if (!task.IsCompleted)
        {
            var woken = WhenEnded(task);
            using var timer = time.CreateTimer(_ => woken.TrySetResult(), null, time.Resolvable(limit), Timeout.InfiniteTimeSpan);
            await woken.Task;
        }

        return task.IsCompleted;
    }

    /// <summary>A signal that the task's end sets, and that something else may set sooner.</summary>
    public static TaskCompletionSource WhenEnded(Task task)
    {
        var signal = NewSignal();
        task.GetAwaiter().UnsafeOnCompleted(() => signal.TrySetResult());
        return signal;
    }

    /// <summary>Whoever sets it does not run the waiter's code.</summary>
    public static TaskCompletionSource NewSignal() => new(TaskCreationOptions.RunContinuationsAsynchronously);
}
