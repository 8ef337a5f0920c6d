using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;
using NomaTestbed.Optimizer.Solvers.Streams.Search;

namespace NomaTestbed.Optimizer.Designs;

/// <summary>The best of all the plans in a repertoire, which may depend on the problem.</summary>
internal sealed class StreamDesign(Func<Problem, Repertoire> plansFor) : IDesignSolver
{
    // A common stream that has faded to this would otherwise stay in the plan, carrying nothing.
    private const double FadedSinr = 1e-3;

    private readonly PlanSearch search = new();

    /// <summary>
    /// Plans with no more than these features, nor than the array's. With groups goes the one chain of all users.
    /// </summary>
    public static StreamDesign With(PlanFeatures features) => new(problem => new Repertoire(
        PlanShape.Lone,
        MaySplit: (features & problem.Carries & PlanFeatures.CommonStream) != 0,
        MayChain: (features & PlanFeatures.Groups) != 0,
        MayGroup: (features & problem.Carries & PlanFeatures.Groups) != 0));

    public bool TrySolve(Problem problem, in Attempt attempt, Solution solution)
    {
        var plans = plansFor(problem);
        if (search.TryLoad(problem, attempt.Aim, attempt.Deadline))
        {
            Search(plans, attempt);
        }

        return search.TryFinish(plans.Plainest, solution);
    }

    private void Search(Repertoire plans, in Attempt attempt)
    {
        var shape = attempt.WarmPlan is { } plan ? PlanShape.Of(plan) : plans.Plainest;
        if (attempt.WarmPlan is { StreamSinr: [.., < FadedSinr] })
        {
            shape = shape with { HasCommon = false };
        }

        if (attempt.IsSketch)
        {
            search.Sketch(plans, shape);
        }
        else if (attempt.WarmWeights is { } weights)
        {
            search.SearchWarm(plans, shape, weights, attempt.WarmPlan?.CommonWeights);
        }
        else
        {
            search.SearchCold(plans);
        }
    }
}
