namespace NomaTestbed.Controller.Statistics;

/// <summary>Finds the step in which a meter counts from its readings alone, since few profiles would state it.</summary>
internal static class MeterResolution
{
    private const int MostSteps = 2000;
    private const double NarrowShare = 0.02;
    private const double OnStepShare = 0.1;

    // A supply's watts are a coarse current times a voltage whose last digit flickers.
    private const double FlickerShare = 0.002;

    // 95 % of a normal error with the variance of rounding, step² / 12.
    private const double RoundingShare = 0.57;

    /// <summary>The largest step that all readings are whole numbers of; 0 when it is too fine to matter.</summary>
    public static double StepWatts(IEnumerable<double> readings)
    {
        List<double> levels = [.. readings.Select(Math.Abs).Where(watts => watts > 0).Distinct().Order()];
        if (levels.Count < 2)
        {
            return levels is [var only] ? LastDigit(only) : 0;
        }

        // Readings that barely differ lie near a multiple of almost anything.
        if (levels[^1] - levels[0] < NarrowShare * levels[^1])
        {
            return levels.Zip(levels.Skip(1), (lower, higher) => higher - lower).Min();
        }

        return Enumerable.Range(1, MostSteps)
            .Select(steps => levels[0] / steps)
            .FirstOrDefault(step => levels.TrueForAll(watts =>
                Math.Abs(Math.IEEERemainder(watts, step)) <= Math.Min(OnStepShare * step, FlickerShare * watts)));
    }

    /// <summary>What rounding leaves in a long mean. Noise ahead of it wipes that out, once it nears half a step.</summary>
    /// <param name="noiseWatts">The standard deviation of the readings at a steady draw, rounding included.</param>
    public static double RoundingWatts(double stepWatts, double noiseWatts)
    {
        var dither = stepWatts > 0 ? Math.Max(0, Math.Pow(noiseWatts / stepWatts, 2) - (1.0 / 12)) : 0;
        return RoundingShare * stepWatts * Math.Exp(-2 * Math.PI * Math.PI * dither);
    }

    private static double LastDigit(double watts) => Enumerable.Range(0, 10)
        .Select(decimals => Math.Pow(10, -decimals))
        .FirstOrDefault(digit => Math.Abs(Math.IEEERemainder(watts, digit)) < 1e-3 * digit);
}
