using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Fast;
using NomaTestbed.Optimizer.Solvers.Streams.Model;
using NomaTestbed.Optimizer.Solvers.Streams.Search;

namespace NomaTestbed.Optimizer.Designs;

/// <summary>The paper's plan: one chain by strength over the whole band, and the power order on every subband.</summary>
internal sealed class ChainDesign : IDesignSolver
{
    private readonly FastSolver fast = new();
    private StreamDesign? general;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TrySolve(Problem problem, in Attempt attempt, Solution solution)
    {
        if (attempt.RivalBitsPerJoule > 0
            && !GroupBound.MayBeat(problem, PlanShape.Chain(problem.Users), attempt.RivalBitsPerJoule))
        {
            return false;
        }

        if (!problem.IsPaperModel)
        {
            general ??= new StreamDesign(each => new Repertoire(PlanShape.Chain(each.Users) with { KeepsPowerOrder = true }));
            return general.TrySolve(problem, attempt, solution);
        }

        var weights = solution.ReuseWeights(problem.Users, problem.Antennas);
        var found = fast.TrySolve(problem, attempt.Aim, attempt.WarmWeights, attempt.Deadline, weights);
        solution.NewtonSteps += fast.NewtonSteps;
        if (found)
        {
            Evaluator.Evaluate(problem, weights, cancel: true, solution);
        }

        return found;
    }
}
