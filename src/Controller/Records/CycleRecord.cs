using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Records;

internal enum CycleStatus
{
    Solved,
    Fallback,
    Infeasible,
    Timeout,

    /// <summary>A device let the cycle down.</summary>
    Failed,

    /// <summary>RF was kept off.</summary>
    Muted,
}

/// <summary>One cycle, which never changes once it is recorded. Times count from the run's start.</summary>
internal sealed record CycleRecord
{
    public required long Cycle { get; init; }

    /// <summary>When the sounding began.</summary>
    public required TimeSpan Time { get; init; }

    public required CycleGoal Goal { get; init; }

    public CycleStatus Status { get; init; }

    public string? Reason { get; init; }

    /// <summary>Who failed the cycle: <c>array</c> or <c>program</c>. A stored run has only the reason, which names it.</summary>
    public string? FaultSource { get; init; }

    /// <summary>Of the active antennas only. Null when there was no sounding.</summary>
    public Csi? Csi { get; init; }

    /// <summary>Null when the design took the sounding as it was.</summary>
    public Outlook? Outlook { get; init; }

    /// <summary>The floors with the loop's margin.</summary>
    public IReadOnlyList<double>? TargetSinr { get; init; }

    /// <summary>All of this cycle's solves together.</summary>
    public double? SolveMicroseconds { get; init; }

    /// <summary>Null unless they went on the air.</summary>
    public Beams? Beams { get; init; }

    public SentWeights? Sent { get; init; }

    /// <summary>Wall time from the start of sounding until the weights were applied.</summary>
    public double? CycleMicroseconds { get; init; }

    /// <summary>From the middle of the pilots until the weights were on the air, by the bench's own clock.</summary>
    public TimeSpan? CsiAge { get; init; }

    public IReadOnlyList<double?>? MeasuredSinr { get; init; }

    public IReadOnlyList<StreamReception>? Reception { get; init; }

    /// <inheritdoc cref="LinkReport.DutyCycle"/>
    public double? DutyCycle { get; init; }

    /// <inheritdoc cref="LinkReport.DataShare"/>
    public double? DataShare { get; init; }

    public MeasuredDraw? Draw { get; init; }

    /// <summary>The channel that the beams were designed for.</summary>
    public Matrix<Complex>? DesignChannel => Outlook?.Channel ?? Csi?.Channel;

    public double? MeasuredPowerWatts => Draw?.Watts;

    /// <summary>B·Σ log₂(1 + measured SINR): what ideal codes could carry. Null unless every stream was measured.</summary>
    public double? MeasuredRateBitsPerSecond =>
        IsEveryStreamMeasured ? (DataShare ?? 1) * MeasuredSinr!.Sum(sinr => Goal.ShannonBitsPerSecond(sinr!.Value)) : null;

    public double? MeasuredGeeBitsPerJoule => PerJoule(MeasuredRateBitsPerSecond);

    /// <summary>The payload that really got through, on an array whose receivers demodulate.</summary>
    public double? GoodputBitsPerSecond => Reception?.Sum(user => user.GoodputBitsPerSecond);

    public double? GoodputBitsPerJoule => PerJoule(GoodputBitsPerSecond);

    /// <summary>The rate that <c>link.rate</c> counts, which is the one that the design predicts.</summary>
    public double? CountedRateBitsPerSecond => Goal.Delivery is null ? MeasuredRateBitsPerSecond : GoodputBitsPerSecond;

    public double? CountedGeeBitsPerJoule => PerJoule(CountedRateBitsPerSecond);

    /// <summary>What each floor is held against: the measured SINR, or the one whose Shannon rate is the goodput.</summary>
    public IReadOnlyList<double?>? CountedSinr => Goal.Delivery is null
        ? MeasuredSinr
        : Reception?.Select(user => (double?)Goal.SinrOfRate(user.GoodputBitsPerSecond)).ToArray();

    /// <summary>Null for a user that was not measured.</summary>
    public IReadOnlyList<bool?>? FloorsMetByUser => CountedSinr
        ?.Zip(Goal.MinSinr, (sinr, floor) => sinr is null ? null : (bool?)(sinr >= floor * (1 - Evaluator.Tolerance)))
        .ToArray();

    /// <summary>Null unless every user was measured.</summary>
    public bool? AreFloorsMet => FloorsMetByUser is { } met && !met.Contains(null) ? !met.Contains(false) : null;

    private bool IsEveryStreamMeasured => MeasuredSinr?.All(sinr => sinr is not null) ?? false;

    private double? PerJoule(double? bitsPerSecond) => MeasuredPowerWatts > 0 ? bitsPerSecond / MeasuredPowerWatts : null;
}

/// <summary>The weights as they went on the air, for every antenna: after the guard, quantisation and any back-off.</summary>
/// <param name="Weights">Every stream's, in the rows of <see cref="SignalPlan.Weights"/>.</param>
/// <param name="Since">When the array confirmed them.</param>
internal sealed record SentWeights(Matrix<Complex> Weights, double PowerWatts, TimeSpan Since);

/// <summary>The sum over the meters of their mean readings.</summary>
/// <param name="Window">Spans the readings that were credited.</param>
internal sealed record MeasuredDraw(double Watts, TimeWindow Window);

/// <summary>What a cycle was asked for. With a channel, it is a problem.</summary>
/// <param name="MinSinr">The user's floors, one for each user. Each stands for its Shannon rate.</param>
internal sealed record CycleGoal(
    LoopDesign Design,
    IReadOnlyList<double> MinSinr,
    double PowerBudgetWatts,
    double? AntennaLimitWatts,
    PowerModel PowerModel,
    double BandwidthHertz)
{
    /// <summary>The link's curve when rates are counted as delivered; null when they are Shannon's.</summary>
    public LinkCurve? Delivery { get; init; }

    public bool ChoosesAntennas { get; init; }

    public Problem On(Csi csi) => new()
    {
        Channel = csi.Channel,
        NoiseWatts = csi.NoiseWatts.ToArray(),
        MinSinr = MinSinr.ToArray(),
        PowerBudgetWatts = PowerBudgetWatts,
        AntennaLimitWatts = AntennaLimitWatts,
        PowerModel = PowerModel,
        BandwidthHertz = BandwidthHertz,
    };

    public double ShannonBitsPerSecond(double sinr) => BandwidthHertz * Evaluator.Nats(sinr) / Math.Log(2);

    public double SinrOfRate(double bitsPerSecond) => Evaluator.SinrOf(bitsPerSecond / BandwidthHertz * Math.Log(2));
}

/// <summary>The channel as it was sounded, [subband × users + user, antenna].</summary>
/// <param name="ErrorVariance">Each user's error variance per entry; null when the array does not say.</param>
internal sealed record Csi(Matrix<Complex> Channel, IReadOnlyList<double> NoiseWatts, IReadOnlyList<double>? ErrorVariance)
{
    public int Users => NoiseWatts.Count;

    public int Subbands => Channel.RowCount / Users;
}

/// <summary>What the loop expects the weights to meet, from its own soundings and measurements.</summary>
/// <param name="Channel">The channel by then, in the shape of the sounding.</param>
/// <param name="Variance">Each user's error variance per entry of that channel.</param>
/// <param name="CancellationResidue">The share of a cancelled stream's power that is left.</param>
/// <param name="Distortion">For each user, the share of all that it receives that the radios turn into noise.</param>
internal sealed record Outlook(
    Matrix<Complex> Channel, IReadOnlyList<double> Variance, double CancellationResidue, IReadOnlyList<double> Distortion);

/// <summary>The form that a plan took, whichever design chose it.</summary>
internal enum PlanKind
{
    /// <summary>Nobody cancels.</summary>
    Sdma,

    /// <summary>All users cancel in one chain.</summary>
    Chain,

    /// <summary>Users cancel within groups.</summary>
    Hybrid,

    /// <summary>A common stream, and no other cancelling.</summary>
    Rsma,

    /// <summary>A common stream over groups or a chain.</summary>
    HybridRsma,
}

/// <summary>A design's plan for the active antennas, and what it predicts for it.</summary>
/// <param name="Weights">Each user's own stream, [subband × users + user, antenna] in √W.</param>
/// <param name="DecodingOrder">Null unless the users cancel in one chain.</param>
internal sealed record Beams(
    Matrix<Complex> Weights,
    IReadOnlyList<int>? DecodingOrder,
    IReadOnlyList<double> Sinr,
    double TransmitPowerWatts,
    double SumRateBitsPerSecond,
    double TotalPowerWatts,
    double GeeBitsPerJoule)
{
    /// <summary>For each user, the users whose streams it cancels, in order.</summary>
    public IReadOnlyList<IReadOnlyList<int>> Cancels { get; init; } = SignalPlan.CancelsOf(DecodingOrder, Sinr.Count);

    public CommonStream? Common { get; init; }

    public IReadOnlyList<bool> AntennasOn { get; init; } = [.. Enumerable.Repeat(true, Weights.ColumnCount)];

    public PlanKind Kind => (HasCommon: Common is not null, DoesCancel: Cancels.Any(list => list.Count > 0)) switch
    {
        (true, true) => PlanKind.HybridRsma,
        (true, false) => PlanKind.Rsma,
        (false, true) => DecodingOrder is null ? PlanKind.Hybrid : PlanKind.Chain,
        (false, false) => PlanKind.Sdma,
    };

    /// <summary>Shares the solution's arrays, so it must not be solved into again.</summary>
    public static Beams Of(Solution solution) => new(
        solution.Weights!,
        solution.DecodingOrder,
        solution.Sinr,
        solution.TransmitPowerWatts,
        solution.SumRateBitsPerSecond,
        solution.TotalPowerWatts,
        solution.GeeBitsPerJoule);
}

/// <param name="Weights">[subband, antenna] in √W.</param>
/// <param name="RateBitsPerSecond">Each user's share of it.</param>
internal sealed record CommonStream(Matrix<Complex> Weights, IReadOnlyList<double> RateBitsPerSecond);
