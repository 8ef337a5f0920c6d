using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Records;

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
        solution.GeeBitsPerJoule)
    {
        Cancels = solution.Cancels,
        Common = solution.CommonWeights is { } common ? new CommonStream(common, solution.CommonRateBitsPerSecond!) : null,
        AntennasOn = solution.AntennasOn,
    };

    /// <summary>The same plan on a link that delivers this share of its rates.</summary>
    public Beams Yielding(double share) => this with
    {
        SumRateBitsPerSecond = SumRateBitsPerSecond * share,
        GeeBitsPerJoule = GeeBitsPerJoule * share,
        Common = Common is null ? null : new(Common.Weights, [.. Common.RateBitsPerSecond.Select(rate => rate * share)]),
    };
}

/// <param name="Weights">[subband, antenna] in √W.</param>
/// <param name="RateBitsPerSecond">Each user's share of it.</param>
internal sealed record CommonStream(Matrix<Complex> Weights, IReadOnlyList<double> RateBitsPerSecond);
