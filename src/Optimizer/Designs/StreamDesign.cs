using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;
using NomaTestbed.Optimizer.Solvers.Streams.Search;

namespace NomaTestbed.Optimizer.Designs;

/// <summary>The best of all plans that have no more than these features. With groups goes the one chain of all users.</summary>
internal sealed class StreamDesign(PlanFeatures features) : IDesignSolver
{
    private readonly PlanSearch search = new();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TrySolve(Problem problem, in Attempt attempt, Solution solution)
    {
        if (search.TryLoad(problem, attempt.Aim, attempt.Deadline))
        {
            Search(problem, attempt, features & problem.Carries, mayChain: features.HasFlag(PlanFeatures.Groups));
        }

        return search.TryFinish(PlanShape.Lone, solution);
    }

    private void Search(Problem problem, in Attempt attempt, PlanFeatures carried, bool mayChain)
    {
        if (attempt.IsSketch)
        {
            search.Sketch(PlanShape.Lone, carried, mayChain);
        }
        else if (attempt.WarmWeights is { } weights)
        {
            var shape = attempt.WarmPlan is { } plan ? PlanShape.Of(plan) : PlanShape.Lone;
            var isAllowed = (shape.Needs(problem.Users) & ~carried) == 0 && (mayChain || shape.Groups == PlanShape.Lone.Groups);
            search.Follow(isAllowed ? shape : PlanShape.Lone, weights, attempt.WarmPlan?.CommonWeights);
            search.Challenge(carried, mayChain);
        }
        else
        {
            search.SearchAll(carried, mayChain);
        }
    }
}
