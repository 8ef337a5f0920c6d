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
    // What each stage of a cold search may spend, about a third of a second.
    private const double ColdWork = 1.5e9;
    private const int LeastStarts = 2;
    private const int StaleEffort = 4;
    private const int MainKinds = 4;
    private const double SketchAccuracy = 1e-3;

    private readonly Ascents ascents = new();
    private readonly Groupings groupings;
    private readonly Champion linear;
    private readonly Champion stage;

    public PlanSearch()
    {
        groupings = new Groupings(Link);
        (Best, linear, stage) = (new Champion(Link), new Champion(Link), new Champion(Link));
    }

    public Downlink Link => ascents.Link;

    public Champion Best { get; }

    /// <summary>Takes on a valid problem. False when it needs no search, because silence is as good as anything.</summary>
    public bool TryLoad(Problem problem, Aim aim, Deadline deadline)
    {
        ascents.Load(problem, aim, deadline);
        ascents.Accuracy = Tune.Accuracy;
        Best.Reset();
        return Link.Strengths[Link.Order[0]] > 0 && (aim != Aim.LeastPower || Link.HasFloors);
    }

    /// <summary>Writes the best plan into the solution. Without one, it tries silence in this shape.</summary>
    public bool TryFinish(PlanShape silentShape, Solution solution)
    {
        solution.NewtonSteps += ascents.NewtonSteps;
        if (!Best.Exists && !Link.HasFloors)
        {
            Best.Silence(silentShape);
        }

        if (Best.Exists)
        {
            Best.WriteTo(solution);
        }

        return Best.Exists;
    }

    /// <summary>The best powers along fixed directions.</summary>
    public void Weigh(PlanShape shape, Matrix<Complex> directions) => ascents.AlongDirections(shape, directions, Best);

    /// <summary>Climbs from the answer for a similar channel. If that is stale, there is no best plan yet.</summary>
    public void Follow(PlanShape shape, Matrix<Complex> weights, Matrix<Complex>? common)
    {
        ascents.Accuracy = Tune.WarmAccuracy;
        ascents.Follow(shape, weights, common, Best);
    }

    /// <summary>Searches one shape, with the effort that suits a cold or a warm solve.</summary>
    public void SearchOne(PlanShape shape, bool isWarm)
    {
        var starts = Starts(shape);
        if (isWarm && WarmAscents(shape) < starts)
        {
            Sweep(shape, Best.Exists ? Turn(starts) : 0, WarmAscents(shape), Best);
        }

        if (!isWarm || WarmAscents(shape) >= starts || !Best.Exists)
        {
            Sweep(shape, 0, starts, Best);
        }
    }

    /// <summary>One rough ascent of each main kind of plan.</summary>
    public void Sketch(PlanShape shape, PlanFeatures features = PlanFeatures.None, bool mayChain = false)
    {
        ascents.Accuracy = SketchAccuracy;
        groupings.Reset();
        Sweep(shape, 0, Link.Users > Link.Dimension ? 3 : 2, Best);
        for (var kind = 1; kind < MainKinds; kind++)
        {
            if (MainKind(kind, mayChain) is { } other && (other.Needs(Link.Users) & ~features) == 0)
            {
                Sweep(other, 0, 1, Best);
            }
        }
    }

    /// <summary>
    /// After a warm start: a small problem still gets the whole search. A larger one gets a few challengers, which change with
    /// the channel, so that over a few cycles every kind of plan has its turn.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Challenge(PlanFeatures features, bool mayChain)
    {
        var allowed = WarmAscents(PlanShape.Lone) * (Best.Exists ? 1 : StaleEffort);
        var isSmall = allowed >= Starts(PlanShape.Lone) * (mayChain ? 4 : features == PlanFeatures.None ? 1 : 2);
        groupings.Reset();
        var first = Best.Exists ? Turn(8 * MainKinds) : 0;
        for (var turn = first; !isSmall && allowed > 0 && !ascents.IsOutOfTime; turn++)
        {
            var (round, kind) = Math.DivRem(turn, MainKinds);
            var shape = MainKind(kind, mayChain);
            if (Best.Exists && mayChain && round % 2 == 1 && kind > 1)
            {
                var user = Turn(Link.Users * Link.Users * turn);
                shape = Best.Shape.Without(user % Link.Users).Merged(user % Link.Users, user / Link.Users % Link.Users);
            }

            if (shape is { } challenger && (challenger.Needs(Link.Users) & ~features) == 0)
            {
                Sweep(challenger, round % 4 == 2 ? 1 + Turn(Starts(challenger)) : 0, 1, Best);
                allowed--;
            }
        }

        if (isSmall || !Best.Exists)
        {
            SearchAll(features, mayChain);
        }
    }

    /// <summary>
    /// Linear beams, then a common stream, then groups, then both. The middle stages each begin from the first alone, so that a
    /// search of more kinds holds exactly what a search of fewer finds.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SearchAll(PlanFeatures features, bool mayChain)
    {
        linear.Reset();
        Sweep(PlanShape.Lone, 0, Starts(PlanShape.Lone), linear);
        Best.Challenge(linear);
        var hasCommon = features.HasFlag(PlanFeatures.CommonStream);
        if (hasCommon)
        {
            var split = PlanShape.Lone with { HasCommon = true };
            BeginStage();
            Sweep(split, 0, Starts(split), stage);
            Best.Challenge(stage);
        }

        if (mayChain && Link.Users > 1)
        {
            BeginStage();
            SearchGroups(features.HasFlag(PlanFeatures.Groups));
            Best.Challenge(stage);
            for (var place = 0; hasCommon && place < 3 && groupings.TryRanked(place, out var shape); place++)
            {
                if (shape != PlanShape.Lone && shape != PlanShape.Chain(Link.Users))
                {
                    Sweep(shape with { HasCommon = true }, 0, LeastStarts, Best);
                }
            }
        }
    }

    // Linear beams, a common stream, one group for each dimension, and one chain.
    private PlanShape? MainKind(int kind, bool mayChain) =>
        kind < 2 ? PlanShape.Lone with { HasCommon = kind == 1 }
        : mayChain
        && Link.Users > (kind == 2 ? 2 : 1) ? groupings.Clustered(kind == 2 ? Math.Min(Link.Users - 1, Link.Dimension) : 1)
        : null;

    private int WarmAscents(PlanShape shape) => (int)Math.Max(1, Tune.WarmWork / ascents.Work(shape));

    // A number below the count that changes with the channel, and with nothing else.
    private int Turn(int count) =>
        (int)((BitConverter.DoubleToUInt64Bits(Link.Strengths[0]) * 0x9E3779B97F4A7C15 >> 33) % (uint)count);

    private void BeginStage()
    {
        stage.Reset();
        stage.Challenge(linear);
    }

    private int Starts(PlanShape shape)
    {
        var wanted = Link.Users == 1 && !shape.HasCommon
            ? 1
            : Tune.Starts * (Link.Users <= 3 ? 0.5 : Link.Users <= 4 ? 1.5 : 3) * (shape.KeepsPowerOrder ? 2 : 1);
        return (int)Math.Min(wanted, Math.Max(LeastStarts, ColdWork / ascents.Work(shape)));
    }

    private double Sweep(PlanShape shape, int firstStart, int starts, Champion champion)
    {
        var least = double.PositiveInfinity;
        for (var start = firstStart; start < firstStart + starts && !(ascents.IsOutOfTime && start > 0); start++)
        {
            least = Math.Min(least, ascents.FromSeed(shape, start, champion));
        }

        return least;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SearchGroups(bool mayGroup)
    {
        var (users, work) = (Link.Users, 0.0);
        groupings.Reset();
        groupings.Record(PlanShape.Lone, linear.Cost);
        for (var groups = mayGroup ? users - 1 : 1; groups > 0; groups--)
        {
            Try(groupings.Clustered(groups));
        }

        for (var turn = 0; mayGroup && turn < 10 * users && work < ColdWork && groupings.TryPropose(out var shape); turn++)
        {
            Try(shape);
        }

        for (var place = 0; place < 3 && groupings.TryRanked(place, out var shape); place++)
        {
            Sweep(shape, 1, shape == PlanShape.Lone ? 0 : Starts(shape) / 2, stage);
        }

        void Try(PlanShape shape)
        {
            work += ascents.Work(shape);
            groupings.Record(shape, Sweep(shape, 0, 1, stage));
        }
    }
}
