using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Optimizer.Problems;

/// <summary>How to solve one problem. The default is GEE-Max by the fast method, from a cold start, with no deadline.</summary>
public readonly record struct SolveOptions
{
    /// <summary>What the beams are chosen for.</summary>
    public Design Design { get; init; }

    /// <summary>How GEE-Max is solved.</summary>
    public Method Method { get; init; }

    /// <summary>Weights that suited a similar channel, such as the last cycle's.</summary>
    public Matrix<Complex>? WarmStart { get; init; }

    /// <summary>
    /// The answer for a similar channel, as a warm start that also carries its groups, common stream and antennas. It takes
    /// the place of <see cref="WarmStart"/>, and may be the solution that is solved into.
    /// </summary>
    public Solution? Previous { get; init; }

    /// <summary>When this time has passed, the best feasible point so far is returned.</summary>
    public TimeSpan? Deadline { get; init; }

    /// <summary>Report <see cref="SolveStatus.Infeasible"/> when the floors do not fit, in place of the fallback.</summary>
    public bool NoFallback { get; init; }
}
