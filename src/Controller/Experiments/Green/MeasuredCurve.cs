using NomaTestbed.Controller.Experiments.Measuring;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Experiments.Green;

/// <summary>A stage of rising powers, sorted into those that a peak can be found from and those that it cannot.</summary>
internal sealed class MeasuredCurve
{
    /// <summary>A power counts when the floors fit into it in at least this share of its cycles.</summary>
    public const double LeastFloorsFit = 0.5;

    private const int FewestPowers = 3;
    private const double LeastRise = 1.02;

    private readonly IReadOnlyList<Observation> observations;
    private readonly ILookup<int, Observation> byArm;
    private readonly MeterAccuracy accuracy;
    private readonly List<int> measuredArms;
    private readonly List<int> fittedArms = [];

    public MeasuredCurve(MeasuredStage measured, MeterAccuracy accuracy)
    {
        (var stage, observations) = measured;
        this.accuracy = accuracy;
        byArm = observations.ToLookup(seen => seen.Arm);
        measuredArms = [.. ArmMeans.MeasuredArms(observations)];
        var lastUnfit = Enumerable.Range(0, stage.Arms.Count).LastOrDefault(arm => FloorsFit(arm) < LeastFloorsFit, -1);
        UnfitWatts = lastUnfit < 0 ? null : stage.Arms[lastUnfit].BudgetWatts;
        foreach (var arm in measuredArms.Where(arm => arm > lastUnfit))
        {
            // An array that backs off for headroom sends the same at several budgets.
            IsCapped = fittedArms.Count > 0 && SentWatts(arm) < LeastRise * SentWatts(fittedArms[^1]);
            if (!IsCapped)
            {
                fittedArms.Add(arm);
            }
        }

        HighestBudgetWatts = fittedArms.Count > 0 ? stage.Arms[fittedArms[^1]].BudgetWatts : 0;
        Fits = fittedArms.Count >= FewestPowers ? EfficiencyCurve.Through(Means(fittedArms)) : null;
    }

    /// <summary>The highest power that the floors mostly did not fit into; null when they fitted into all.</summary>
    public double? UnfitWatts { get; }

    /// <summary>The array sent no more when it was asked for more than the highest power that counts.</summary>
    public bool IsCapped { get; }

    /// <summary>The budget of the highest power that counts.</summary>
    public double HighestBudgetWatts { get; }

    /// <summary>Null when too few powers count.</summary>
    public Resampled<EfficiencyCurve>? Fits { get; }

    public List<CurvePoint> Points(Func<double, double> modelledWatts)
    {
        var means = Means(measuredArms);
        return
        [
            .. measuredArms.Select((arm, index) => new CurvePoint(
                means.Whole[index].TransmitWatts,
                byArm[arm].Count(seen => seen is { RateBitsPerSecond: not null, DrawWatts: not null }),
                FloorsFit(arm) ?? 0,
                Share(arm, seen => seen.FloorsMet),
                fittedArms.Contains(arm),
                means.EstimateOf(sample => sample[index].RateBitsPerSecond),
                means.EstimateOf(sample => sample[index].DrawWatts),
                means.EstimateOf(sample => sample[index].GeeBitsPerJoule),
                modelledWatts(means.Whole[index].TransmitWatts))),
        ];
    }

    private Resampled<ArmMeans[]> Means(List<int> arms) =>
        Jackknife.Of(observations, accuracy, sample => ArmMeans.Of(sample, arms));

    private double? FloorsFit(int arm) => Share(arm, seen => seen.FloorsFit);

    private double? Share(int arm, Func<Observation, bool?> holds) =>
        byArm[arm].Select(holds).OfType<bool>().Average(held => (double?)(held ? 1 : 0));

    private double? SentWatts(int arm) => byArm[arm].Average(seen => seen.TransmitWatts);
}
