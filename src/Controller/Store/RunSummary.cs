using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Store;

/// <summary>A run's totals, live or replayed, in constant memory. What was not measured is null.</summary>
internal sealed class RunSummary : IRunSink
{
    private readonly long[] cyclesByStatus = new long[Enum.GetValues<CycleStatus>().Length];
    private readonly OrderedDictionary<(string Source, string Kind), EventCount> events = [];
    private readonly Dictionary<CycleStatus, string> firstReasons = [];
    private readonly SortedDictionary<PlanKind, long> plans = [];
    private readonly RatioOfSums predictedGee = new();
    private readonly RatioOfSums pairedGee = new();
    private readonly RatioOfSums shannonGee = new();
    private readonly RatioOfSums goodputPerJoule = new();
    private readonly RatioOfSums rateWithGaps = new();
    private readonly RatioOfSums goodputWithGaps = new();
    private readonly RatioOfSums transmitWatts = new();
    private readonly RatioOfSums predictedWatts = new();
    private readonly RatioOfSums pairedWatts = new();
    private readonly RatioOfSums measuredWatts = new();
    private readonly RatioOfSums measuredRate = new();
    private readonly RatioOfSums floorsMet = new();

    public RunHeader Header { get; private set; } = null!;

    public RunEnd? End { get; private set; }

    public long Cycles { get; private set; }

    public EnergyCount Energy { get; private set; } = new([]);

    public StaleCsiCount StaleCsi { get; } = new();

    public Histogram CycleMicroseconds { get; } = new();

    public Histogram CsiAgeSeconds { get; } = new();

    public IReadOnlyList<UserSummary> Users { get; private set; } = [];

    /// <summary>How many cycles each form of plan went on the air in.</summary>
    public IReadOnlyDictionary<PlanKind, long> Plans => plans;

    /// <summary>Whether rates and floors go by the packets that passed their CRC.</summary>
    public bool IsDelivered { get; private set; }

    public IEnumerable<EventCount> Events => events.Values;

    /// <summary>Mean predicted rate over mean predicted draw, in the cycles that the measured GEE rests on.</summary>
    public double? PredictedGeeBitsPerJoule => pairedGee.Value ?? predictedGee.Value;

    /// <summary>
    /// Mean rate, as <c>link.rate</c> counts it, over mean draw in the cycles that measured both; without any, over the whole
    /// run's draw.
    /// </summary>
    public double? MeasuredGeeBitsPerJoule => IsDelivered ? GoodputBitsPerJoule : ShannonGeeBitsPerJoule;

    /// <summary>The cycles that both GEEs rest on; 0 when they are those of the whole run.</summary>
    public long CyclesWithGee => pairedGee.Count;

    public double? ShannonGeeBitsPerJoule => shannonGee.Value ?? (rateWithGaps.Value / WholeRunWatts);

    public double? GoodputBitsPerJoule => goodputPerJoule.Value ?? (goodputWithGaps.Value / WholeRunWatts);

    /// <summary>As <c>link.rate</c> counts it.</summary>
    public double? MeasuredRateBitsPerSecond => measuredRate.Value;

    public double? TransmitPowerWatts => transmitWatts.Value;

    /// <summary>The mean over the cycles that <see cref="MeasuredDrawWatts"/> rests on.</summary>
    public double? PredictedDrawWatts => pairedWatts.Value ?? predictedWatts.Value;

    /// <summary>The mean over the cycles that were credited with a reading; without any, over the whole run.</summary>
    public double? MeasuredDrawWatts => measuredWatts.Value ?? WholeRunWatts;

    /// <summary>The cycles that <see cref="MeasuredDrawWatts"/> rests on; 0 when it is the whole run's mean.</summary>
    public long CyclesWithDraw => measuredWatts.Count;

    /// <summary>Of the cycles that were measured or kept off the air, the share in which every user met its floor.</summary>
    public double? FloorsMetShare => floorsMet.Value;

    public long CyclesWithFloorsKnown => floorsMet.Count;

    /// <summary>Those of <see cref="CyclesWithFloorsKnown"/> that missed a floor because nothing was sent.</summary>
    public long CyclesOffAir { get; private set; }

    /// <summary>Whether some user loses too many packets, in all or in the cycles that meet its floor.</summary>
    public bool LosesPackets => Users.Any(user => user.LosesPackets);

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

    public void Begin(RunHeader header)
    {
        (Header, Energy) = (header, new EnergyCount(header.Meters));
        Users = [.. Enumerable.Range(0, header.Users).Select(_ => new UserSummary())];
    }

    public void Add(CycleRecord cycle)
    {
        Cycles++;
        cyclesByStatus[(int)cycle.Status]++;
        if (cycle.Reason is not null)
        {
            firstReasons.TryAdd(cycle.Status, cycle.Reason);
        }

        if (cycle.Beams is { } beams)
        {
            plans[beams.Kind] = plans.GetValueOrDefault(beams.Kind) + 1;
        }

        IsDelivered = cycle.Goal.Delivery is not null;
        AddEfficiency(cycle);
        AddFloors(cycle);
        CycleMicroseconds.Add(cycle.CycleMicroseconds);
        CsiAgeSeconds.Add(cycle.CsiAge?.TotalSeconds);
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

    private void AddEfficiency(CycleRecord cycle)
    {
        var (beams, watts, dutyCycle) = (cycle.Beams, cycle.MeasuredPowerWatts, cycle.DutyCycle ?? 1);
        var isMeasured = watts is not null && cycle.CountedRateBitsPerSecond is not null;
        predictedGee.Add(beams?.SumRateBitsPerSecond, beams?.TotalPowerWatts);
        pairedGee.Add(beams?.SumRateBitsPerSecond, isMeasured ? beams?.TotalPowerWatts : null);
        shannonGee.Add(cycle.MeasuredRateBitsPerSecond, watts);
        goodputPerJoule.Add(cycle.GoodputBitsPerSecond, watts);
        rateWithGaps.Add(cycle.MeasuredRateBitsPerSecond * dutyCycle);
        goodputWithGaps.Add(cycle.GoodputBitsPerSecond * dutyCycle);
        transmitWatts.Add(cycle.Sent?.PowerWatts);
        predictedWatts.Add(beams?.TotalPowerWatts);
        pairedWatts.Add(watts is null ? null : beams?.TotalPowerWatts);
        measuredWatts.Add(watts);
        measuredRate.Add(cycle.CountedRateBitsPerSecond);
    }

    private void AddFloors(CycleRecord cycle)
    {
        var (floors, met) = (cycle.Goal.MinSinr, cycle.FloorsMetByUser);
        var isOffAir = cycle.Sent is null && floors.Any(floor => floor > 0);
        CyclesOffAir += isOffAir ? 1 : 0;
        floorsMet.Add(isOffAir ? false : cycle.AreFloorsMet);
        for (var user = 0; user < Users.Count; user++)
        {
            Users[user].Add(isOffAir ? floors[user] == 0 : met?[user], cycle.Reception?[user]);
        }
    }
}

/// <summary>All the events of one kind from one source.</summary>
internal sealed record EventCount(RunEvent First, long Count);
