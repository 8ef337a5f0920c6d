using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using NomaTestbed.Optimizer.Problems;
using static NomaTestbed.Optimizer.Numerics.LaneMath;

namespace NomaTestbed.Optimizer.Solvers.Fast;

/// <summary>
/// A primal-dual interior-point method that walks from some beams to a local optimum, a Newton step at a time
/// (Nocedal and Wright, Numerical Optimization, §19.3). A cap on each step stands in for a line search.
/// Each lane holds a walk of its own, and all step together. Sets of lanes are given as bits.
/// </summary>
internal sealed unsafe class InteriorPoint
{
    private const double MaxReach = 0.6;
    private const double ShareToBoundary = 0.99;
    private const double MaxShift = 1e12;

    // A step this short is in the region where Newton's method converges quadratically.
    private const double ShortReach = 0.05;

    // While the Hessian needs a large shift, short steps may mean a saddle point or heavy damping, not an optimum.
    private const double MaxShiftToPredict = 0.1;
    private const double MaxShiftAtOptimum = 1e-2;

    private readonly ScaledProblem problem;
    private readonly Iterate iterate;
    private readonly NewtonSystem newton;
    private int freshLanes;
    private int loadLanes;
    private Lanes gap;
    private Lanes finalGap;
    private Lanes room;
    private Lanes leastShift;
    private Lanes shift;

    public InteriorPoint(ScaledProblem problem)
    {
        this.problem = problem;
        iterate = new Iterate(problem);
        newton = new NewtonSystem(problem, iterate);
    }

    public LaneBeams Beams => iterate.Beams;

    /// <summary>The barrier's weight times the number of constraints.</summary>
    public Lanes Gap => gap;

    /// <summary>The lanes whose last step ended near enough to an optimum for <see cref="PredictedCost"/> to hold.</summary>
    public int Predictable { get; private set; }

    public int Converged { get; private set; }

    /// <summary>The lanes whose numbers have broken down.</summary>
    public int Broken { get; private set; }

    /// <summary>Follows the problem as it is now loaded.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset(Goal goal)
    {
        iterate.Reset(goal);
        newton.Reset();
        freshLanes = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Objective() => iterate.Objective();

    /// <summary>The Lagrangian, which near a local optimum predicts its cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes PredictedCost()
    {
        var cost = iterate.Objective();
        foreach (ref var constraint in iterate.Constraints.All)
        {
            cost -= constraint.Multiplier * constraint.Value;
        }

        return cost;
    }

    /// <summary>Gives a lane new beams, which should keep the constraints, or nearly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Start(int lane, bool seeksLoad, ReadOnlySpan<Complex> beams, in Gait gait)
    {
        Beams.Write(lane, beams);
        freshLanes |= 1 << lane;
        loadLanes = seeksLoad ? loadLanes | (1 << lane) : loadLanes & ~(1 << lane);
        Lane(ref gap, lane) = gait.FirstGap;
        Lane(ref finalGap, lane) = gait.FinalGap;
        Lane(ref room, lane) = gait.Room;
        Lane(ref leastShift, lane) = gait.LeastShift;
        Lane(ref shift, lane) = gait.FirstShift;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step()
    {
        var constraints = iterate.Constraints.All;
        var barrier = gap * (1.0 / constraints.Length);
        if (freshLanes != 0)
        {
            StartFreshLanes(barrier);
        }

        foreach (ref var constraint in constraints)
        {
            var inverseSlack = Lanes.One / constraint.Slack;
            constraint.Stiffness = constraint.Multiplier * inverseSlack;
            constraint.Pull = MultiplyAdd(constraint.Stiffness, constraint.Slack - constraint.Value, barrier * inverseSlack);
        }

        newton.Solve(shift);
        var reach = Reach();
        var share = LongestSteps(out var dual);
        share = Smaller(share, All(MaxReach) / reach);
        var infeasibility = Move(share, dual);
        Judge(Smaller(share, dual), reach, infeasibility);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StartFreshLanes(Lanes barrier)
    {
        var fresh = MaskOf(freshLanes);
        freshLanes = 0;
        iterate.Start(fresh, MaskOf(loadLanes), room);
        foreach (ref var constraint in iterate.Constraints.All)
        {
            // Few constraints bind, so each starts with more than an even share of the gap.
            var slack = Larger(Vector512.Abs(constraint.Value), room * constraint.NaturalSize);
            constraint.Slack = Choose(fresh, slack, constraint.Slack);
            constraint.Multiplier = Choose(fresh, barrier * 2 / slack, constraint.Multiplier);
        }
    }

    // The largest relative change that the whole step would make in a beam, or in the total under the objective's logarithm.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes Reach()
    {
        Lanes largest = Lanes.Zero, totalChange = newton.Step.Load;
        for (var j = 0; j < problem.Users; j++)
        {
            var change = newton.Step.Beams[j];
            largest = Larger(largest, LaneBeams.Dot(change, change, Beams.Width) / Beams.Powers[j][problem.Users]);
            totalChange += newton.Step.Rates[0][j];
        }

        return Larger(totalChange * -0.5 / iterate.Total, Vector512.Sqrt(largest));
    }

    // How much of the step the slacks, and the multipliers, can take and stay positive.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes LongestSteps(out Lanes dual)
    {
        var share = Larger(All(ShareToBoundary), Lanes.One - gap);
        Lanes slackFall = share, multiplierFall = share;
        foreach (ref var constraint in iterate.Constraints.All)
        {
            var inverseMultiplier = Lanes.One / constraint.Multiplier;
            slackFall = Larger(slackFall, -SlackStep(constraint) * constraint.Stiffness * inverseMultiplier);
            multiplierFall = Larger(multiplierFall, -MultiplierStep(constraint) * inverseMultiplier);
        }

        dual = share / multiplierFall;
        return share / slackFall;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes SlackStep(in Constraint constraint) => constraint.Change + constraint.Value - constraint.Slack;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes MultiplierStep(in Constraint constraint) =>
        constraint.Pull - MultiplyAdd(constraint.Stiffness, constraint.Change, constraint.Multiplier);

    // Returns by how much the constraints then fall short of their slacks, in units of the objective.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes Move(Lanes primal, Lanes dual)
    {
        var constraints = iterate.Constraints.All;
        foreach (ref var constraint in constraints)
        {
            var multiplierStep = MultiplierStep(constraint);
            constraint.Slack = MultiplyAdd(primal, SlackStep(constraint), constraint.Slack);
            constraint.Multiplier = MultiplyAdd(dual, multiplierStep, constraint.Multiplier);
        }

        iterate.Move(newton.Step, primal);
        var infeasibility = Lanes.Zero;
        foreach (ref var constraint in constraints)
        {
            constraint.Slack = Larger(constraint.Slack, constraint.Value);
            infeasibility = MultiplyAdd(constraint.Multiplier, constraint.Slack - constraint.Value, infeasibility);
        }

        return infeasibility;
    }

    // The gap narrows once the step's own error, in units of the objective, is not much larger than the gap.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Judge(Lanes share, Lanes reach, Lanes infeasibility)
    {
        var (decrease, isWhole) = (newton.Step.Decrease, newton.Step.IsWhole);
        var isShort = Below(reach, All(ShortReach));
        var isCentred = isWhole & Below(All(0.5), share) & Below(infeasibility, gap * 10) & Below(decrease, gap * 30);
        Predictable = Bits(isCentred & Below(shift, All(MaxShiftToPredict)));
        Converged = Bits(isCentred & AtMost(gap, finalGap) & Below(shift, All(MaxShiftAtOptimum)));
        Converged &= Converged == 0 ? 0 : FeasibleLanes(tolerance: gap * 10);
        var narrowing = Choose(isShort & AtMost(Lanes.One, share), All(0.02), All(0.15));
        gap = Choose(isCentred, Larger(finalGap, gap * narrowing), gap);

        // The problem is not convex, so far from an optimum the Hessian needs a shift before all variables can move.
        var eased = Below(gap * 0.1, shift) & (shift * Choose(isShort, All(1.0 / 3), All(0.5)));
        shift = Choose(isWhole, Larger(leastShift, eased), Larger(shift * 2.5, gap));
        Broken = Bits(~(Below(Lanes.Zero, share) & Below(shift, All(MaxShift))));
    }

    // A step can break a constraint that had room, and so no weight: at a null, a user's power has no slope to warn of it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int FeasibleLanes(Lanes tolerance)
    {
        var isBroken = Lanes.Zero;
        foreach (ref var constraint in iterate.Constraints.All)
        {
            isBroken |= Below(constraint.Value, -tolerance * constraint.NaturalSize);
        }

        return Bits(~isBroken);
    }
}
