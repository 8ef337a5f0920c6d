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

    /// <summary>The least squared cosine between a beam and its counterpart: 1 when all point the same ways.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Likeness(ReadOnlySpan<Complex> others)
    {
        var least = 1.0;
        for (var first = 0; first < others.Length; first += problem.Dimension)
        {
            var own = Beams.Slice(first, problem.Dimension);
            var other = others.Slice(first, problem.Dimension);
            var overlap = ComplexMath.Power(ComplexMath.Inner(own, other));
            least = Math.Min(least, overlap / (ComplexMath.Power(own) * ComplexMath.Power(other)));
        }

        return least;
    }
}
