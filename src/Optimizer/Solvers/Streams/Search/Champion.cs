using System.Numerics;
using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Search;

/// <summary>The best feasible plan so far.</summary>
internal sealed class Champion(Downlink link)
{
    private Complex[] beams = [];

    public PlanShape Shape { get; private set; }

    /// <summary>As <see cref="Signals.Cost"/>.</summary>
    public double Cost { get; private set; }

    public bool Exists { get; private set; }

    public Span<Complex> Beam(int subband, int stream) =>
        beams.AsSpan(((subband * (link.Users + 1)) + stream) * link.Dimension, link.Dimension);

    public void Reset()
    {
        Buffers.Reserve(ref beams, link.Subbands * (link.Users + 1) * link.Dimension);
        (Cost, Exists) = (double.PositiveInfinity, false);
    }

    /// <summary>Takes on a plan, whose beams are the caller's to fill.</summary>
    public void Crown(PlanShape shape, double cost) => (Shape, Cost, Exists) = (shape, cost, true);

    public void Silence(PlanShape shape)
    {
        Crown(shape, double.PositiveInfinity);
        beams.AsSpan().Clear();
    }

    /// <summary>Becomes the other, if that is better.</summary>
    public void Challenge(Champion other)
    {
        if (other.Exists && (!Exists || other.Cost < Cost))
        {
            Crown(other.Shape, other.Cost);
            other.beams.AsSpan(0, link.Subbands * (link.Users + 1) * link.Dimension).CopyTo(beams);
        }
    }

    /// <summary>Writes the plan into a solution, and evaluates it there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteTo(Solution solution)
    {
        var (problem, users) = (link.Problem, link.Users);
        var weights = solution.ReuseWeights(link.Subbands * users, problem.Antennas);
        var cancels = solution.BeginPlan(weights, users);
        var common = Shape.HasCommon ? solution.ReuseCommonWeights(link.Subbands, problem.Antennas) : null;
        for (var subband = 0; subband < link.Subbands; subband++)
        {
            for (var user = 0; user < users; user++)
            {
                link.ToWeights(Beam(subband, user), subband, weights, (subband * users) + user);
            }

            if (common is not null)
            {
                link.ToWeights(Beam(subband, users), subband, common, subband);
            }
        }

        if (Shape.KeepsPowerOrder)
        {
            Evaluator.Evaluate(problem, weights, cancel: true, solution);
            return;
        }

        for (var place = 0; place < users; place++)
        {
            for (var weaker = users - 1; weaker > place; weaker--)
            {
                if (Shape.GroupOf(link.Order[weaker]) == Shape.GroupOf(link.Order[place]))
                {
                    cancels[link.Order[place]].Add(link.Order[weaker]);
                }
            }
        }

        solution.SharesTime = Shape.SharesTime;
        Evaluator.FindChain(solution);
        Evaluator.Refigure(problem, solution);
    }
}
