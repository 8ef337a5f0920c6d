using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;
using NomaTestbed.Optimizer.Solvers.Streams.Newton;

namespace NomaTestbed.Optimizer.Solvers.Streams.Search;

/// <summary>
/// Follows one start of one plan at a time to its local optimum, and gives it up once it is clear that it will not beat the
/// champion. Each ascent returns about the cost that it was heading for, or infinity if it never met the floors.
/// </summary>
internal sealed class Ascents
{
    // A later plan must win by this share, so that of two that are as good the simpler one is kept.
    private const double LeastUsefulGain = 1e-4;

    private const double UsualSteps = 15;
    private const double StepOverhead = 2e4;

    private readonly Decodings acts;
    private readonly Subspaces spaces;
    private readonly Climb climb;
    private readonly Seeds seeds;
    private readonly PowerRepair powers;
    private readonly Complex[] beam = new Complex[Problem.MaxAntennas];
    private Deadline deadline;

    public Ascents()
    {
        acts = new Decodings(Link);
        spaces = new Subspaces(Link, acts);
        climb = new Climb(Link, acts, spaces);
        seeds = new Seeds(Link, acts, spaces);
        powers = new PowerRepair(Link, acts);
    }

    public Downlink Link { get; } = new();

    /// <summary>Since the problem was loaded.</summary>
    public int NewtonSteps { get; private set; }

    /// <summary>The share of the objective that an answer may lack.</summary>
    public double Accuracy { get; set; }

    public bool IsOutOfTime => deadline.HasPassed;

    private Span<Complex> Beam => beam.AsSpan(0, Link.Dimension);

    public void Load(Problem problem, Aim aim, Deadline newDeadline)
    {
        Link.Load(problem, aim);
        (deadline, NewtonSteps) = (newDeadline, 0);
    }

    /// <summary>About how many multiplications one ascent of this shape takes.</summary>
    public double Work(PlanShape shape)
    {
        Shape(shape);
        double size = 2 * spaces.Width, border = acts.Count + Link.Chains;
        var elimination = ((size / 3) + (3 * border)) * (size + border) * (size + border);
        var steering = spaces.IsWhole ? 0 : 30 * size * Link.Users * Link.Dimension;
        return UsualSteps * Link.Subbands * (StepOverhead + elimination + steering);
    }

    /// <summary>From one of the <see cref="Seeds"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double FromSeed(PlanShape shape, int start, Champion champion)
    {
        Shape(shape);
        seeds.Sow(climb.Signals, start);
        powers.Repair(climb.Signals, Tune.ColdRoom);
        Tune.Log?.Invoke($"--- seed {start} {shape.Groups:x} {shape.HasCommon}");
        return Ascend(Tune.ColdGap, Tune.ColdRoom, champion);
    }

    /// <summary>From directions that stay as they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double AlongDirections(PlanShape shape, Matrix<Complex> directions, Champion champion)
    {
        Shape(shape);
        var amplitude = Math.Sqrt(seeds.LikelyWatts() / (Link.Subbands * Link.Users));
        for (var row = 0; row < directions.RowCount; row++)
        {
            var (subband, user) = Math.DivRem(row, Link.Users);
            var coordinates = climb.Signals.Beam(subband, user);
            Link.ToBeam(directions, row, subband, Beam);
            spaces.Enter(subband, user, Beam, coordinates);
            coordinates[0] = coordinates[0] == 0 ? 0 : amplitude;
        }

        powers.Repair(climb.Signals, Tune.ColdRoom);
        return Ascend(Tune.ColdGap, Tune.ColdRoom, champion);
    }

    /// <summary>From the answer for a similar channel, unless that is stale: worse than a seed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Follow(PlanShape shape, Matrix<Complex> weights, Matrix<Complex>? common, Champion champion)
    {
        Shape(shape);
        seeds.Sow(climb.Signals, 0);
        powers.Repair(climb.Signals, Tune.WarmRoom);
        var seedCost = climb.Signals.Cost();
        for (var subband = 0; subband < Link.Subbands; subband++)
        {
            for (var stream = 0; stream < acts.Streams; stream++)
            {
                var isOwn = stream < Link.Users;
                Link.ToBeam(isOwn ? weights : common!, isOwn ? (subband * Link.Users) + stream : subband, subband, Beam);

                // Zero is a saddle that no step leaves, so a beam that was off gets a little of the seed's.
                var seeded = climb.Signals.Beam(subband, stream);
                if (shape.KeepsPowerOrder || ComplexMath.Power(Beam) > Tune.Dead * ComplexMath.Power(seeded))
                {
                    spaces.Enter(subband, stream, Beam, seeded);
                }
                else
                {
                    ComplexMath.Scale(seeded, Math.Sqrt(Tune.Dead));
                }
            }
        }

        powers.Repair(climb.Signals, Tune.WarmRoom);
        Tune.Log?.Invoke($"--- warm {shape.Groups:x} {shape.HasCommon} {climb.Signals.Cost()} {seedCost}");
        if (climb.Signals.Cost() < seedCost + Tune.Stale)
        {
            Ascend(Tune.WarmGap, Tune.WarmRoom, champion);
        }
    }

    private void Shape(PlanShape shape)
    {
        acts.Load(shape);
        spaces.Load();
        climb.Signals.Reserve();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Ascend(double firstGap, double room, Champion champion)
    {
        Tune.Runs++;
        if (!climb.TryBegin(firstGap) || (climb.SeeksFloors && !(TryMeetFloors(room) && climb.TryBegin(firstGap))))
        {
            return double.PositiveInfinity;
        }

        for (var steps = 0; steps < Tune.MaxSteps && TryAim(); steps++)
        {
            if (climb.IsCentred)
            {
                var hope = climb.Signals.Cost() - (Tune.Hope * climb.Gap);
                if (hope > champion.Cost - LeastUsefulGain)
                {
                    return climb.Signals.Cost() - (climb.Gap / 2);
                }

                if (climb.Gap <= Accuracy)
                {
                    break;
                }

                climb.Narrow(Math.Max(Accuracy, climb.Gap * (climb.Gap > 1e-3 ? Tune.Narrow : Tune.LateNarrow)));
            }

            if (!climb.TryMove(0))
            {
                break;
            }
        }

        return Offer(champion);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryMeetFloors(double room)
    {
        for (var steps = 0; steps < Tune.MaxSteps && climb.FloorShare < 1 + (room / 2) && TryAim(); steps++)
        {
            if (climb.IsCentred)
            {
                if (climb.FloorShare > 1 || climb.FloorShare * (1 + (3 * climb.Gap)) < 1 || climb.Gap < 1e-8)
                {
                    break;
                }

                climb.Narrow(climb.Gap * Tune.Narrow);
            }

            if (!climb.TryMove(1 + room))
            {
                break;
            }
        }

        return climb.FloorShare > 1;
    }

    private bool TryAim()
    {
        NewtonSteps++;
        return !deadline.HasPassed && climb.TryAim();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Offer(Champion champion)
    {
        var cost = climb.Signals.Cost();
        if (cost < champion.Cost - (LeastUsefulGain / 2))
        {
            champion.Crown(acts.Shape, cost);
            for (var subband = 0; subband < Link.Subbands; subband++)
            {
                for (var stream = 0; stream < acts.Streams; stream++)
                {
                    spaces.Leave(subband, stream, climb.Signals.Beam(subband, stream), champion.Beam(subband, stream));
                }
            }
        }

        return cost;
    }
}
