namespace NomaTestbed.Controller.Planning.Learning;

/// <summary>When the last soundings were, and how alike the channel was at those times, for a range of Dopplers.</summary>
internal sealed class SoundingTimes
{
    /// <summary>The soundings that a prediction rests on.</summary>
    public const int Kept = 8;

    private const int IntervalMemory = 32;

    /// <summary>A pause counts as no more than this many usual intervals.</summary>
    private const double LongestInterval = 4;

    /// <summary>Largest Doppler shifts in turns per sounding, from a still channel to one that is sounded too seldom.</summary>
    private static readonly double[] Dopplers =
        [0, 0.002, 0.005, .. Enumerable.Range(0, 17).Select(step => 0.01 * Math.Pow(1.3, step))];

    private readonly List<double> seconds = [];
    private double usualInterval;
    private int intervals;

    public static int DopplerCount => Dopplers.Length;

    /// <returns>For each Doppler, the correlations among the earlier soundings and, last, this one.</returns>
    public double[][,] Add(double time)
    {
        if (seconds.Count > 0)
        {
            var interval = Math.Min(time - seconds[^1], usualInterval > 0 ? LongestInterval * usualInterval : double.MaxValue);
            intervals = Math.Min(intervals + 1, IntervalMemory);
            usualInterval += (interval - usualInterval) / intervals;
        }

        double[][,] correlations = [.. Enumerable.Range(0, DopplerCount).Select(doppler => With(time, doppler))];
        seconds.Add(time);
        seconds.RemoveRange(0, Math.Max(0, seconds.Count - Kept));
        return correlations;
    }

    /// <summary>The correlations among the soundings and, last, a time after the newest.</summary>
    public double[,] Ahead(double aheadSeconds, int doppler) => With(seconds[^1] + aheadSeconds, doppler);

    // A flat Doppler spectrum assumes the least about a channel of which only the largest shift is known. Only the lower
    // triangle is filled.
    private double[,] With(double time, int doppler)
    {
        var radiansPerSecond = usualInterval > 0 ? Math.Tau * Dopplers[doppler] / usualInterval : 0;
        var correlations = new double[seconds.Count + 1, seconds.Count + 1];
        for (var later = 0; later <= seconds.Count; later++)
        {
            correlations[later, later] = 1;
            for (var earlier = 0; earlier < later; earlier++)
            {
                var radians = radiansPerSecond * ((later < seconds.Count ? seconds[later] : time) - seconds[earlier]);
                correlations[later, earlier] = radians == 0 ? 1 : Math.Sin(radians) / radians;
            }
        }

        return correlations;
    }
}
