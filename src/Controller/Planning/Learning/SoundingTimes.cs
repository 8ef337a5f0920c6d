namespace NomaTestbed.Controller.Planning.Learning;

/// <summary>When the last soundings were, and how alike the channel was at those times, for a range of spectra.</summary>
internal sealed class SoundingTimes
{
    /// <summary>The soundings that a prediction rests on.</summary>
    public const int Kept = 8;

    private const int IntervalMemory = 32;

    /// <summary>A pause counts as no more than this many usual intervals.</summary>
    private const double LongestInterval = 4;

    /// <summary>Rays from a quarter circle that stand for all, which is enough at the lags that occur.</summary>
    private const int Rays = 12;

    private static readonly double[] RayCosines =
        [.. Enumerable.Range(0, Rays).Select(ray => Math.Cos(Math.PI / 2 * (ray + 0.5) / Rays))];

    /// <summary>
    /// The largest Doppler shift in turns per sounding, and whether the rays come from all around, which gives a flat spectrum,
    /// or from the horizon, which gives Clarke's. The shape matters only near half a turn, where the soundings alias.
    /// </summary>
    private static readonly (double Turns, bool IsClarke)[] Spectra =
    [
        (0, false), (0.002, false), (0.005, false),
        .. Enumerable.Range(0, 17).Select(step => (0.01 * Math.Pow(1.3, step), false)),
        .. Enumerable.Range(0, 20).Select(step => (0.3 + (0.02 * step), true)),
    ];

    private readonly List<double> seconds = [];
    private double usualInterval;
    private int intervals;

    public static int SpectrumCount => Spectra.Length;

    /// <returns>For each spectrum, the correlations among the earlier soundings and, last, this one.</returns>
    public double[][,] Add(double time)
    {
        if (seconds.Count > 0)
        {
            var interval = Math.Min(time - seconds[^1], usualInterval > 0 ? LongestInterval * usualInterval : double.MaxValue);
            intervals = Math.Min(intervals + 1, IntervalMemory);
            usualInterval += (interval - usualInterval) / intervals;
        }

        double[][,] correlations = [.. Enumerable.Range(0, SpectrumCount).Select(spectrum => With(time, spectrum))];
        seconds.Add(time);
        seconds.RemoveRange(0, Math.Max(0, seconds.Count - Kept));
        return correlations;
    }

    /// <summary>The correlations among the soundings and, last, a time after the newest.</summary>
    public double[,] Ahead(double aheadSeconds, int spectrum) => With(seconds[^1] + aheadSeconds, spectrum);

    // As a sum of rays it is a true correlation at any lag, so the filters' equations always have a solution.
    private static double BesselJ0(double radians)
    {
        var sum = 0.0;
        foreach (var cosine in RayCosines)
        {
            sum += Math.Cos(radians * cosine);
        }

        return sum / Rays;
    }

    // Only the lower triangle is filled.
    private double[,] With(double time, int spectrum)
    {
        var (turns, isClarke) = Spectra[spectrum];
        var radiansPerSecond = usualInterval > 0 ? Math.Tau * turns / usualInterval : 0;
        var correlations = new double[seconds.Count + 1, seconds.Count + 1];
        for (var later = 0; later <= seconds.Count; later++)
        {
            correlations[later, later] = 1;
            for (var earlier = 0; earlier < later; earlier++)
            {
                var radians = radiansPerSecond * ((later < seconds.Count ? seconds[later] : time) - seconds[earlier]);
                correlations[later, earlier] = radians == 0 ? 1 : isClarke ? BesselJ0(radians) : Math.Sin(radians) / radians;
            }
        }

        return correlations;
    }
}
