using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.ExceptionServices;
using NomaTestbed.Controller.Records;
using NomaTestbed.Simulator.Clock;

namespace NomaTestbed.Controller.Bench;

/// <summary>
/// Feeds a sink from a thread of its own, in batches, and drops nothing. However the sink behaves, whoever records goes on:
/// a sink that falls behind shows in <see cref="Stall"/>, and one that throws does so at the next record.
/// </summary>
/// <param name="name">What messages call the sink.</param>
/// <param name="benchTime">Virtual time outruns any disk, so it is held back while the queue is long.</param>
internal sealed class QueuedSink(IRunSink sink, string name, TimeProvider benchTime) : IRunSink
{
    /// <summary>About 100 MB of readings: hours of a stall at a meter's usual rate.</summary>
    private const int MostWaiting = 1_000_000;

    private const int MostWaitingOnVirtualTime = 2048;
    private static readonly TimeSpan LongestHoldBack = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan BatchTime = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan GatherTime = TimeSpan.FromMilliseconds(5);

    private readonly ConcurrentQueue<(object Record, long Timestamp)> queue = new();
    private readonly Lock following = new();
    private Thread? feeding;
    private int waiting;
    private long oldestTimestamp;
    private long cyclesAdded;
    private long cyclesKept;
    private volatile bool isAbandoned;
    private volatile ExceptionDispatchInfo? failure;

    /// <summary>Is told only what the sink has flushed, and then how the run ended. It must not block.</summary>
    public IRunSink? Follower { get; init; }

    /// <summary>A sink whose oldest unflushed record is older than this has stalled.</summary>
    public TimeSpan LongestLag { get; init; } = TimeSpan.FromSeconds(benchTime is VirtualClock { IsPaced: false } ? 30 : 2);

    /// <summary>How long the run's end waits for the sink.</summary>
    public TimeSpan LongestEnd { get; init; } = TimeSpan.FromSeconds(10);

    public string? Stall => sink.Stall ?? (IsLagging ? $"{name} is over {LongestLag.TotalSeconds} s behind." : null);

    private bool IsLagging =>
        Volatile.Read(ref oldestTimestamp) is not 0 and var oldest && Stopwatch.GetElapsedTime(oldest) > LongestLag;

    public void Begin(RunHeader header)
    {
        sink.Begin(header);
        Follower?.Begin(header);
        feeding = new Thread(Feed) { IsBackground = true, Name = "Sink" };
        feeding.Start();
    }

    public void Add(CycleRecord cycle)
    {
        cyclesAdded++;
        EnqueueInStep(cycle);
    }

    public void Add(ReadingRecord reading) => EnqueueInStep(reading);

    public void Add(RunEvent happened) => Enqueue(happened);

    public void Add(RfState rf) => Enqueue(rf);

    public void End(RunEnd ending)
    {
        queue.Enqueue((ending, Stopwatch.GetTimestamp()));
        var hasEnded = feeding!.Join(LongestEnd);
        lock (following)
        {
            isAbandoned = true;
            var fault = failure?.SourceException ?? (hasEnded ? null : new IOException(
                $"{sink.Stall ?? $"{name} does not answer."} After {LongestEnd.TotalSeconds} s noma gave up on it: it has "
                + $"{cyclesKept} of the run's {cyclesAdded} cycles, and not the run's end."));
            Follower?.End(fault is null ? ending : ending.FailedBy(fault));
            if (fault is not null)
            {
                ExceptionDispatchInfo.Throw(fault);
            }
        }
    }

    private static void Hand(IRunSink to, object record)
    {
        switch (record)
        {
            case CycleRecord cycle:
                to.Add(cycle);
                break;
            case ReadingRecord reading:
                to.Add(reading);
                break;
            case RunEvent happened:
                to.Add(happened);
                break;
            case RfState rf:
                to.Add(rf);
                break;
        }
    }

    private void EnqueueInStep(object record)
    {
        Enqueue(record);
        var since = Stopwatch.GetTimestamp();
        while (benchTime is VirtualClock && Volatile.Read(ref waiting) > MostWaitingOnVirtualTime && failure is null
            && Stopwatch.GetElapsedTime(since) < LongestHoldBack)
        {
            Thread.Sleep(1);
        }
    }

    private void Enqueue(object record)
    {
        failure?.Throw();
        if (Volatile.Read(ref waiting) >= MostWaiting)
        {
            throw new IOException($"{Stall ?? $"{name} is too slow."} {MostWaiting} records wait for it, and no more can.");
        }

        Interlocked.Increment(ref waiting);
        queue.Enqueue((record, Stopwatch.GetTimestamp()));
    }

    private void Feed()
    {
        List<object> batch = [];
        try
        {
            for (var hasEnded = false; !hasEnded && !isAbandoned; batch.Clear())
            {
                hasEnded = Gather(batch);
                if (batch.Count > 0)
                {
                    sink.Flush();
                    Follow(batch);
                }

                Volatile.Write(ref oldestTimestamp, queue.TryPeek(out var next) ? next.Timestamp : 0);
            }
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
        }
    }

    /// <returns>Whether the batch holds the run's end.</returns>
    private bool Gather(List<object> batch)
    {
        var began = Stopwatch.GetTimestamp();
        while (Stopwatch.GetElapsedTime(began) < BatchTime && !isAbandoned)
        {
            if (!queue.TryDequeue(out var next))
            {
                // Waking for each record would cost the loop more than handing it on.
                Thread.Sleep(GatherTime);
                continue;
            }

            Interlocked.CompareExchange(ref oldestTimestamp, next.Timestamp, 0);
            Interlocked.Decrement(ref waiting);
            batch.Add(next.Record);
            if (next.Record is RunEnd ending)
            {
                sink.End(ending);
                return true;
            }

            Hand(sink, next.Record);
        }

        return false;
    }

    private void Follow(List<object> batch)
    {
        lock (following)
        {
            cyclesKept += batch.Count(record => record is CycleRecord);
            if (Follower is not null && !isAbandoned)
            {
                batch.ForEach(record => Hand(Follower, record));
            }
        }
    }
}
