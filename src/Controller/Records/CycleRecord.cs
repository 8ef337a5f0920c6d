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

    /// <summary>Of the active antennas only. Null when there was no sounding.</summary>
    public Csi? Csi { get; init; }

    /// <summary>The floors with the loop's margin.</summary>
    public IReadOnlyList<double>? TargetSinr { get; init; }

    /// <summary>All of this cycle's solves together.</summary>
    public double? SolveMicroseconds { get; init; }

    /// <summary>Null unless they went on the air.</summary>
    public Beams? Beams { get; init; }

    public SentWeights? Sent { get; init; }

    /// <summary>Wall time from the start of sounding until the weights were applied.</summary>
    public double? CycleMicroseconds { get; init; }

    public IReadOnlyList<double?>? MeasuredSinr { get; init; }

    public IReadOnlyList<StreamReception>? Reception { get; init; }

    /// <inheritdoc cref="LinkReport.DutyCycle"/>
    public double? DutyCycle { get; init; }

    public MeasuredDraw? Draw { get; init; }

    public double? MeasuredPowerWatts => Draw?.Watts;

    /// <summary>B·Σ log₂(1 + measured SINR): what ideal codes could carry. Null unless every stream was measured.</summary>
    public double? MeasuredRateBitsPerSecond =>
        IsEveryStreamMeasured ? Goal.BandwidthHertz * MeasuredSinr!.Sum(sinr => Evaluator.Nats(sinr!.Value)) / Math.Log(2) : null;

    public double? MeasuredGeeBitsPerJoule => PerJoule(MeasuredRateBitsPerSecond);

    /// <summary>The payload that really got through, on an array whose receivers demodulate.</summary>
    public double? GoodputBitsPerSecond => Reception?.Sum(stream => stream.GoodputBitsPerSecond);

    public double? GoodputBitsPerJoule => PerJoule(GoodputBitsPerSecond);

    /// <summary>Whether every measured SINR met its floor; null unless every stream was measured.</summary>
    public bool? AreFloorsMet => IsEveryStreamMeasured
        ? MeasuredSinr!.Zip(Goal.MinSinr).All(pair => pair.First >= pair.Second * (1 - Evaluator.Tolerance))
        : null;

    private bool IsEveryStreamMeasured => MeasuredSinr?.All(sinr => sinr is not null) ?? false;

    private double? PerJoule(double? bitsPerSecond) => MeasuredPowerWatts > 0 ? bitsPerSecond / MeasuredPowerWatts : null;
}

/// <summary>What a cycle was asked for. With a channel, it is a problem.</summary>
/// <param name="MinSinr">The user's floors, one for each user.</param>
internal sealed record CycleGoal(
    LoopDesign Design,
    IReadOnlyList<double> MinSinr,
    double PowerBudgetWatts,
    double? AntennaLimitWatts,
    PowerModel PowerModel,
    double BandwidthHertz)
{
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
}

/// <summary>The channel as estimated, [user, antenna].</summary>
/// <param name="ErrorVariance">Each user's error variance per entry; null when the array does not say.</param>
internal sealed record Csi(Matrix<Complex> Channel, IReadOnlyList<double> NoiseWatts, IReadOnlyList<double>? ErrorVariance);

/// <summary>A design's weights, [user, antenna] in √W, and what it predicts for them on the estimated channel.</summary>
internal sealed record Beams(
    Matrix<Complex> Weights,
    IReadOnlyList<int>? DecodingOrder,
    IReadOnlyList<double> Sinr,
    double TransmitPowerWatts,
    double SumRateBitsPerSecond,
    double TotalPowerWatts,
    double GeeBitsPerJoule)
{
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

/// <summary>The weights as they went on the air, for every antenna: after the guard, quantisation and any back-off.</summary>
/// <param name="Since">When the array confirmed them.</param>
internal sealed record SentWeights(Matrix<Complex> Weights, double PowerWatts, TimeSpan Since);

/// <summary>The sum over the meters of their mean readings.</summary>
/// <param name="Window">Spans the readings that were credited.</param>
internal sealed record MeasuredDraw(double Watts, TimeWindow Window);
