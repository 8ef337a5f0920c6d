using NomaTestbed.Controller.Experiments.Green;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Tests.Experiments.Honesty;

/// <summary>One green test, and the truth about its bench.</summary>
internal sealed record Trial(GreenResult Result, double TrueWatts, double TrueLoss, bool IsClear)
{
    /// <summary>The power model is the bench's own, whatever the loop loses for other reasons.</summary>
    public bool IsModelRight { get; init; }

    public Verdict RightVerdict => IsModelRight || TrueLoss < Result.Tolerance ? Verdict.Confirmed : Verdict.Refuted;

    public double? WidthWatts => Result.IntervalWatts[1] - Result.IntervalWatts[0];

    /// <summary>A test that states no interval is neither right nor wrong about it, and is counted apart.</summary>
    public bool HasIntervals => Result.IntervalWatts is not [0, null];
}

/// <summary>How honest some trials were.</summary>
internal sealed record Tally(IReadOnlyList<Trial> Trials)
{
    private const double LeastCoverage = 0.9;
    private const double MostWrong = 0.05;
    private const double LeastDecided = 0.9;

    private double PowerCovered => Share(Bounded, trial => trial.Result.MeasuredWatts()!.Value.Covers(trial.TrueWatts));

    private double LossCovered => Share(Bounded, trial => trial.Result.Loss()!.Value.Covers(trial.TrueLoss));

    private double Wrong => Share(Trials, trial => trial.Result.Verdict != Verdict.Inconclusive && !IsRight(trial));

    private IEnumerable<Trial> Bounded => Trials.Where(trial => trial.HasIntervals);

    /// <summary>Each target that was missed.</summary>
    public IEnumerable<string> Faults()
    {
        (string Target, bool IsMissed)[] targets =
        [
            ("the green power's coverage", PowerCovered < LeastCoverage),
            ("the loss's coverage", LossCovered < LeastCoverage),
            ("wrong verdicts", Wrong > MostWrong),
            ("clear cases decided", Share(Trials.Where(trial => trial.IsClear), IsRight) < LeastDecided),
        ];
        return targets.Where(target => target.IsMissed).Select(target => target.Target);
    }

    public override string ToString() => $"{Trials.Count} seeds, {Bounded.Count()} with intervals; "
        + $"power {Trials[0].TrueWatts:G4} W covered {PowerCovered:P1}, "
        + $"off by {Bounded.Average(trial => (trial.Result.MeasuredGreenPowerWatts / trial.TrueWatts) - 1):P1}, "
        + $"width {Bounded.Average(trial => trial.WidthWatts / trial.TrueWatts):P1}; "
        + $"loss {Trials[0].TrueLoss:P2} covered {LossCovered:P1}, "
        + $"off by {Bounded.Average(trial => trial.Result.GeeLost - trial.TrueLoss):P2}, "
        + $"width {Bounded.Average(trial => trial.Result.GeeLostInterval?[1] - trial.Result.GeeLostInterval?[0]):P2}; "
        + $"right {Share(Trials, IsRight):P1}, wrong {Wrong:P1}";

    private static bool IsRight(Trial trial) => trial.Result.Verdict == trial.RightVerdict;

    // NaN for no trials, which misses no target.
    private static double Share(IEnumerable<Trial> trials, Func<Trial, bool> holds) =>
        trials.Average(trial => (double?)(holds(trial) ? 1 : 0)) ?? double.NaN;
}
