using System.Numerics;
using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;
using static NomaTestbed.Optimizer.Numerics.LaneMath;

namespace NomaTestbed.Optimizer.Solvers.Fast;

/// <summary>
/// Follows starts to their local optima, one in each lane, and offers the incumbent what they find on the way.
/// Sets of lanes are held as bits.
/// </summary>
internal sealed class LocalSearch(ScaledProblem problem, Incumbent best)
{
    private const int AllLanes = (1 << Count) - 1;

    // Beams this close to a known optimum, once the gap has narrowed to BasinGap, would only find it again.
    private const double SameBasinLikeness = 0.98;
    private const double BasinGap = 1e-2;

    // From this gap on, the predicted cost is trusted to tell a search that cannot win.
    private const double PredictionGap = 1e-3;
    private const double LeastUsefulGain = 1e-5;

    // The search for beams that fit the limits stops at this load, which leaves the real search room to move.
    private const double ComfortableLoad = 0.8;

    // It gives up early only when it is heading well above a load of 1, since a wrong fallback is costly.
    private const double HopelessLogLoad = 0.2;

    // A warm start is stale when it has to turn this far to reach an optimum.
    private const double StaleLikeness = 0.9;

    private readonly InteriorPoint method = new(problem);
    private readonly PowerControl powers = new(problem);
    private readonly int[] stepsLeft = new int[Count];
    private Complex[] current = [];
    private Complex[] earlier = [];
    private Goal goal;
    private Deadline deadline;
    private int busy;
    private int fitting;
    private int spare;
    private int following;
    private bool hasFollowed;

    /// <summary>Since <see cref="Reset"/>, over all lanes.</summary>
    public int NewtonSteps { get; private set; }

    public int IdleLanes => Count - BitOperations.PopCount((uint)busy);

    private bool KeepsLimits => goal != Goal.LeastLoad;

    private Span<Complex> Current => current.AsSpan(0, problem.Users * problem.Dimension);

    /// <summary>Follows the problem as it is now loaded.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset(Goal newGoal, Deadline newDeadline)
    {
        (goal, deadline, NewtonSteps) = (newGoal, newDeadline, 0);
        (busy, fitting, spare, following, hasFollowed) = (0, 0, 0, 0, false);
        Buffers.Reserve(ref current, problem.Users * problem.Dimension);
        Buffers.Reserve(ref earlier, current.Length);
        method.Reset(goal);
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

    /// <summary>Runs the searches until there is a lane for another. False when the time is up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFreeLane()
    {
        while (busy == AllLanes)
        {
            Advance();
        }

        return !deadline.HasPassed;
    }

    /// <summary>Begins a whole search from these directions, which it overwrites. A lane must be free.</summary>
    /// <param name="beams">The directions.</param>
    /// <param name="wantedPower">What to give them at first.</param>
    /// <param name="isSpare">Whether it only uses an idle lane, and is not waited for unless it leads.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FromDirections(Span<Complex> beams, double wantedPower, bool isSpare = false)
    {
        var fits = Sample(beams, wantedPower, Gait.Cold.Room) < double.PositiveInfinity;
        if (fits || (KeepsLimits && double.IsFinite(powers.Reception.Load)))
        {
            // Beams that do not fit the limits first minimise their load, until they do or it is clear that they will not.
            var lane = Begin(beams, Gait.Cold, seeksLoad: !fits || !KeepsLimits);
            fitting |= fits ? 0 : lane;
            spare |= isSpare ? lane : 0;
        }
    }

    /// <summary>Begins a short search from an earlier answer, unless that costs more than the limit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFromEarlierAnswer(Span<Complex> beams, double costLimit)
    {
        beams.CopyTo(earlier);
        var isFeasible = powers.Repair(beams, KeepsLimits, Gait.Warm.Room);
        var cost = powers.Reception.Cost(goal);
        if (isFeasible)
        {
            best.Offer(beams, cost, isLocalOptimum: false);
        }

        following = cost < costLimit ? Begin(beams, Gait.Warm, seeksLoad: !KeepsLimits) : 0;
        return following != 0;
    }

    /// <summary>Runs until that search ends. True when it found an optimum near the earlier answer, and none is better.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool FinishEarlierAnswer()
    {
        while (following != 0)
        {
            Advance();
        }

        return hasFollowed && best.IsLocalOptimum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FinishAll()
    {
        while (busy != 0)
        {
            Advance();
            if (busy != 0 && busy == spare && best.IsLocalOptimum)
            {
                Release(fitting | ~Bits(Below(method.Objective(), All(best.Cost - LeastUsefulGain))));
            }
        }
    }

    // Returns the lane that it took.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Begin(ReadOnlySpan<Complex> beams, in Gait gait, bool seeksLoad)
    {
        var lane = BitOperations.TrailingZeroCount(~busy);
        method.Start(lane, seeksLoad, beams, gait);
        stepsLeft[lane] = gait.MaxSteps;
        busy |= 1 << lane;
        return 1 << lane;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Advance()
    {
        if (deadline.HasPassed)
        {
            End(busy, converged: 0);
            return;
        }

        method.Step();
        var ended = method.Converged | method.Broken;
        for (var lanes = busy; lanes != 0; lanes &= lanes - 1)
        {
            NewtonSteps++;
            ended |= --stepsLeft[BitOperations.TrailingZeroCount(lanes)] > 0 ? 0 : lanes & -lanes;
        }

        var comfortable = fitting & Bits(Below(method.Beams.Load, All(ComfortableLoad)));
        for (var lanes = comfortable & ~ended; lanes != 0; lanes &= lanes - 1)
        {
            var lane = lanes & -lanes;
            ended |= TryOffer(lane, isLocalOptimum: false) && powers.Reception.Load < ComfortableLoad ? lane : 0;
        }

        var going = busy & ~ended;
        End(busy & ended, method.Converged);
        Release(Pointless(going));
    }

    // Offers what these lanes have found. Those that were fitting the limits go on to the real search.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void End(int ended, int converged)
    {
        for (; ended != 0; ended &= ended - 1)
        {
            var lane = ended & -ended;
            var wasFitting = (fitting & lane) != 0;
            var isOptimum = !wasFitting && (converged & lane) != 0;
            var isFeasible = TryOffer(lane, isOptimum);
            if (lane == following && isOptimum && isFeasible)
            {
                hasFollowed = (Bits(Below(All(StaleLikeness), method.Beams.Likeness(earlier))) & lane) != 0;
            }

            var wasSpare = (spare & lane) != 0;
            Release(lane);
            if (wasFitting && isFeasible && !deadline.HasPassed)
            {
                var room = Math.Clamp((1 - powers.Reception.Load) / 2, Evaluator.Tolerance, Gait.Cold.Room);
                ComplexMath.Scale(Current, Math.Sqrt(1 + room));
                lane = Begin(Current, Gait.Cold with { Room = room }, seeksLoad: false);
                spare |= wasSpare ? lane : 0;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Release(int lanes) =>
        (busy, fitting, spare, following) = (busy & ~lanes, fitting & ~lanes, spare & ~lanes, following & ~lanes);

    // Those of these lanes that are heading for a known optimum, a worse one, or beams that do not fit.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Pointless(int lanes)
    {
        var gap = method.Gap;
        var rivals = best.IsLocalOptimum ? lanes & ~fitting & ~following : 0;
        var settled = Bits(AtMost(gap, All(BasinGap)));
        var pointless = rivals & settled;
        pointless &= pointless == 0 ? 0 : Bits(Below(All(SameBasinLikeness), method.Beams.Likeness(best.Beams)));
        var judged = method.Predictable & ((rivals & Bits(Below(gap, All(PredictionGap)))) | (lanes & fitting & settled));
        if (judged != 0)
        {
            var limit = Choose(MaskOf(fitting), All(HopelessLogLoad) + (gap * 100), All(best.Cost - LeastUsefulGain));
            pointless |= judged & Bits(Below(limit, method.PredictedCost()));
        }

        return pointless;
    }

    // The method's points keep the constraints only in the limit, so each is repaired before it counts.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryOffer(int lane, bool isLocalOptimum)
    {
        method.Beams.Read(BitOperations.TrailingZeroCount(lane), Current);
        if (!powers.Repair(Current, KeepsLimits))
        {
            return false;
        }

        best.Offer(Current, powers.Reception.Cost(goal), isLocalOptimum);
        return true;
    }
}
