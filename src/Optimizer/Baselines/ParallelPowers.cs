using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Baselines;

/// <summary>The best powers for narrowband users that are kept apart in space or in time.</summary>
internal sealed class ParallelPowers(bool sharesTime)
{
    private const double FullLoad = 1 + (Evaluator.Tolerance / 2);

    private readonly ParallelLinks links = new();
    private LimitedPowers? limitedPowers;

    /// <summary>False when the floors do not fit.</summary>
    /// <param name="problem">On the paper's model.</param>
    /// <param name="aim">What the powers are chosen for.</param>
    /// <param name="weights">The directions, which become the weights.</param>
    /// <param name="solution">Gets the answer.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TrySolve(Problem problem, Aim aim, Matrix<Complex> weights, Solution solution)
    {
        links.Aim(problem, weights, sharesTime ? problem.Users : 1);
        if (!TrySetFloors(problem, aim))
        {
            return false;
        }

        ChoosePowers(problem, efficient: aim == Aim.Efficiency);
        links.ToWeights(weights);
        solution.BeginPlan(weights, problem.Users);
        solution.SharesTime = sharesTime;
        Evaluator.Refigure(problem, solution);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TrySetFloors(Problem problem, Aim aim)
    {
        for (var user = 0; user < problem.Users; user++)
        {
            var floor = problem.MinSinr[user];
            var snr = sharesTime ? Evaluator.SinrOf(problem.Users * Evaluator.Nats(floor)) : floor;
            links.Watts[user] = links.LeastWatts[user] = snr > 0 && aim.KeepsFloors() ? snr / links.Gains[user] : 0;
        }

        return links.Load(problem) <= FullLoad;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ChoosePowers(Problem problem, bool efficient)
    {
        if (efficient)
        {
            WaterFilling.PourEfficiently(links, problem);
        }
        else
        {
            WaterFilling.Pour(links, problem.PowerBudgetWatts);
        }

        if (links.Load(problem) > FullLoad)
        {
            (limitedPowers ??= new LimitedPowers(links)).Choose(problem, efficient);
        }
    }
}
