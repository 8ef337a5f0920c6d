using System.Diagnostics;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>The array's time, as its first radio tells it, and the means to wait for the streams to move.</summary>
internal sealed class AirClock(Radio radio)
{
    private readonly object gate = new();
    private readonly List<(Func<bool> IsDone, TaskCompletionSource Done)> waiters = [];
    private long now = long.MinValue / 2;
    private long changes;

    // The last time that the tick was known to be up to date.
    private (long Tick, long Timestamp) fresh = (long.MinValue / 2, Stopwatch.GetTimestamp());

    public Radio Radio => radio;

    /// <summary>Everything before this tick has been on the air.</summary>
    public long Now => Volatile.Read(ref now);

    /// <summary>Counts the calls to <see cref="Announce"/>.</summary>
    public long Changes => Volatile.Read(ref changes);

    public void AdvanceTo(long tick)
    {
        lock (gate)
        {
            Volatile.Write(ref now, Math.Max(now, tick));
        }
    }

    /// <summary>Asks the radio when its samples are this late by the computer's clock, so that sending goes on.</summary>
    public void PollIfBehind(TimeSpan slack)
    {
        lock (gate)
        {
            var behind = fresh.Tick + radio.Ticks(Stopwatch.GetElapsedTime(fresh.Timestamp)) - now;
            if (behind >= 0 && behind < radio.Ticks(slack))
            {
                return;
            }

            fresh = (now, Stopwatch.GetTimestamp());
            if (behind < 0)
            {
                return;
            }
        }

        Poll();
    }

    public void Poll()
    {
        if (radio.TryReadClock() is { } tick && tick > Now)
        {
            AdvanceTo(tick);
            Announce();
        }
    }

    /// <summary>Tells all who wait that a stream has moved.</summary>
    public void Announce()
    {
        lock (gate)
        {
            Volatile.Write(ref changes, changes + 1);
            Monitor.PulseAll(gate);
            for (var index = waiters.Count - 1; index >= 0; index--)
            {
                if (waiters[index].IsDone())
                {
                    waiters[index].Done.SetResult();
                    waiters.RemoveAt(index);
                }
            }
        }
    }

    /// <summary>Waits a while, unless something has moved since <see cref="Changes"/> was <paramref name="seen"/>.</summary>
    public void WaitForChange(long seen, TimeSpan patience)
    {
        lock (gate)
        {
            if (changes == seen)
            {
                Monitor.Wait(gate, patience);
            }
        }
    }

    public Task WhenAsync(Func<bool> isDone)
    {
        lock (gate)
        {
            if (isDone())
            {
                return Task.CompletedTask;
            }

            // The caller's own work must not continue on a stream's thread.
            waiters.Add((isDone, new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)));
            return waiters[^1].Done.Task;
        }
    }
}
