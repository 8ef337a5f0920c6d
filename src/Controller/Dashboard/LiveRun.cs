using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Dashboard;

/// <summary>The run as it stands.</summary>
/// <param name="Readings">Each meter's last one.</param>
/// <param name="FailedMutes">How often the array has not confirmed RF off.</param>
internal sealed record LiveSnapshot(
    RunHeader? Header,
    CycleRecord? Latest,
    IReadOnlyList<ReadingRecord?> Readings,
    IReadOnlyList<RunEvent> Events,
    int FailedMutes);

/// <summary>Keeps the run's recent past, and drops the oldest. Readers take copies, so no client can hold up the loop.</summary>
internal sealed class LiveRun : IRunSink
{
    public const string MuteFailed = "mute-failed";
    public const int KeptCycles = 10_000;
    private const int KeptEvents = 50;

    private readonly Lock gate = new();
    private readonly Queue<CycleSummary> cycles = new(KeptCycles);
    private readonly Queue<RunEvent> events = new(KeptEvents);
    private RunHeader? header;
    private CycleRecord? latest;
    private ReadingRecord?[] readings = [];
    private int failedMutes;

    public void Begin(RunHeader header)
    {
        lock (gate)
        {
            this.header = header;
            readings = new ReadingRecord?[header.Meters.Count];
        }
    }

    public void Add(CycleRecord cycle)
    {
        lock (gate)
        {
            latest = cycle;
            Keep(cycles, new CycleSummary(cycle, header!, LatestDrawWatts()), KeptCycles);
        }
    }

    public void Add(ReadingRecord reading)
    {
        lock (gate)
        {
            readings[reading.Meter] = reading;
        }
    }

    public void Add(RunEvent happened)
    {
        lock (gate)
        {
            failedMutes += happened.Kind == MuteFailed ? 1 : 0;
            Keep(events, happened, KeptEvents);
        }
    }

    public LiveSnapshot Snapshot()
    {
        lock (gate)
        {
            return new LiveSnapshot(header, latest, [.. readings], [.. events], failedMutes);
        }
    }

    public IEnumerable<CycleSummary> CyclesAfter(long cycle)
    {
        lock (gate)
        {
            return cycles.ToArray().SkipWhile(summary => summary.Cycle <= cycle);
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

    private double? LatestDrawWatts()
    {
        var summed = readings.Where((_, meter) => !header!.Meters[meter].IsLogOnly).Select(reading => reading?.Watts).ToList();
        return summed.Count == 0 || summed.Contains(null) ? null : summed.Sum();
    }
}
