using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;
using static NomaTestbed.Optimizer.Numerics.LaneMath;

namespace NomaTestbed.Optimizer.Solvers.Fast;

/// <summary>
/// A point of the search in each lane, and its constraints. The variables are the beams and the streams' rates. In a lane that
/// seeks the least load, the rates stay on their floors, and the load is a variable in their place.
/// </summary>
internal sealed unsafe class Iterate(ScaledProblem problem)
{
    // Without a floor, a bound below zero keeps the stream's constraints out of the way.
    private const double NoFloorRate = -1;

    private readonly double[] floorRates = new double[Problem.MaxUsers];
    private readonly LaneMatrix byUser = new();
    private Lanes load;
    private bool countsDraw;

    public LaneBeams Beams { get; } = new(problem);

    public Constraints Constraints { get; } = new(problem);

    /// <summary>The mask of the lanes whose goal is <see cref="Goal.LeastLoad"/>.</summary>
    public Lanes SeeksLoad { get; private set; }

    /// <summary>The sum of the rates, or the load. Its logarithm is in the objective, so it must stay positive.</summary>
    public Lanes Total { get; private set; }

    private Lanes* Rates => byUser[0];

    /// <summary>
    /// Follows the problem as it is now loaded. The goal is that of the lanes which do not seek the least load.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset(Goal goal)
    {
        countsDraw = goal == Goal.Efficiency;
        Beams.Reset();
        Constraints.Reset(limits: Beams.LimitedAntennas + 1);
        byUser.Reset(2, problem.Users);
        for (var j = 0; j < problem.Users; j++)
        {
            floorRates[j] = problem.Floors[j] > 0 ? Evaluator.Nats(problem.Floors[j]) : NoFloorRate;
            Constraints.Floors[j].NaturalSize = All(Math.Min(problem.Floors[j], 1));
        }
    }

    /// <summary>
    /// Starts the fresh lanes from their beams, which keep the order and the floors, with the other variables a share inside
    /// their bounds.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Start(Lanes fresh, Lanes seeksLoad, Lanes room)
    {
        SeeksLoad = seeksLoad;
        Beams.Measure();
        EvaluateReception();
        load = Choose(fresh, Choose(seeksLoad, Beams.Load * (Lanes.One + room), Lanes.One), load);
        for (var j = 0; j < problem.Users; j++)
        {
            var rate = All(double.PositiveInfinity);
            for (var k = 0; k <= j; k++)
            {
                rate = Smaller(rate, Constraints.Decodings(j)[k].Value);
            }

            var floor = All(floorRates[j]);
            Rates[j] = Choose(fresh, Choose(seeksLoad, floor, rate - Smaller(room * rate, (rate - floor) * 0.5)), Rates[j]);
        }

        EvaluateMargins();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Move(NewtonStep step, Lanes length)
    {
        Lanes* parts = Beams.Parts[0], changes = step.Beams[0];
        for (nint at = (problem.Users * Beams.Width) - 1; at >= 0; at--)
        {
            parts[at] = MultiplyAdd(length, changes[at], parts[at]);
        }

        for (var j = 0; j < problem.Users; j++)
        {
            Rates[j] += length * step.Rates[0][j];
        }

        Beams.Measure();

        // A load variable that runs ahead of the beams' real load can fall to zero, and the search would stall there.
        load = Choose(SeeksLoad, Larger(load + (length * step.Load), Beams.Load), load);
        EvaluateReception();
        EvaluateMargins();
    }

    /// <summary>The objective, with the rates or the load as the variables have them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes Objective()
    {
        var draw = countsDraw ? AmplifierDraw() + All(problem.Loss) : Lanes.One;
        Lanes top = Choose(SeeksLoad, Total, draw), bottom = Choose(SeeksLoad, Lanes.One, Total);
        return LogRatio(top, bottom, top - bottom);
    }

    /// <summary>The objective's slope in the total power.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes PowerPrice()
    {
        var draw = AmplifierDraw();
        return countsDraw ? ~SeeksLoad & (draw * problem.PaExponent / (Beams.Power * (draw + All(problem.Loss)))) : Lanes.Zero;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes AmplifierDraw()
    {
        var draw = Beams.Power;
        for (var lane = 0; lane < Count && countsDraw && problem.PaExponent != 1; lane++)
        {
            Lane(ref draw, lane) = problem.AmplifierDraw(Lane(ref draw, lane));
        }

        return draw;
    }

    // The order constraints, and the rates that the users can decode. EvaluateMargins takes the streams' rates from those.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EvaluateReception()
    {
        var (users, listeners) = (problem.Users, Constraints.Listeners);
        var interference = byUser[1];
        for (var j = 0; j < users; j++)
        {
            Lanes* heard = Beams.Powers[j], earlier = Beams.Powers[j - 1];
            for (var k = 0; k < users; k++)
            {
                interference[k] = j > 0 ? interference[k] + earlier[k] : Lanes.One;
            }

            var decoding = Constraints.Decodings(j);
            for (var k = 0; k <= j; k++, decoding++)
            {
                Lanes own = heard[k], noise = interference[k], all = noise + own;
                var share = decoding->NaturalSize = own * (decoding->OwnSlope = Lanes.One / all);
                (decoding->EarlierSlope, decoding->Value) = (-share / noise, LogRatio(all, noise, own));
            }

            var order = Constraints.Orders(j);
            for (var k = 0; k < listeners && j > 0; k++, order++)
            {
                Lanes own = Lanes.One + heard[k], before = Lanes.One + earlier[k];
                (order->OwnSlope, order->EarlierSlope) = (Lanes.One / own, All(-1) / before);
                (order->NaturalSize, order->Value) = (heard[k] * order->OwnSlope, LogRatio(own, before, heard[k] - earlier[k]));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EvaluateMargins()
    {
        var sumRate = Lanes.Zero;
        for (var j = 0; j < problem.Users; j++)
        {
            sumRate += Rates[j];
        }

        Total = Choose(SeeksLoad, load, sumRate);
        for (var j = 0; j < problem.Users; j++)
        {
            var (rate, isSilent) = (Rates[j], j >= Constraints.Listeners);
            var decoding = Constraints.Decodings(j);
            for (var k = 0; k <= j; k++, decoding++)
            {
                (decoding->Value, decoding->NaturalSize) = (decoding->Value - rate, isSilent ? Total : decoding->NaturalSize);
            }

            Constraints.Floors[j].Value = Choose(SeeksLoad, Lanes.One, rate - All(floorRates[j]));
        }

        var limit = Constraints.Limits;
        for (var index = 0; index <= Beams.LimitedAntennas; index++, limit++)
        {
            (limit->OwnSlope, limit->NaturalSize) = (All(-Beams.LoadPerPower(index)), load);
            limit->Value = MultiplyAdd(limit->OwnSlope, Beams.Limited[index], load);
        }
    }
}
