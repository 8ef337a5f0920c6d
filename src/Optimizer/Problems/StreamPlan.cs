using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Optimizer.Problems;

/// <summary>Any plan, from wherever it came, for the <see cref="Evaluator"/> to judge.</summary>
/// <param name="Weights">Each user's own stream, in the channel's shape.</param>
internal sealed record StreamPlan(Matrix<Complex> Weights)
{
    /// <summary>For each user, other users, none twice, in the order that it cancels them. Null when nobody cancels.</summary>
    public IReadOnlyList<IReadOnlyList<int>>? Cancels { get; init; }

    /// <summary>[subband, antenna]; null without a common stream.</summary>
    public Matrix<Complex>? CommonWeights { get; init; }

    /// <summary>The proportions in which users share the common stream. Null serves the floors first, then all alike.</summary>
    public IReadOnlyList<double>? CommonShares { get; init; }

    /// <summary>Null when all chains are on. A chain that has weights counts as on.</summary>
    public IReadOnlyList<bool>? AntennasOn { get; init; }

    /// <summary>The plan of a solution that has weights.</summary>
    public static StreamPlan Of(Solution solution) => new(solution.Weights!)
    {
        Cancels = solution.Cancels,
        CommonWeights = solution.CommonWeights,
        CommonShares = solution.CommonRateBitsPerSecond,
        AntennasOn = solution.AntennasOn,
    };

    /// <summary>The same plan with every weight times an amplitude.</summary>
    public StreamPlan Scaled(double amplitude) =>
        this with { Weights = Weights * amplitude, CommonWeights = CommonWeights?.Multiply(amplitude) };
}
