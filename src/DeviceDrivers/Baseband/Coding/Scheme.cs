namespace NomaTestbed.DeviceDrivers.Baseband.Coding;

/// <summary>A modulation and a code rate. Neighbouring schemes are 0.5 dB apart by Shannon's formula.</summary>
/// <param name="ScaledEfficiency">Message bits for each <see cref="EfficiencyScale"/> cells: whole, so both ends agree.</param>
internal sealed record Scheme(int Index, int BitsPerSymbol, int ScaledEfficiency)
{
    public const int EfficiencyScale = 1 << 16;

    /// <summary>From the sturdiest to the fastest.</summary>
    public static IReadOnlyList<Scheme> All { get; } = [.. Enumerable.Range(0, 90).Select(Numbered)];

    /// <summary>Message bits in each cell, the CRC among them.</summary>
    public double Efficiency => (double)ScaledEfficiency / EfficiencyScale;

    private static Scheme Numbered(int index)
    {
        // Each modulation takes over where it was measured to need no more SINR than the one before.
        var bitsPerSymbol = index switch
        {
            < 52 => 2,
            < 66 => 4,
            < 78 => 6,
            _ => 8,
        };
        var shannonDb = -23.2 + (0.5 * index);
        return new Scheme(index, bitsPerSymbol, (int)(EfficiencyScale * Math.Log2(1 + Math.Pow(10, shannonDb / 10))));
    }
}
