using NomaTestbed.Controller.Statistics;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Reproduction;

/// <summary>The iterates of both algorithms on one channel.</summary>
internal sealed record Convergence(IReadOnlyList<Iteration> Sca, IReadOnlyList<Iteration> Dinkelbach);

/// <summary>Every result of a reproduction. Arrays are indexed by draw, so two contenders' entries pair up.</summary>
internal sealed record ReproductionData(
    int Draws,
    int Seed,
    IReadOnlyDictionary<(Setting Setting, Contender Contender), Outcome[]> Outcomes,
    IReadOnlyDictionary<Setting, OptimalityCheck[]> Checks,
    IReadOnlyList<Convergence> Convergence)
{
    public Outcome[] this[Setting setting, Contender contender] => Outcomes[(setting, contender)];

    /// <summary>
    /// No figure can be negative, though the symmetric interval of a skewed one can reach there.
    /// </summary>
    public Estimate Mean(Setting setting, Contender contender, Func<Outcome, double> figure) =>
        Estimate.OfMean(this[setting, contender].Select(figure)).GetValueOrDefault().Map(end => Math.Max(0, end));

    /// <summary>By what fraction one mean exceeds another, with an interval from the paired draws.</summary>
    public static Estimate Excess(IEnumerable<double> first, IEnumerable<double> second) =>
        Estimate.OfRatio(first.Zip(second))?.Map(ratio => ratio - 1) ?? new Estimate(double.NaN);

    /// <summary>By what fraction one contender's mean GEE exceeds its rival's.</summary>
    public Estimate Lead(Setting setting, Contender contender, Contender rival) => Excess(
        this[setting, contender].Select(outcome => outcome.GeeBitsPerJoule),
        this[setting, rival].Select(outcome => outcome.GeeBitsPerJoule));

    /// <summary>By what fraction a figure of GEE-Max changes from one setting to another.</summary>
    public Estimate Change(Setting from, Setting to, Func<Outcome, double> figure) =>
        Excess(this[to, Contender.GeeMax].Select(figure), this[from, Contender.GeeMax].Select(figure));
}
