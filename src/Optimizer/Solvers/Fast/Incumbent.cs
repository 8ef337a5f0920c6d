using System.Numerics;
using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Solvers.Fast;

/// <summary>The best feasible beams so far.</summary>
internal sealed class Incumbent(ScaledProblem problem)
{
    private Complex[] beams = [];

    public ReadOnlySpan<Complex> Beams => beams.AsSpan(0, problem.Users * problem.Dimension);

    public double Cost { get; private set; }

    public bool Exists => Cost < double.PositiveInfinity;

    /// <summary>Whether a search converged to these beams, as against passing through them.</summary>
    public bool IsLocalOptimum { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset()
    {
        Buffers.Reserve(ref beams, problem.Users * problem.Dimension);
        (Cost, IsLocalOptimum) = (double.PositiveInfinity, false);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Offer(ReadOnlySpan<Complex> feasible, double cost, bool isLocalOptimum)
    {
        if (cost < Cost)
        {
            (Cost, IsLocalOptimum) = (cost, isLocalOptimum);
            feasible.CopyTo(beams);
        }

        // A start can be a little better than the point that a search converges to, which the barrier holds back.
        IsLocalOptimum |= isLocalOptimum && cost < Cost + (2 * Gait.Warm.FinalGap);
    }

    /// <summary>Keeps the beams, but lets searches that head for them run to their end.</summary>
    public void Doubt() => IsLocalOptimum = false;
}
