using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Records;

public enum CycleStatus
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

/// <summary>What kept a cycle off the air.</summary>
internal enum CycleCause
{
    /// <summary>The array let it down.</summary>
    Array,

    /// <summary>The design had no answer, or none in time, or the user's own program let it down.</summary>
    Design,

    /// <summary>The floors did not fit the limits, and the profile then wants RF off.</summary>
    Floors,

    /// <summary>The guard, a trip, a pause or the user.</summary>
    Safety,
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

    /// <summary>Null for a cycle that went well, and in runs of store format 1.</summary>
    public CycleCause? Cause { get; init; }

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
internal sealed record SentWeights(Matrix<Complex> Weights, double PowerWatts, TimeSpan Since)
{
    /// <summary>The users' own streams, [subband × users + user, antenna].</summary>
    public Matrix<Complex> Own(int subbands, int users) => Streams(subbands, first: 0, users);

    /// <summary>[subband, antenna]; null without a common stream.</summary>
    public Matrix<Complex>? Common(int subbands, int users) =>
        Weights.RowCount > subbands * users ? Streams(subbands, first: users, count: 1) : null;

    private Matrix<Complex> Streams(int subbands, int first, int count)
    {
        var streams = Weights.RowCount / subbands;
        return streams == count ? Weights : Matrix<Complex>.Build.Dense(subbands * count, Weights.ColumnCount, Entry);

        Complex Entry(int row, int antenna) => Weights.At((row / count * streams) + first + (row % count), antenna);
    }
}

/// <summary>The sum over the meters of their mean readings.</summary>
/// <param name="Window">Spans the readings that were credited.</param>
internal sealed record MeasuredDraw(double Watts, TimeWindow Window);
