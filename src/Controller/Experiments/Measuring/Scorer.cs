using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Optimizer;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Measuring;

/// <summary>Solves yardsticks. A score must not depend on which arm met the channel.</summary>
internal sealed class Scorer
{
    private const int MostSubbands = 3;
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

    /// <summary>The mean over a few subbands, each taken as if the whole band were like it.</summary>
    public ChannelScore Of(LoopDesign yardstick, CycleGoal goal, Csi csi)
    {
        // The paper's model has by far the quickest solver, and a yardstick need only rank the channels.
        var model = goal.PowerModel;
        var chains = model.PaPerChain ? csi.Channel.ColumnCount : 1;
        var plain = goal with
        {
            Delivery = null,
            ChoosesAntennas = false,
            PowerModel = model with { PaPerChain = false, PaReferenceWatts = chains * model.PaReferenceWatts },
        };
        var count = Math.Min(MostSubbands, csi.Subbands);
        var scores = Enumerable.Range(0, count)
            .Select(place => ((2 * place) + 1) * csi.Subbands / (2 * count))
            .Select(subband => csi.Channel.SubMatrix(subband * csi.Users, csi.Users, 0, csi.Channel.ColumnCount))
            .Select(channel => Of(yardstick, plain.On(csi with { Channel = channel })))
            .ToList();
        return new ChannelScore(scores.Average(score => score.RateBitsPerSecond), scores.Average(score => score.TransmitWatts));
    }

    private ChannelScore Of(LoopDesign yardstick, Problem problem)
    {
        var solution = beamformer.Solve(problem, new() { Design = yardstick.Entry!.Design });
        var watts = Math.Max(solution.TransmitPowerWatts, LeastShareOfBudget * problem.PowerBudgetWatts);
        return solution.Weights is null ? new(0, problem.PowerBudgetWatts) : new(solution.SumRateBitsPerSecond, watts);
    }
}
