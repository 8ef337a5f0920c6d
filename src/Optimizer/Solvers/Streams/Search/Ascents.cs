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

    // A wide gap lets a climb travel far, and a narrow one keeps it near its start, which lies this share inside its limits.
    private const double ColdGap = 0.08;
    private const double ColdRoom = 0.1;
    private const double WarmGap = 0.01;
    private const double WarmRoom = 0.01;
    private const double Narrowing = 0.1;
    private const double LeastGap = 1e-8;
    private const int MaxSteps = 100;

    // An earlier answer is stale at half a seed's efficiency, and one of its beams is off below this share of the seed's power.
    private const double StaleCost = 0.7;
    private const double DeadShare = 1e-3;

    private const double UsualSteps = 10;
    private const double StepOverhead = 2e4;

    private readonly Decodings acts;
    private readonly Subspaces spaces;
    private readonly Climb climb;
    private readonly Seeds seeds;
    private readonly PowerRepair powers;
    private readonly Mosaic mosaic;
    private readonly Complex[] beam = new Complex[Problem.MaxAntennas];
    private Deadline deadline;

    public Ascents()
    {
        acts = new Decodings(Link);
        spaces = new Subspaces(Link, acts);
        climb = new Climb(Link, acts, spaces);
        seeds = new Seeds(Link, acts, spaces);
        mosaic = new Mosaic(Link, acts, spaces);
        powers = new PowerRepair(Link, acts);
    }

    public Downlink Link { get; } = new();

    /// <summary>Since the problem was loaded.</summary>
    public int NewtonSteps { get; private set; }

    /// <summary>About how many multiplications those steps took.</summary>
    public double Spent { get; private set; }

    /// <summary>The share of the objective that an answer may lack.</summary>
    public double Accuracy { get; set; }

    public bool IsOutOfTime => deadline.HasPassed;

    private Span<Complex> Beam => beam.AsSpan(0, Link.Dimension);

    public void Load(Problem problem, Aim aim, Deadline newDeadline)
    {
        Link.Load(problem, aim);
        (deadline, NewtonSteps, Spent) = (newDeadline, 0, 0);
        mosaic.Pieces.Reset();
    }

    /// <summary>About how many multiplications one ascent of this shape takes.</summary>
    public double Work(PlanShape shape)
    {
        Shape(shape);
        return UsualSteps * StepWork();
    }

    /// <summary>False when there is a champion, and this shape cannot beat it or the time is up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool MayWin(PlanShape shape, Champion champion)
    {
        if (!champion.Exists || deadline.HasPassed)
        {
            return !deadline.HasPassed || NewtonSteps == 0;
        }

        var problem = Link.Problem;
        var bitsPerJoule =
            Math.Exp(-champion.Cost) * problem.BandwidthHertz * (problem.Delivery?.PayloadShare ?? 1) / Math.Log(2);
        return Link.Aim != Aim.Efficiency || shape.Groups == champion.Shape.Groups
            || GroupBound.MayBeat(problem, shape, bitsPerJoule);
    }

    /// <summary>From the best subbands of the last few ascents, if they promise more than any of those did.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double FromMosaic(Champion champion)
    {
        if (!mosaic.IsPromising)
        {
            return double.PositiveInfinity;
        }

        Shape(mosaic.Pieces.Shape);
        for (var subband = 0; subband < Link.Subbands; subband++)
        {
            for (var stream = 0; stream < acts.Streams; stream++)
            {
                spaces.Enter(subband, stream, mosaic.Pieces.Beam(subband, stream), climb.Signals.Beam(subband, stream));
            }
        }

        mosaic.Pieces.Reset();
        powers.Repair(climb.Signals, WarmRoom);
        return Ascend(WarmGap, WarmRoom, champion);
    }

    /// <summary>From one of the <see cref="Seeds"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double FromSeed(PlanShape shape, int start, Champion champion)
    {
        Shape(shape);
        seeds.Sow(climb.Signals, start);
        powers.Repair(climb.Signals, ColdRoom);
        return Ascend(ColdGap, ColdRoom, champion);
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

        powers.Repair(climb.Signals, ColdRoom);
        return Ascend(ColdGap, ColdRoom, champion);
    }

    /// <summary>From the answer for a similar channel, unless that is stale.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Follow(PlanShape shape, Matrix<Complex> weights, Matrix<Complex>? common, Champion champion)
    {
        Shape(shape);
        seeds.Sow(climb.Signals, 0);
        powers.Repair(climb.Signals, WarmRoom);
        var seedCost = climb.Signals.Cost();
        for (var subband = 0; subband < Link.Subbands; subband++)
        {
            for (var stream = 0; stream < acts.Streams; stream++)
            {
                var isOwn = stream < Link.Users;
                Link.ToBeam(isOwn ? weights : common!, isOwn ? (subband * Link.Users) + stream : subband, subband, Beam);

                // Zero is a saddle that no step leaves, so a beam that was off gets a little of the seed's.
                var seeded = climb.Signals.Beam(subband, stream);
                if (shape.KeepsPowerOrder || ComplexMath.Power(Beam) > DeadShare * ComplexMath.Power(seeded))
                {
                    spaces.Enter(subband, stream, Beam, seeded);
                }
                else
                {
                    ComplexMath.Scale(seeded, Math.Sqrt(DeadShare));
                }
            }
        }

        powers.Repair(climb.Signals, WarmRoom);
        if (climb.Signals.Cost() < seedCost + StaleCost)
        {
            Ascend(WarmGap, WarmRoom, champion);
        }
    }

    private double StepWork()
    {
        double size = 2 * spaces.Width, border = acts.Count + Link.Chains;
        var elimination = ((size / 3) + (3 * border)) * (size + border) * (size + border);
        var steering = spaces.IsWhole ? 0 : 30 * size * Link.Users * Link.Dimension;
        return Link.Subbands * (StepOverhead + elimination + steering);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Shape(PlanShape shape)
    {
        acts.Load(shape);
        spaces.Load();
        climb.Signals.Reserve();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Ascend(double firstGap, double room, Champion champion)
    {
        if (!climb.TryBegin(firstGap) || (climb.SeeksFloors && !(TryMeetFloors(room) && climb.TryBegin(firstGap))))
        {
            return double.PositiveInfinity;
        }

        for (var steps = 0; steps < MaxSteps && TryAim(); steps++)
        {
            if (climb.IsCentred)
            {
                if (climb.LeastCost > champion.Cost - LeastUsefulGain)
                {
                    OfferPieces();
                    return climb.Signals.Cost() - (climb.Gap / 2);
                }

                if (climb.Gap <= Accuracy)
                {
                    break;
                }

                climb.Narrow(Math.Max(Accuracy, climb.Gap * Narrowing));
            }

            if (!climb.TryMove())
            {
                break;
            }
        }

        OfferPieces();
        return Offer(champion);
    }

    private void OfferPieces()
    {
        if (Link.Subbands > 1 && !acts.Shape.IsAimed)
        {
            mosaic.Offer(climb.Signals, climb.SharedPrices);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryMeetFloors(double room)
    {
        for (var steps = 0; steps < MaxSteps && climb.FloorShare < 1 + (room / 2) && TryAim(); steps++)
        {
            if (climb.IsCentred)
            {
                if (climb.FloorShare > 1 || climb.FloorShare * (1 + (3 * climb.Gap)) < 1 || climb.Gap < LeastGap)
                {
                    break;
                }

                climb.Narrow(climb.Gap * Narrowing);
            }

            if (!climb.TryMove(1 + room))
            {
                break;
            }
        }

        return climb.FloorShare > 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryAim()
    {
        (NewtonSteps, Spent) = (NewtonSteps + 1, Spent + StepWork());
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
