using System.Diagnostics;

namespace NomaTestbed.Simulator.Clock;

/// <summary>
/// A discrete-event scheduler. All work runs on one thread in a fixed order, and time jumps to the next timer whenever
/// nothing is ready to run. So that work must await only this clock and its own tasks: real I/O has to block.
/// </summary>
/// <param name="isPaced">Holds virtual time back to the wall clock, for a person who is watching.</param>
internal sealed class VirtualClock(bool isPaced = false) : TimeProvider
{
    /// <summary>A paced clock that has fallen further behind than this stays behind, and does not race to catch up.</summary>
    private const long MostCatchUpTicks = TimeSpan.TicksPerSecond / 4;

    private readonly object gate = new();
    private readonly Queue<(SendOrPostCallback Callback, object? State)> ready = new();
    private readonly PriorityQueue<VirtualTimer, (long DueTicks, long Ticket)> timers = new();
    private readonly DateTimeOffset startUtc = DateTimeOffset.UtcNow;
    private readonly Stopwatch wallClock = Stopwatch.StartNew();
    private long nowTicks;
    private long slipTicks;
    private int guests;
    private long lastTicket;

    public bool IsPaced => isPaced;

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override long GetTimestamp() => Volatile.Read(ref nowTicks);

    public override DateTimeOffset GetUtcNow() => startUtc.AddTicks(GetTimestamp());

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = new VirtualTimer(this, callback, state);
        timer.Change(dueTime, period);
        return timer;
    }

    /// <summary>Runs the work to its end on a thread of its own.</summary>
    public Task<T> RunAsync<T>(Func<Task<T>> work) =>
        Task.Factory.StartNew(() => Run(work), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>
    /// Starts work from any thread. Time stands still until the work first waits, and from then on it runs on the clock's thread.
    /// </summary>
    public Task Join(Func<Task> work)
    {
        var outer = SynchronizationContext.Current;
        CountGuest(1);
        try
        {
            SynchronizationContext.SetSynchronizationContext(outer as SchedulerContext ?? new SchedulerContext(this));
            return work();
        }
        finally
        {
            SynchronizationContext.SetSynchronizationContext(outer);
            CountGuest(-1);
        }
    }

    private void CountGuest(int change)
    {
        lock (gate)
        {
            guests += change;
            Monitor.Pulse(gate);
        }
    }

    private T Run<T>(Func<Task<T>> work)
    {
        SynchronizationContext.SetSynchronizationContext(new SchedulerContext(this));
        var task = work();
        var isDone = false;
        task.GetAwaiter().OnCompleted(() => isDone = true);
        while (!isDone)
        {
            var (callback, state) = TakeNext();
            callback(state);
        }

        return task.GetAwaiter().GetResult();
    }

    private (SendOrPostCallback Callback, object? State) TakeNext()
    {
        lock (gate)
        {
            while (ready.Count == 0)
            {
                AdvanceOrWait();
            }

            return ready.Dequeue();
        }
    }

    private void AdvanceOrWait()
    {
        if (guests > 0 || !timers.TryPeek(out var timer, out var entry))
        {
            Monitor.Wait(gate);
            return;
        }

        if (timer.Ticket != entry.Ticket)
        {
            timers.Dequeue();
            return;
        }

        if (isPaced && TicksAhead(entry.DueTicks) is var aheadTicks and > TimeSpan.TicksPerMillisecond)
        {
            Monitor.Wait(gate, TimeSpan.FromTicks(Math.Min(aheadTicks, TimeSpan.TicksPerHour)));
            return;
        }

        timers.Dequeue();
        Volatile.Write(ref nowTicks, entry.DueTicks);
        ready.Enqueue((VirtualTimer.Fire, timer));
    }

    private long TicksAhead(long dueTicks)
    {
        var wallTicks = wallClock.Elapsed.Ticks;
        slipTicks = Math.Max(slipTicks, wallTicks - dueTicks - MostCatchUpTicks);
        return dueTicks + slipTicks - wallTicks;
    }

    private void Schedule(VirtualTimer timer, TimeSpan dueTime)
    {
        lock (gate)
        {
            // A new ticket voids the timer's earlier entry, and orders timers that fall due together.
            timer.Ticket = ++lastTicket;
            if (dueTime != Timeout.InfiniteTimeSpan)
            {
                timers.Enqueue(timer, (nowTicks + dueTime.Ticks, timer.Ticket));
                Monitor.Pulse(gate);
            }
        }
    }

    private sealed class SchedulerContext(VirtualClock clock) : SynchronizationContext
    {
        public override void Post(SendOrPostCallback callback, object? state)
        {
            lock (clock.gate)
            {
                clock.ready.Enqueue((callback, state));
                Monitor.Pulse(clock.gate);
            }
        }
    }

    private sealed class VirtualTimer(VirtualClock clock, TimerCallback callback, object? state) : ITimer
    {
        private TimeSpan repeatAfter;

        public long Ticket { get; set; }

        public static void Fire(object? timer) => ((VirtualTimer)timer!).Fire();

        public bool Change(TimeSpan dueTime, TimeSpan period)
        {
            repeatAfter = period;
            clock.Schedule(this, dueTime);
            return true;
        }

        public void Dispose() => Change(Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);

        public ValueTask DisposeAsync()
        {
            Dispose();
            return ValueTask.CompletedTask;
        }

        private void Fire()
        {
            if (repeatAfter > TimeSpan.Zero)
            {
                clock.Schedule(this, repeatAfter);
            }

            callback(state);
        }
    }
}
