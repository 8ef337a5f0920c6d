using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Measuring;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Experiments.Green;

/// <summary>A stage of rising powers, sorted into those that a peak can be found from and those that it cannot.</summary>
internal sealed class MeasuredCurve
{
    // With fewer, the loop mostly runs its fallback, or stays silent, in place of the design.
    private const double LeastFloorsFit = 0.5;

    // Far below the peak the rate may collapse, which no low polynomial follows.
    private const double LeastShareOfPeak = 0.3;

    private readonly IReadOnlyList<Arm> arms;
    private readonly ILookup<int, Observation> byArm;
    private readonly List<int> measuredArms;
    private readonly List<int> usableArms;
    private readonly List<int> fittedArms;
    private readonly Resampled<ArmMeans[]> means;

    public MeasuredCurve(MeasuredStage measured, MeterAccuracy accuracy)
    {
        arms = measured.Stage.Arms;
        byArm = measured.Observations.ToLookup(seen => seen.Arm);
        NoAnswer = measured.Observations.Select(seen => seen.NoAnswer).OfType<string>().FirstOrDefault();

        // At one budget, whether the floors fit does not depend on the price.
        var atLimit = IsPriced ? measured.Observations : byArm[arms.Count - 1];
        FloorsMostlyFit = !(Share(atLimit, seen => seen.FloorsFit) < LeastFloorsFit);
        var lastUnfit = Enumerable.Range(0, IsPriced ? 0 : arms.Count).LastOrDefault(arm => FloorsFit(arm) < LeastFloorsFit, -1);
        UnfitWatts = lastUnfit < 0 ? null : arms[lastUnfit].BudgetWatts;

        measuredArms = [.. ArmMeans.MeasuredArms(measured.Observations)];
        means = measured.Means(measuredArms, accuracy);
        usableArms = measuredArms.FindAll(arm => arm > lastUnfit && MeansOf(arm) is { RateBitsPerSecond: > 0, DrawWatts: > 0 });
        var best = usableArms.Select(arm => MeansOf(arm).GeeBitsPerJoule).DefaultIfEmpty().Max();
        fittedArms = [.. usableArms.SkipWhile(arm => MeansOf(arm).GeeBitsPerJoule < LeastShareOfPeak * best && !IsProfiles(arm))];

        var places = fittedArms.ConvertAll(arm => measuredArms.IndexOf(arm));
        var fitted = means.Select(all => places.Select(place => all[place]).ToArray());
        var lacksProfiles = Enumerable.Range(0, arms.Count).Except(fittedArms).Any(IsProfiles);
        Fits = !lacksProfiles && EfficiencyCurve.DistinctPowers(fitted.Whole) >= EfficiencyCurve.FewestPowers
            ? EfficiencyCurve.Through(fitted)
            : null;
    }

    /// <summary>The arms differ in the price of power, and not in the budget.</summary>
    public bool IsPriced => arms.Any(arm => arm.Price is not null);

    /// <summary>At the highest budget.</summary>
    public bool FloorsMostlyFit { get; }

    /// <summary>The highest budget that the floors mostly did not fit into; null when they fitted into all.</summary>
    public double? UnfitWatts { get; }

    /// <summary>Why the design first had no answer; null when it always had one.</summary>
    public string? NoAnswer { get; }

    /// <summary>The highest power that counts is the most that the design and the bench will send.</summary>
    public bool ReachesLimit => fittedArms.Exists(arm => arm > 0 && arms[arm].IsExtreme && arm >= arms.Count - 2);

    /// <summary>The lowest power that counts is the least that the floors allow.</summary>
    public bool ReachesFloors => fittedArms.Exists(arm => arm < 2 && arms[arm].IsExtreme);

    /// <summary>The loop as the profile runs it is among the powers that count.</summary>
    public bool HasProfiles => fittedArms.Exists(IsProfiles);

    /// <summary>Null when too few powers count.</summary>
    public Resampled<EfficiencyCurve>? Fits { get; }

    /// <summary>Where on a fit the profile's model puts the loop. Its arm is missing only when it lies below the rest.</summary>
    public double Predicted(EfficiencyCurve fit) =>
        !IsPriced ? fit.ModelledPeak() : fittedArms.FindIndex(IsProfiles) is >= 0 and var own ? fit.Means[own].LogWatts : fit.Low;

    public IEnumerable<(int Arm, double LogWatts)> SentPowers() => usableArms.Select(arm => (arm, MeansOf(arm).LogWatts));

    public List<CurvePoint> Points() =>
    [
        .. measuredArms.Select((arm, index) => new CurvePoint(
            means.Whole[index].TransmitWatts,
            byArm[arm].Count(seen => seen.IsWhole()),
            FloorsFit(arm) ?? 0,
            Share(byArm[arm], seen => seen.FloorsMet),
            fittedArms.Contains(arm),
            means.EstimateOf(sample => sample[index].RateBitsPerSecond),
            means.EstimateOf(sample => sample[index].DrawWatts),
            means.EstimateOf(sample => sample[index].GeeBitsPerJoule),
            means.Whole[index].ModelledWatts)
        {
            IsProfiles = IsProfiles(arm),
        }).OrderBy(point => point.TransmitWatts),
    ];

    private static double? Share(IEnumerable<Observation> observations, Func<Observation, bool?> holds) =>
        observations.Select(holds).OfType<bool>().Average(held => (double?)(held ? 1 : 0));

    private bool IsProfiles(int arm) => IsPriced && arms[arm].Price is null;

    private ArmMeans MeansOf(int arm) => means.Whole[measuredArms.IndexOf(arm)];

    private double? FloorsFit(int arm) => Share(byArm[arm], seen => seen.FloorsFit);
}
