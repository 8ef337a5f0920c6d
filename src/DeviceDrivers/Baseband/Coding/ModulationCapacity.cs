namespace NomaTestbed.DeviceDrivers.Baseband.Coding;

/// <summary>What a symbol of one modulation can carry in Gaussian noise, tabulated against the SINR in decibels.</summary>
internal sealed class ModulationCapacity
{
    private const double LeastDb = -45;
    private const double StepDb = 0.5;

    private static readonly ModulationCapacity[] ByPlanes = [new(2), new(4), new(6), new(8)];

    private readonly double[] bits;

    private ModulationCapacity(int bitsPerSymbol)
    {
        // The table ends while it still rises, well past the SINR at which the fastest code loses no packets.
        var mostDb = (3 * bitsPerSymbol) + 8;
        var steps = Enumerable.Range(0, (int)((mostDb - LeastDb) / StepDb) + 1);
        bits = [.. steps.Select(step => MutualInformation(bitsPerSymbol, Math.Pow(10, (LeastDb + (step * StepDb)) / 10)))];
    }

    public static ModulationCapacity Of(int bitsPerSymbol) => ByPlanes[(bitsPerSymbol / 2) - 1];

    /// <summary>The SINR of a flat channel that carries as much as these equal shares of a band do together.</summary>
    public double EffectiveSinr(ReadOnlySpan<double> sinrs)
    {
        var mean = 0.0;
        foreach (var sinr in sinrs)
        {
            mean += BitsAt(10 * Math.Log10(sinr)) / sinrs.Length;
        }

        return SinrFor(mean);
    }

    public double BitsAt(double sinrDb)
    {
        var position = sinrDb > LeastDb ? Math.Min((sinrDb - LeastDb) / StepDb, bits.Length - 1) : 0;
        var step = Math.Min((int)position, bits.Length - 2);
        return double.Lerp(bits[step], bits[step + 1], position - step);
    }

    /// <summary>The inverse of <see cref="BitsAt"/>, as a ratio.</summary>
    public double SinrFor(double information)
    {
        var found = Array.BinarySearch(bits, information);
        var below = Math.Clamp(found < 0 ? ~found - 1 : found, 0, bits.Length - 2);
        var steps = below + ((information - bits[below]) / (bits[below + 1] - bits[below]));
        return Math.Pow(10, (LeastDb + (steps * StepDb)) / 10);
    }

    /// <summary>A symbol's bits, less the doubt about each. The demapper judges every bit alone, and so does this.</summary>
    private static double MutualInformation(int bitsPerSymbol, double sinr)
    {
        const double NoiseStep = 0.5;
        var odds = new double[1 << (bitsPerSymbol / 2)];
        var spacing = 2 * Qam.HalfStep(bitsPerSymbol) * Math.Sqrt(2 * sinr);
        var doubt = 0.0;
        for (var noise = -7.0; noise <= 7; noise += NoiseStep)
        {
            var weight = NoiseStep * Math.Exp(-noise * noise / 2) / Math.Sqrt(2 * Math.PI);
            for (var sent = 0; sent < odds.Length / 2; sent++)
            {
                for (var level = 0; level < odds.Length; level++)
                {
                    var miss = noise + ((sent - level) * spacing);
                    odds[level] = Math.Exp(((noise * noise) - (miss * miss)) / 2);
                }

                doubt += weight * Doubt(odds, sent) / (odds.Length / 2);
            }
        }

        return bitsPerSymbol - (2 * doubt);
    }

    /// <summary>−log₂ of the chance given to each of the sent level's Gray-coded bits, summed.</summary>
    private static double Doubt(double[] odds, int sent)
    {
        var (all, chance) = (odds.Sum(), 1.0);
        for (var bit = 1; bit < odds.Length; bit *= 2)
        {
            var agreeing = 0.0;
            for (var level = 0; level < odds.Length; level++)
            {
                var differing = (level ^ sent) ^ ((level ^ sent) >> 1);
                agreeing += (differing & bit) == 0 ? odds[level] : 0;
            }

            chance *= agreeing / all;
        }

        return -Math.Log2(chance);
    }
}
