using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Search;

/// <summary>
/// Decides which plans to climb, and from how many starts. Effort is counted in multiplications and never by the clock, so
/// that an answer does not depend on the machine.
/// </summary>
internal sealed class PlanSearch
{
    // What each stage of a cold search may spend, about a tenth of a second, and a whole warm one, a millisecond or two.
    private const double ColdWork = 1e9;
    private const double WarmWork = 1.5e7;
    private const double SketchWork = 4e6;

    // A stale warm start buys this many times a fresh one's effort.
    private const double StaleEffort = 2;

    private const double NarrowbandAccuracy = 1e-6;
    private const double WidebandAccuracy = 1e-5;
    private const double WarmAccuracy = 1e-4;
    private const double SketchAccuracy = 1e-3;

    private const int LeastStarts = 2;
    private const int Finalists = 3;
    private const int MovesPerUser = 10;
    private const int ManySubbands = 16;
    private const int MainKinds = 4;

    private readonly Ascents ascents = new();
    private readonly Groupings groupings;
    private readonly Champion best;
    private readonly Champion linear;
    private readonly Champion stage;
    private double stageWork;
    private ulong chance;

    public PlanSearch()
    {
        groupings = new Groupings(Link);
        (best, linear, stage) = (new Champion(Link), new Champion(Link), new Champion(Link));
    }

    private Downlink Link => ascents.Link;

    private bool NeedsSearch => Link.Strengths[Link.Order[0]] > 0 && (Link.Aim != Aim.LeastPower || Link.HasFloors);

    /// <summary>Takes on a valid problem. False when it needs no search, because silence is as good as anything.</summary>
    public bool TryLoad(Problem problem, Aim aim, Deadline deadline)
    {
        ascents.Load(problem, aim, deadline);
        ascents.Accuracy = problem.Subbands > 1 ? WidebandAccuracy : NarrowbandAccuracy;
        best.Reset();
        (stageWork, chance) = (ColdWork, BitConverter.DoubleToUInt64Bits(Link.Strengths[0]));
        return NeedsSearch;
    }

    /// <summary>Writes the best plan into the solution. Where silence is best, it has this shape.</summary>
    public bool TryFinish(PlanShape silentShape, Solution solution)
    {
        solution.NewtonSteps += ascents.NewtonSteps;
        if (!NeedsSearch && !Link.HasFloors)
        {
            best.Silence(silentShape);
        }

        if (best.Exists)
        {
            best.WriteTo(solution);
        }

        return best.Exists;
    }

    /// <summary>The best powers along fixed directions.</summary>
    public void Weigh(PlanShape shape, Matrix<Complex> directions) => ascents.AlongDirections(shape, directions, best);

    /// <summary>A rough ascent of the likeliest shape, and of each main kind of plan while that comes cheap.</summary>
    public void Sketch(Repertoire plans, PlanShape likeliest)
    {
        ascents.Accuracy = SketchAccuracy;
        likeliest = plans.Holds(likeliest, Link.Users) ? likeliest : plans.Plainest;
        ascents.FromSeed(likeliest, 0, best);
        groupings.Reset();
        for (var turn = 0; turn < MainKinds + LeastStarts; turn++)
        {
            var (shape, start) = turn < MainKinds ? (MainKind(plans, turn), 0) : (likeliest, turn + 1 - MainKinds);
            var isNew = plans.Holds(shape, Link.Users) && (shape != likeliest || start > 0);
            if (isNew && (!best.Exists || ascents.Spent + ascents.Work(shape) < SketchWork))
            {
                Sweep(shape, start, 1, best);
            }
        }
    }

    /// <summary>
    /// Linear beams, then a common stream, then groups, then both. The middle stages each begin from the first alone, so that a
    /// search of more kinds holds exactly what a search of fewer finds.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SearchCold(Repertoire plans)
    {
        linear.Reset();
        Sweep(plans.Plainest, 0, Starts(plans.Plainest), linear);
        best.Challenge(linear);
        if (plans.MaySplit)
        {
            var split = PlanShape.Lone with { HasCommon = true };
            BeginStage();
            Sweep(split, 0, Starts(split), stage);
            best.Challenge(stage);
        }

        if (plans.MayChain && Link.Users > 1)
        {
            BeginStage();
            SearchGroups(plans.MayGroup);
            best.Challenge(stage);
            for (var place = 0; plans.MaySplit && place < Finalists && groupings.TryRanked(place, out var shape); place++)
            {
                // Over one chain, a common stream is only more of the weakest user's.
                var isNew = shape != PlanShape.Lone && shape != PlanShape.Chain(Link.Users);
                Sweep(shape with { HasCommon = true }, 0, isNew ? LeastStarts : 0, best);
            }
        }
    }

    /// <summary>
    /// Climbs from the answer for a similar channel. A small problem then still gets the whole search. A larger one gets a few
    /// challengers, which change with the channel, so that over some cycles every kind of plan has its turn.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SearchWarm(Repertoire plans, PlanShape shape, Matrix<Complex> weights, Matrix<Complex>? common)
    {
        var isSmall = plans.Effort * Starts(plans.Plainest) * ascents.Work(plans.Plainest) < WarmWork && Link.Subbands == 1;
        ascents.Accuracy = isSmall ? ascents.Accuracy : WarmAccuracy;
        shape = plans.Holds(shape, Link.Users) ? shape : plans.Plainest;
        ascents.Follow(shape, weights, common, best);
        if (!isSmall)
        {
            Challenge(plans, shape);

            // Before the floors are given up, every kind of plan gets a short try.
            stageWork = WarmWork / plans.Effort;
        }

        if (isSmall || !best.Exists)
        {
            SearchCold(plans);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Challenge(Repertoire plans, PlanShape lastShape)
    {
        var (isStale, users) = (!best.Exists, Link.Users);
        var allowed = WarmWork * (isStale ? StaleEffort : 1);
        if (isStale)
        {
            Sweep(lastShape, 0, 1, best);
        }

        groupings.Reset();
        var first = isStale ? 0 : Draw(MainKinds);
        for (var turn = 0; turn <= plans.Effort && !ascents.IsOutOfTime; turn++)
        {
            // First each main kind from its first start, then the best plan from another start or with one user moved.
            var (shape, start) = (MainKind(plans, (first + turn) % MainKinds), 0);
            if (turn >= MainKinds || !plans.Holds(shape, users) || (shape == lastShape && (isStale || Draw(2) == 0)))
            {
                var (user, current) = (Draw(users), best.Exists ? best.Shape : lastShape);
                shape = plans.MayGroup && Draw(2) == 0 ? current.Without(user).Merged(user, Draw(users)) : current;
                start = shape == current ? 1 + Draw(Starts(shape)) : 0;
            }

            // One that costs more than is left gets its turn only now and then, which keeps the mean effort within bounds.
            var left = Math.Max(allowed - ascents.Spent, turn == 0 ? allowed / MainKinds : 0);
            if (plans.Holds(shape, users) && ascents.MayWin(shape, best))
            {
                if (left * 100 <= Draw(100) * ascents.Work(shape))
                {
                    break;
                }

                ascents.FromSeed(shape, start, best);
            }
        }

        ascents.FromMosaic(best);
    }

    // The plainest plan, a common stream, one group for each dimension, and one chain.
    private PlanShape MainKind(Repertoire plans, int kind) =>
        kind == 0 ? plans.Plainest
        : kind == 1 ? PlanShape.Lone with { HasCommon = true }
        : groupings.Clustered(kind == 2 ? Math.Clamp(Link.Users - 1, 1, Link.Dimension) : 1);

    // Numbers below the count that change with the channel, and with nothing else.
    private int Draw(int count) => (int)(Chance.Uniform(ref chance) * count);

    private void BeginStage()
    {
        stage.Reset();
        stage.Challenge(linear);
    }

    // Local optima multiply with the users. Over many subbands no one start is lucky on all, and the mosaic does the work.
    private int Starts(PlanShape shape)
    {
        var wanted = Link.Users == 1 ? 1 : Link.Users <= 3 ? 4 : Link.Users == 4 ? 12 : 24;
        wanted *= shape.KeepsPowerOrder || Link.Users > Link.Dimension ? 2 : 1;
        wanted -= Link.Subbands > ManySubbands ? wanted / 4 : 0;
        return (int)Math.Min(wanted, Math.Max(LeastStarts, stageWork / ascents.Work(shape)));
    }

    private double Sweep(PlanShape shape, int firstStart, int starts, Champion champion)
    {
        var least = double.PositiveInfinity;
        for (var start = firstStart; start < firstStart + starts && ascents.MayWin(shape, champion); start++)
        {
            least = Math.Min(least, ascents.FromSeed(shape, start, champion));
        }

        return Math.Min(least, ascents.FromMosaic(champion));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SearchGroups(bool mayGroup)
    {
        var (users, allowed) = (Link.Users, ascents.Spent + stageWork);
        groupings.Reset();
        groupings.Record(PlanShape.Lone, linear.Cost);
        for (var groups = mayGroup ? users - 1 : 1; groups > 0; groups--)
        {
            groupings.Record(groupings.Clustered(groups), Sweep(groupings.Clustered(groups), 0, 1, stage));
        }

        var turns = mayGroup ? MovesPerUser * users : 0;
        while (turns-- > 0 && ascents.Spent < allowed && groupings.TryPropose(out var moved))
        {
            groupings.Record(moved, Sweep(moved, 0, 1, stage));
        }

        for (var place = 0; place < Finalists && groupings.TryRanked(place, out var shape); place++)
        {
            Sweep(shape, 1, shape == PlanShape.Lone ? 0 : Starts(shape) / 2, stage);
        }
    }
}
