using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Baselines;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;
using NomaTestbed.Optimizer.Solvers.Streams.Search;

namespace NomaTestbed.Optimizer.Designs;

/// <summary>
/// Users kept apart on fixed beams, so that only the powers are left to choose. Zero-forcing keeps them apart in space. In
/// time sharing each of K users has the array to itself for 1/K of the time, on its matched beam. Powers are then means over
/// the whole frame, so a user's slot runs at K times its power.
/// </summary>
internal sealed class OrthogonalDesign(bool sharesTime) : IDesignSolver
{
    private readonly ZeroForcing zeroForcing = new();
    private readonly ParallelPowers closedForm = new(sharesTime);
    private PlanSearch? search;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TrySolve(Problem problem, in Attempt attempt, Solution solution)
    {
        var directions = solution.ReuseWeights(problem.Channel.RowCount, problem.Antennas);
        if (sharesTime)
        {
            problem.Channel.Conjugate(directions);
        }
        else if (!zeroForcing.TryAim(problem, directions))
        {
            var reason = problem.Users > problem.Antennas ? Reasons.TooFewAntennas : Reasons.RankDeficient;
            solution.SetNoAnswer(SolveStatus.Infeasible, reason);
            return false;
        }

        if (problem.IsPaperModel)
        {
            return closedForm.TrySolve(problem, attempt.Aim, directions, solution);
        }

        var shape = PlanShape.Lone with { IsAimed = true, SharesTime = sharesTime };
        search ??= new PlanSearch();
        if (search.TryLoad(problem, attempt.Aim, attempt.Deadline))
        {
            search.Weigh(shape, directions);
        }

        return search.TryFinish(shape, solution);
    }
}
