using System.Numerics;
using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Solvers.Fast;

/// <summary>
/// A primal-dual interior-point method that walks from some beams to a local optimum, a Newton step at a time
/// (Nocedal and Wright, Numerical Optimization, §19.3). A cap on each step stands in for a line search.
/// </summary>
internal sealed class InteriorPoint
{
    private const double MaxReach = 0.4;
    private const double ShareToBoundary = 0.95;
    private const double MaxShift = 1e12;

    // A step this short is in the region where Newton's method converges quadratically.
    private const double ShortReach = 0.05;

    // While the Hessian needs a large shift, short steps may mean a saddle point or heavy damping, not an optimum.
    private const double MaxShiftToPredict = 0.1;
    private const double MaxShiftAtOptimum = 1e-2;

    private readonly ScaledProblem problem;
    private readonly Iterate iterate;
    private readonly BeamDerivatives derivatives;
    private readonly NewtonSystem newton;
    private readonly double[] changes = new double[(Problem.MaxUsers + 1) * Problem.MaxUsers];
    private double[] step = [];
    private Gait gait;
    private double shift;
    private double reach;

    public InteriorPoint(ScaledProblem problem)
    {
        this.problem = problem;
        iterate = new Iterate(problem);
        derivatives = new BeamDerivatives(problem);
        newton = new NewtonSystem(problem, derivatives);
    }

    public ReadOnlySpan<Complex> Beams => iterate.Beams;

    public double Load => iterate.Reception.Load;

    /// <summary>The barrier's weight times the number of constraints.</summary>
    public double Gap { get; private set; }

    /// <summary>Whether the last step ended near enough to an optimum for <see cref="PredictedCost"/> to hold.</summary>
    public bool CanPredict { get; private set; }

    public bool HasConverged { get; private set; }

    /// <summary>Follows the problem as it is now loaded.</summary>
    public void LoadProblem() => derivatives.Load();

    /// <summary>The Lagrangian, which near a local optimum predicts its cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double PredictedCost()
    {
        var cost = iterate.Objective();
        foreach (ref var constraint in iterate.Constraints)
        {
            cost -= constraint.Multiplier * constraint.Value;
        }

        return cost;
    }

    /// <summary>The beams should keep the constraints, or nearly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Start(Goal goal, ReadOnlySpan<Complex> beams, in Gait atGait)
    {
        gait = atGait;
        iterate.Reset(goal, beams, gait.Room);
        newton.Reset(iterate);
        Buffers.Reserve(ref step, iterate.Size);
        (Gap, shift, CanPredict, HasConverged) = (gait.FirstGap, 0, false, false);

        // Few constraints bind, so each starts with more than an even share of the gap.
        var barrier = 3 * Gap / iterate.Constraints.Length;
        foreach (ref var constraint in iterate.Constraints)
        {
            constraint.Slack = Math.Max(Math.Abs(constraint.Value), gait.Room * iterate.NaturalSize(constraint) / 10);
            constraint.Multiplier = barrier / constraint.Slack;
        }
    }

    /// <summary>False when the numbers have broken down.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryStep()
    {
        var barrier = Gap / iterate.Constraints.Length;
        newton.Assemble(iterate, barrier);
        if (!TrySolveWithSmallShift())
        {
            return false;
        }

        reach = Reach();
        var (primal, dual) = StepSlacksAndMultipliers(barrier);
        primal = Math.Min(primal, MaxReach / reach);
        if (!(primal > 0))
        {
            return false;
        }

        iterate.Move(step, primal);
        var infeasibility = 0.0;
        foreach (ref var constraint in iterate.Constraints)
        {
            constraint.Slack = double.MaxNative(constraint.Slack + (primal * constraint.SlackStep), constraint.Value);
            constraint.Multiplier += dual * constraint.MultiplierStep;
            infeasibility += constraint.Multiplier * (constraint.Slack - constraint.Value);
        }

        NarrowGap(Math.Min(primal, dual), infeasibility, newton.Decrease(step));
        return true;
    }

    // The gap narrows once the step's own error, in units of the objective, is not much larger than the gap.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void NarrowGap(double stepShare, double infeasibility, double decrease)
    {
        var isCentred = stepShare > 0.5 && infeasibility < 3 * Gap && decrease < 30 * Gap;
        var isQuadratic = stepShare == 1 && reach < ShortReach;
        var isAtRest = decrease < 3 * Gap || (isQuadratic && shift <= gait.LeastShift);
        CanPredict = isCentred && shift < MaxShiftToPredict;
        HasConverged = isCentred && isAtRest && Gap <= gait.FinalGap && shift < MaxShiftAtOptimum
            && iterate.IsFeasible(tolerance: 10 * Gap);
        if (isCentred)
        {
            Gap = Math.Max(gait.FinalGap, Gap * (isQuadratic ? 0.02 : 0.15));
        }
    }

    // The problem is not convex, so far from an optimum the Hessian needs a shift to give a step that leads downhill.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TrySolveWithSmallShift()
    {
        shift = Math.Max(gait.LeastShift, shift > Gap / 10 ? shift / (reach < ShortReach ? 4 : 2) : 0);
        while (!newton.TrySolve(shift, step))
        {
            shift = Math.Max(4 * shift, Gap);
            if (shift > MaxShift)
            {
                return false;
            }
        }

        return true;
    }

    // The largest relative change that the whole step would make in a beam, or in the total under the objective's logarithm.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Reach()
    {
        var width = 2 * problem.Dimension;
        var largest = 0.0;
        for (var j = 0; j < problem.Users; j++)
        {
            var change = step.AsSpan(j * width, width);
            largest = double.MaxNative(largest, RealMath.Dot(change, change) / iterate.Reception.BeamPowers[j]);
        }

        var totalChange = 0.0;
        foreach (var change in step.AsSpan(iterate.BeamVariables..iterate.Size))
        {
            totalChange += change;
        }

        return Math.Max(Math.Sqrt(largest), -totalChange / (2 * iterate.Total));
    }

    // Returns how much of the step the slacks and the multipliers can take and stay positive.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Primal, double Dual) StepSlacksAndMultipliers(double barrier)
    {
        derivatives.Project(step, changes);
        double slackFall = 0, multiplierFall = 0;
        foreach (ref var constraint in iterate.Constraints)
        {
            var inverseSlack = 1 / constraint.Slack;
            constraint.SlackStep = iterate.LinearChange(constraint, step, changes) + constraint.Value - constraint.Slack;
            var nextMultiplier = (barrier - (constraint.Multiplier * constraint.SlackStep)) * inverseSlack;
            constraint.MultiplierStep = nextMultiplier - constraint.Multiplier;
            slackFall = double.MaxNative(slackFall, -constraint.SlackStep * inverseSlack);
            multiplierFall = double.MaxNative(multiplierFall, -constraint.MultiplierStep / constraint.Multiplier);
        }

        var share = Math.Max(ShareToBoundary, 1 - Gap);
        return (share / Math.Max(slackFall, share), share / Math.Max(multiplierFall, share));
    }
}
