using System.Numerics;
using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Solvers.Fast;

/// <summary>Follows one start at a time to its local optimum, and offers the incumbent what it finds on the way.</summary>
internal sealed class LocalSearch(ScaledProblem problem, Incumbent best)
{
    // Beams this close to a known optimum, once the gap has narrowed to BasinGap, would only find it again.
    private const double SameBasinLikeness = 0.98;
    private const double BasinGap = 1e-2;

    // From this gap on, the predicted cost is trusted to tell a search that cannot win.
    private const double PredictionGap = 1e-4;
    private const double LeastUsefulGain = 1e-5;

    // The search for beams that fit the limits stops at this load, which leaves the real search room to move.
    private const double ComfortableLoad = 0.8;

    // It gives up early only when it is heading well above a load of 1, since a wrong fallback is costly.
    private const double HopelessLogLoad = 0.2;

    private readonly InteriorPoint method = new(problem);
    private readonly PowerControl powers = new(problem);
    private Goal goal;
    private Deadline deadline;

    /// <summary>Since <see cref="Reset"/>.</summary>
    public int NewtonSteps { get; private set; }

    private bool KeepsLimits => goal != Goal.LeastLoad;

    /// <summary>Follows the problem as it is now loaded.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset(Goal newGoal, Deadline newDeadline)
    {
        (goal, deadline, NewtonSteps) = (newGoal, newDeadline, 0);
        method.LoadProblem();
    }

    /// <summary>
    /// Gives the directions about the wanted power, and offers them. Their cost, or infinity if they do not fit.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Sample(Span<Complex> beams, double wantedPower, double room)
    {
        powers.Allocate(beams, wantedPower, room);
        var cost = KeepsLimits && !(powers.Reception.Load <= 1) ? double.PositiveInfinity : powers.Reception.Cost(goal);
        best.Offer(beams, cost, isLocalOptimum: false);
        return cost;
    }

    /// <summary>A whole search from these directions, which it overwrites.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FromDirections(Span<Complex> beams, double wantedPower)
    {
        var gait = Gait.Cold;
        if (Sample(beams, wantedPower, gait.Room) < double.PositiveInfinity)
        {
            Descend(beams, gait);
        }
        else if (KeepsLimits && double.IsFinite(powers.Reception.Load) && TryFitLimits(beams))
        {
            var room = Math.Clamp((1 - powers.Reception.Load) / 2, Evaluator.Tolerance, gait.Room);
            ComplexMath.Scale(beams, Math.Sqrt(1 + room));
            Descend(beams, gait with { Room = room });
        }
    }

    /// <summary>A short search from an earlier answer, unless that costs more than the limit. True when it converged.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool FromEarlierAnswer(Span<Complex> beams, double costLimit)
    {
        var isFeasible = powers.Repair(beams, KeepsLimits, Gait.Warm.Room);
        var cost = powers.Reception.Cost(goal);
        if (isFeasible)
        {
            best.Offer(beams, cost, isLocalOptimum: false);
        }

        return cost < costLimit && Descend(beams, Gait.Warm);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Descend(Span<Complex> beams, in Gait gait)
    {
        method.Start(goal, beams, gait);
        for (var steps = 0; steps < gait.MaxSteps && TryStep() && !method.HasConverged; steps++)
        {
            var isKnown = best.IsLocalOptimum && method.Gap <= BasinGap && best.Likeness(method.Beams) > SameBasinLikeness;
            if (isKnown || (best.IsLocalOptimum && IsHeadingAbove(best.Cost - LeastUsefulGain, PredictionGap)))
            {
                return false;
            }
        }

        return OfferCurrent(beams, method.HasConverged) && method.HasConverged;
    }

    // Minimises the load until the beams fit the limits, or it is clear that from this start they will not.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFitLimits(Span<Complex> beams)
    {
        method.Start(Goal.LeastLoad, beams, Gait.Cold);
        for (var steps = 0; steps < Gait.Cold.MaxSteps && TryStep() && !method.HasConverged; steps++)
        {
            if (method.Load < ComfortableLoad && OfferCurrent(beams, isLocalOptimum: false)
                && powers.Reception.Load < ComfortableLoad)
            {
                return true;
            }

            if (IsHeadingAbove(HopelessLogLoad + (100 * method.Gap), BasinGap))
            {
                return false;
            }
        }

        return OfferCurrent(beams, isLocalOptimum: false);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsHeadingAbove(double cost, double trustedGap) =>
        method.CanPredict && method.Gap < trustedGap && method.PredictedCost() > cost;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryStep()
    {
        NewtonSteps++;
        return !deadline.HasPassed && method.TryStep();
    }

    // The method's points keep the constraints only in the limit, so each is repaired before it counts.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool OfferCurrent(Span<Complex> beams, bool isLocalOptimum)
    {
        method.Beams.CopyTo(beams);
        if (!powers.Repair(beams, KeepsLimits))
        {
            return false;
        }

        best.Offer(beams, powers.Reception.Cost(goal), isLocalOptimum);
        return true;
    }
}
