namespace NomaTestbed.Controller.Statistics;

/// <summary>
/// Intervals for anything computed from observations, by the jackknife. It leaves out runs of neighbouring blocks, so
/// that fading, drift and meter noise may be correlated in time.
/// </summary>
internal static class Jackknife
{
    private const int MostRuns = 20;

    public static Resampled<T> Of<T>(
        IReadOnlyList<Observation> observations,
        MeterAccuracy accuracy,
        Func<IReadOnlyList<Observation>, T> compute)
    {
        var leftOut = Runs(observations).Select(run => compute([.. observations.Where(seen => !run.Contains(seen.Block))]));
        var misread = accuracy.Errors(observations).Select(error => (Misread(error, sign: 1), Misread(error, sign: -1)));
        return new Resampled<T>(compute(observations), [.. leftOut], [.. misread]);

        T Misread(MeterError error, int sign) => compute(
        [
            .. observations.Select(seen =>
                seen with { DrawWatts = seen.DrawWatts + (sign * error(seen.Arm, seen.DrawWatts ?? 0)) }),
        ]);
    }

    /// <summary>The blocks, cut into runs of about equal length.</summary>
    public static IEnumerable<HashSet<int>> Runs(IEnumerable<Observation> observations)
    {
        var blocks = observations.Select(seen => seen.Block).Distinct().Order().ToList();
        var runs = Math.Min(blocks.Count, MostRuns);
        return blocks.Index()
            .GroupBy(block => block.Index * runs / blocks.Count, block => block.Item)
            .Select(Enumerable.ToHashSet);
    }
}
