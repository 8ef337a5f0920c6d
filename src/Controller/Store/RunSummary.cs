using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Store;

/// <summary>A run's totals, live or replayed, in constant memory. What was not measured is null.</summary>
internal sealed class RunSummary : IRunSink
{
    private readonly long[] cyclesByStatus = new long[Enum.GetValues<CycleStatus>().Length];
    private readonly OrderedDictionary<(string Source, string Kind), EventCount> events = [];
    private readonly Dictionary<CycleStatus, string> firstReasons = [];
    private readonly RatioOfSums predictedGee = new();
    private readonly RatioOfSums measuredGee = new();
    private readonly RatioOfSums goodputPerJoule = new();
    private readonly RatioOfSums rateWithGaps = new();
    private readonly RatioOfSums goodputWithGaps = new();
    private readonly RatioOfSums transmitWatts = new();
    private readonly RatioOfSums predictedWatts = new();
    private readonly RatioOfSums measuredWatts = new();
    private readonly RatioOfSums measuredRate = new();
    private readonly RatioOfSums floorsMet = new();

    public RunHeader Header { get; private set; } = null!;

    public RunEnd? End { get; private set; }

    public long Cycles { get; private set; }

    public EnergyCount Energy { get; private set; } = new([]);

    public StaleCsiCount StaleCsi { get; } = new();

    public Histogram CycleMicroseconds { get; } = new();

    public IEnumerable<EventCount> Events => events.Values;

    /// <summary>Mean predicted rate over mean predicted draw, in the cycles that sent weights.</summary>
    public double? PredictedGeeBitsPerJoule => predictedGee.Value;

    /// <summary>Mean rate over mean draw in the cycles that measured both; without any, over the whole run's draw.</summary>
    public double? MeasuredGeeBitsPerJoule => measuredGee.Value ?? (rateWithGaps.Value / WholeRunWatts);

    public double? GoodputBitsPerJoule => goodputPerJoule.Value ?? (goodputWithGaps.Value / WholeRunWatts);

    public double? MeasuredRateBitsPerSecond => measuredRate.Value;

    public double? TransmitPowerWatts => transmitWatts.Value;

    public double? PredictedDrawWatts => predictedWatts.Value;

    /// <summary>The mean over the cycles that were credited with a reading; without any, over the whole run.</summary>
    public double? MeasuredDrawWatts => measuredWatts.Value ?? WholeRunWatts;

    /// <summary>The cycles that <see cref="MeasuredDrawWatts"/> rests on; 0 when it is the whole run's mean.</summary>
    public long CyclesWithDraw => measuredWatts.Count;

    /// <summary>Of the cycles that were measured or kept off the air, the share in which every user met its floor.</summary>
    public double? FloorsMetShare => floorsMet.Value;

    public long CyclesWithFloorsKnown => floorsMet.Count;

    // With RF off part of the time, the whole run's draw is not the draw of its weights.
    private double? WholeRunWatts =>
        Cycles > 0 && Count(CycleStatus.Solved) + Count(CycleStatus.Fallback) == Cycles ? Energy.MeanWatts : null;

    public static RunSummary Of(RunReader run)
    {
        var summary = new RunSummary();
        run.Replay(summary);
        return summary;
    }

    public long Count(CycleStatus status) => cyclesByStatus[(int)status];

    /// <summary>The reason of the first cycle that ended so.</summary>
    public string? FirstReason(CycleStatus status) => firstReasons.GetValueOrDefault(status);

    public void Begin(RunHeader header) => (Header, Energy) = (header, new EnergyCount(header.Meters));

    public void Add(CycleRecord cycle)
    {
        Cycles++;
        cyclesByStatus[(int)cycle.Status]++;
        if (cycle.Reason is not null)
        {
            firstReasons.TryAdd(cycle.Status, cycle.Reason);
        }

        var rate = cycle.MeasuredRateBitsPerSecond;
        predictedGee.Add(cycle.Beams?.SumRateBitsPerSecond, cycle.Beams?.TotalPowerWatts);
        measuredGee.Add(rate, cycle.MeasuredPowerWatts);
        goodputPerJoule.Add(cycle.GoodputBitsPerSecond, cycle.MeasuredPowerWatts);
        rateWithGaps.Add(rate * (cycle.DutyCycle ?? 1), 1);
        goodputWithGaps.Add(cycle.GoodputBitsPerSecond * (cycle.DutyCycle ?? 1), 1);
        transmitWatts.Add(cycle.Sent?.PowerWatts, 1);
        predictedWatts.Add(cycle.Beams?.TotalPowerWatts, 1);
        measuredWatts.Add(cycle.MeasuredPowerWatts, 1);
        measuredRate.Add(rate, 1);
        var isMet = cycle.Sent is null && cycle.Goal.MinSinr.Any(floor => floor > 0) ? false : cycle.AreFloorsMet;
        floorsMet.Add(isMet is null ? null : isMet.Value ? 1 : 0, 1);
        CycleMicroseconds.Add(cycle.CycleMicroseconds);
        StaleCsi.Add(cycle);
    }

    public void Add(ReadingRecord reading) => Energy.Add(reading);

    public void Add(RunEvent happened)
    {
        var key = (happened.Source, happened.Kind);
        var known = events.GetValueOrDefault(key) ?? new EventCount(happened, 0);
        events[key] = known with { Count = known.Count + 1 };
    }

    void IRunSink.End(RunEnd ending) => End = ending;

    private sealed class RatioOfSums
    {
        private double numerator;
        private double denominator;

        public long Count { get; private set; }

        public double? Value => denominator > 0 ? numerator / denominator : null;

        public void Add(double? above, double? below)
        {
            if (above is not null && below is not null)
            {
                numerator += above.Value;
                denominator += below.Value;
                Count++;
            }
        }
    }
}

/// <summary>All the events of one kind from one source.</summary>
internal sealed record EventCount(RunEvent First, long Count);
