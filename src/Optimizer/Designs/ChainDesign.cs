using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Baselines;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Fast;
using NomaTestbed.Optimizer.Solvers.Streams.Model;
using NomaTestbed.Optimizer.Solvers.Streams.Search;

namespace NomaTestbed.Optimizer.Designs;

/// <summary>The paper's plan: one chain by strength over the whole band, and the power order on every subband.</summary>
internal sealed class ChainDesign : IDesignSolver
{
    private readonly FastSolver fast = new();
    private PlanSearch? search;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TrySolve(Problem problem, in Attempt attempt, Solution solution)
    {
        if (attempt.RivalBitsPerJoule > 0 && OneStream.BoundBitsPerJoule(problem) < attempt.RivalBitsPerJoule)
        {
            return false;
        }

        if (!problem.IsPaperModel)
        {
            return TrySolveAsStreams(problem, attempt, solution);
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

    private bool TrySolveAsStreams(Problem problem, in Attempt attempt, Solution solution)
    {
        var shape = PlanShape.Chain(problem.Users) with { KeepsPowerOrder = true };
        search ??= new PlanSearch();
        if (!search.TryLoad(problem, attempt.Aim, attempt.Deadline))
        {
            return search.TryFinish(shape, solution);
        }

        if (attempt.IsSketch)
        {
            search.Sketch(shape);
        }
        else
        {
            if (attempt.WarmWeights is { } weights)
            {
                search.Follow(shape, weights, common: null);
            }

            search.SearchOne(shape, isWarm: attempt.WarmWeights is not null);
        }

        return search.TryFinish(shape, solution);
    }
}
