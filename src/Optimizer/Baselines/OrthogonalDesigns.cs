using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Baselines;

/// <summary>NOMA's rivals, which keep users apart in space or in time, under the same floors, limits and power model.</summary>
internal sealed class OrthogonalDesigns(bool sharesTime)
{
    private const double FullLoad = 1 + (Evaluator.Tolerance / 2);

    private readonly ParallelLinks links = new();
    private readonly ZeroForcing zeroForcing = new();
    private LimitedPowers? limitedPowers;

    /// <summary>False when there is no answer, and then the reason is set unless the floors are to blame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TrySolve(Problem problem, Aim aim, Solution solution)
    {
        var weights = solution.ReuseWeights(problem.Users, problem.Antennas);
        if (sharesTime)
        {
            TimeSharing.Point(problem, links, weights);
        }
        else if (!zeroForcing.TryAim(problem, links, weights))
        {
            var reason = problem.Users > problem.Antennas ? Reasons.TooFewAntennas : Reasons.RankDeficient;
            solution.SetNoAnswer(SolveStatus.Infeasible, reason);
            return false;
        }

        if (!TrySetFloors(problem, aim))
        {
            return false;
        }

        ChoosePowers(problem, efficient: aim == Aim.Efficiency);
        links.ToWeights(weights);
        Evaluator.Evaluate(problem, weights, cancel: false, solution);
        if (sharesTime)
        {
            TimeSharing.Rate(problem, links, solution);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TrySetFloors(Problem problem, Aim aim)
    {
        for (var user = 0; user < problem.Users; user++)
        {
            var snr = sharesTime ? TimeSharing.SlotFloor(problem, user) : problem.MinSinr[user];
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
