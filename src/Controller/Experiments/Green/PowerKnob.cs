using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Measuring;
using NomaTestbed.Controller.Records;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Green;

/// <summary>
/// How a green test moves a design's power, by a setting in nats. A design that weighs the cost of power is told another
/// price, so that it still meets its floors in its own way. Any other design gets another budget.
/// </summary>
/// <param name="IsChain">Its users cancel in one chain, which decides the yardsticks.</param>
/// <param name="AnchorWatts">About what it sends at the profile's price; null to vary the budget.</param>
/// <param name="Top">The setting that about spends the limit.</param>
internal sealed record PowerKnob(LoopDesign Design, double LimitWatts, bool IsChain, double? AnchorWatts = null, double Top = 0)
{
    private const int Yardsticks = 4;
    private const double FreeNats = 4;

    public bool IsPriced => AnchorWatts is not null;

    /// <summary>The setting moves by about this much for each nat of power.</summary>
    public double Gearing => IsPriced ? 1.4 : 1;

    /// <summary>Whether the design may heed the power model. Only a survey can tell of an external one.</summary>
    public static bool MayWeighPower(LoopDesign design) => design.Entry is null or { Aim: Aim.Efficiency };

    /// <summary>The loop as the profile runs it.</summary>
    public Arm Profiles() => new(Design, LimitWatts);

    /// <summary>From <see cref="Top"/> on, the arm that spends all that the design will.</summary>
    public Arm At(double setting)
    {
        var isTop = setting >= Top;
        return AnchorWatts is { } anchor
            ? Profiles() with { Price = new Price(anchor, isTop ? Top + FreeNats : setting), IsExtreme = isTop }
            : Profiles() with { BudgetWatts = LimitWatts * Math.Exp(Math.Min(0, setting)), IsExtreme = isTop };
    }

    public double SettingOf(Arm arm) => IsPriced ? Math.Min(Top, arm.Price?.Shift ?? 0) : Math.Log(arm.BudgetWatts / LimitWatts);

    /// <summary>A stage of arms in rising order, a few of which also serve as its yardsticks.</summary>
    /// <param name="arms">Each with the logarithm of the power that it is meant to send.</param>
    public Stage StageOf(IReadOnlyList<(Arm Arm, double LogWatts)> arms, int blocks)
    {
        var marks = Enumerable.Range(0, Yardsticks)
            .Select(mark => arms[(int)Math.Round(mark * (arms.Count - 1.0) / (Yardsticks - 1))])
            .ToList();

        // The loss is counted from the profile's own arm, so that one is worth an exact score.
        if (IsPriced && arms.FirstOrDefault(arm => arm.Arm.Price is null) is { Arm: not null } own && !marks.Contains(own))
        {
            marks[own.LogWatts < (marks[1].LogWatts + marks[2].LogWatts) / 2 ? 1 : 2] = own;
        }

        return new Stage([.. arms.Select(arm => arm.Arm with { Yardstick = PlaceOf(arm.LogWatts) })], blocks)
        {
            SharesMargin = IsPriced,
            Yardsticks = marks.ConvertAll(mark => Scorer.YardstickFor(mark.Arm, IsChain, spendsBudget: !IsPriced)),
        };

        double PlaceOf(double logWatts) => marks.Zip(marks.Skip(1), (lower, upper) =>
            logWatts >= upper.LogWatts ? 1 : Math.Max(0, (logWatts - lower.LogWatts) / (upper.LogWatts - lower.LogWatts))).Sum();
    }
}
