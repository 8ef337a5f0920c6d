using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Dashboard;

/// <summary>The latest of something that keeps coming.</summary>
/// <param name="Value">Null before the first.</param>
/// <param name="Age">By the wall clock, since it came or since the run began.</param>
/// <param name="IsStale">The next is well overdue.</param>
internal sealed record Latest<T>(T? Value, TimeSpan Age, bool IsStale)
    where T : class;

/// <summary>All the faults of one kind from one source.</summary>
internal sealed record FaultCount(RunEvent Last, long Count);

/// <summary>The run as it stands.</summary>
/// <param name="Readings">Each meter's last one.</param>
internal sealed record LiveSnapshot(
    RunHeader Header,
    Latest<CycleRecord> Cycle,
    IReadOnlyList<Latest<ReadingRecord>> Readings,
    IReadOnlyList<RunEvent> Events,
    IReadOnlyList<FaultCount> Faults,
    RunEnd? End);

/// <summary>Keeps the run's recent past, and drops the oldest. Readers take copies, so no client can hold up the loop.</summary>
/// <param name="wallClock">Goes on when a simulated bench's clock is stuck. Null is the system's.</param>
internal sealed class LiveRun(TimeProvider? wallClock = null) : IRunSink
{
    public const int KeptCycles = 10_000;
    private const int KeptEvents = 50;

    private readonly TimeProvider clock = wallClock ?? TimeProvider.System;
    private readonly Lock gate = new();
    private readonly Queue<CycleSummary> cycles = new(KeptCycles);
    private readonly Queue<RunEvent> events = new(KeptEvents);
    private readonly OrderedDictionary<(string Source, string Kind), FaultCount> faults = [];
    private RunHeader? header;
    private (CycleRecord? Value, Freshness Freshness) cycle;
    private (ReadingRecord? Value, Freshness Freshness)[] readings = [];
    private RunEnd? end;

    private TimeSpan Now => clock.GetElapsedTime(0);

    /// <summary>The sum of the meters' last readings; null unless each that counts is valid and fresh.</summary>
    public static double? DrawWatts(RunHeader header, IEnumerable<Latest<ReadingRecord>> readings)
    {
        var summed = readings.Where((_, meter) => !header.Meters[meter].IsLogOnly)
            .Select(reading => reading.IsStale ? null : reading.Value?.Watts)
            .ToList();
        return summed.Count == 0 || summed.Contains(null) ? null : summed.Sum();
    }

    public void Begin(RunHeader header)
    {
        lock (gate)
        {
            var fresh = new Freshness(Now, []);
            this.header = header;
            cycle = (null, fresh);
            readings = [.. header.Meters.Select(_ => ((ReadingRecord?)null, fresh))];
        }
    }

    public void Add(CycleRecord cycle)
    {
        lock (gate)
        {
            this.cycle = (cycle, this.cycle.Freshness.RenewedAt(Now));
            Keep(cycles, new CycleSummary(cycle, header!, DrawWatts(header!, readings.Select(AsOfNow))), KeptCycles);
        }
    }

    public void Add(ReadingRecord reading)
    {
        lock (gate)
        {
            readings[reading.Meter] = (reading, readings[reading.Meter].Freshness.RenewedAt(Now));
        }
    }

    public void Add(RunEvent happened)
    {
        lock (gate)
        {
            Keep(events, happened, KeptEvents);
            if (happened.IsFault)
            {
                var key = (happened.Source, happened.Kind);
                faults[key] = new FaultCount(happened, 1 + (faults.GetValueOrDefault(key)?.Count ?? 0));
            }
        }
    }

    public void End(RunEnd ending)
    {
        lock (gate)
        {
            end = ending;
        }
    }

    /// <summary>Null until the run has begun.</summary>
    public LiveSnapshot? Snapshot()
    {
        lock (gate)
        {
            return header is null
                ? null
                : new LiveSnapshot(header, AsOfNow(cycle), [.. readings.Select(AsOfNow)], [.. events], [.. faults.Values], end);
        }
    }

    public IEnumerable<CycleSummary> CyclesAfter(long number)
    {
        lock (gate)
        {
            return cycles.ToArray().SkipWhile(summary => summary.Cycle <= number);
        }
    }

    private static void Keep<T>(Queue<T> queue, T item, int limit)
    {
        if (queue.Count == limit)
        {
            queue.Dequeue();
        }

        queue.Enqueue(item);
    }

    private Latest<T> AsOfNow<T>((T? Value, Freshness Freshness) last)
        where T : class => new(last.Value, last.Freshness.AgeAt(Now), last.Freshness.IsStaleAt(Now));
}
