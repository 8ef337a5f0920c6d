using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Experiments.Sweeps;

/// <summary>Compares two points batch by batch. Batches of one number and round met the same channels and drift.</summary>
internal static class Pairing
{
    /// <summary>One point's measured GEE over the other's, with the delta method's interval; null with no pairs.</summary>
    public static Estimate? GeeRatio(IEnumerable<SweepEntry> runs, IEnumerable<SweepEntry> otherRuns)
    {
        var pairs = Numbered(runs)
            .Join(Numbered(otherRuns), own => own.Key, other => other.Key, (own, other) => (Own: own.Batch, Other: other.Batch))
            .ToList();
        var (own, other) = (Sum(pairs.Select(pair => pair.Own)), Sum(pairs.Select(pair => pair.Other)));
        if (!(own.RateBitsPerSecond > 0 && other.RateBitsPerSecond > 0))
        {
            return null;
        }

        var logRatio = Math.Log(own.RateBitsPerSecond / own.DrawWatts / (other.RateBitsPerSecond / other.DrawWatts));
        return Estimate.OfMean(pairs.Select(pair => logRatio + (pairs.Count * (Pull(pair.Own, own) - Pull(pair.Other, other)))))
            ?.Map(Math.Exp);
    }

    private static IEnumerable<((int Repeat, int? Number) Key, Batch Batch)> Numbered(IEnumerable<SweepEntry> runs) =>
        from run in runs
        from batch in run.Totals.Batches
        where batch.Number is not null
        select ((run.Repeat, batch.Number), batch);

    private static Batch Sum(IEnumerable<Batch> batches) => batches.Aggregate(
        new Batch(0, 0),
        (sum, next) => new Batch(sum.RateBitsPerSecond + next.RateBitsPerSecond, sum.DrawWatts + next.DrawWatts));

    // How far one batch pulls the logarithm of the GEE of them all.
    private static double Pull(Batch one, Batch all) =>
        (one.RateBitsPerSecond / all.RateBitsPerSecond) - (one.DrawWatts / all.DrawWatts);
}
