using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Fast;

namespace NomaTestbed.Optimizer.Designs;

/// <summary>The paper's plan: one chain by strength over the whole band, and the power order on every subband.</summary>
internal sealed class ChainDesign : IDesignSolver
{
    private readonly FastSolver fast = new();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TrySolve(Problem problem, in Attempt attempt, Solution solution)
    {
        var weights = solution.ReuseWeights(problem.Channel.RowCount, problem.Antennas);
        var found = problem.Subbands == 1 && fast.TrySolve(problem, attempt.Aim, attempt.WarmWeights, attempt.Deadline, weights);
        solution.NewtonSteps += fast.NewtonSteps;
        if (found)
        {
            Evaluator.Evaluate(problem, weights, cancel: true, solution);
        }

        return found;
    }
}
