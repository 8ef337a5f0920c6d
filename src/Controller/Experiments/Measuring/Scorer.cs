using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Optimizer;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Measuring;

/// <summary>Solves yardsticks. A score must not depend on which arm met the channel.</summary>
internal sealed class Scorer
{
    private const double LeastShareOfBudget = 1e-12;

    private readonly Beamformer beamformer = new();

    /// <summary>The quick design that behaves most like this arm's.</summary>
    /// <param name="isChain">The arm's users cancel in one chain, or are too many for zero-forcing.</param>
    /// <param name="spendsBudget">The arm's design does not weigh the cost of power.</param>
    public static Arm YardstickFor(Arm arm, bool isChain, bool spendsBudget) => arm with
    {
        Design = (isChain, spendsBudget) switch
        {
            (true, true) => LoopDesign.Srm,
            (true, false) => LoopDesign.Gee,
            (false, true) => LoopDesign.Zf,
            (false, false) => LoopDesign.ZfGee,
        },
    };

    public Score Of(LoopDesign yardstick, Problem problem)
    {
        // A draw that goes chain by chain takes a slower solver, and a yardstick does as well with the even spread's.
        var model = problem.PowerModel;
        var chains = model.PaPerChain ? problem.Antennas : 1;
        model = model with { PaPerChain = false, PaReferenceWatts = chains * model.PaReferenceWatts };
        var solution = beamformer.Solve(problem with { PowerModel = model }, new() { Design = yardstick.Entry!.Design });
        return solution.Weights is null
            ? new Score(0, problem.PowerBudgetWatts)
            : new Score(
                solution.SumRateBitsPerSecond,
                Math.Max(solution.TransmitPowerWatts, LeastShareOfBudget * problem.PowerBudgetWatts));
    }
}
