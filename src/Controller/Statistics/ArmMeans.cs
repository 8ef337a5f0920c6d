using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace NomaTestbed.Controller.Statistics;

/// <summary>An arm's mean measurements. NaN where it has none.</summary>
internal readonly record struct ArmMeans(double TransmitWatts, double RateBitsPerSecond, double DrawWatts)
{
    private const int FewestForASlope = 7;
    private const int FewestRuns = 3;

    public double GeeBitsPerJoule => RateBitsPerSecond / DrawWatts;

    /// <summary>
    /// Each arm's means on the channels that all arms met together. An arm that happened to meet better channels is
    /// corrected by regression on the channel score, which removes most of the fading's scatter and, since the order
    /// of the arms is random, shifts no mean.
    /// </summary>
    public static ArmMeans[] Of(IReadOnlyList<Observation> observations, IEnumerable<int> arms)
    {
        var usualScore = observations.Average(seen => seen.ChannelScore) ?? 0;
        var byArm = observations.ToLookup(seen => seen.Arm);
        return
        [
            .. arms.Select(arm => new ArmMeans(
                byArm[arm].Average(seen => seen.TransmitWatts) ?? double.NaN,
                MeanAt(usualScore, byArm[arm], seen => seen.RateBitsPerSecond),
                MeanAt(usualScore, byArm[arm], seen => seen.DrawWatts))),
        ];
    }

    /// <summary>The arms with enough rates and draws for an interval, in order.</summary>
    public static IEnumerable<int> MeasuredArms(IReadOnlyList<Observation> observations)
    {
        var runs = Jackknife.Runs(observations).ToList();
        return observations
            .Where(seen => seen is { RateBitsPerSecond: > 0, DrawWatts: > 0, TransmitWatts: > 0 })
            .GroupBy(seen => seen.Arm, seen => seen.Block)
            .Where(blocks => runs.Count(run => run.Overlaps(blocks)) >= FewestRuns)
            .Select(blocks => blocks.Key)
            .Order();
    }

    private static double MeanAt(double score, IEnumerable<Observation> arm, Func<Observation, double?> figure)
    {
        var measured = arm.Where(seen => figure(seen) is not null).ToList();
        double[] values = [.. measured.Select(seen => figure(seen)!.Value)];
        double[] offsets = [.. measured.Select(seen => (seen.ChannelScore ?? score) - score)];
        if (values.Length < FewestForASlope || offsets.StandardDeviation() <= 1e-9 * Math.Abs(score))
        {
            return values.Mean();
        }

        // The line can leave the data altogether when a few channels lie far from the rest.
        return Math.Clamp(Fit.Line(offsets, values).A, values.Min(), values.Max());
    }
}
