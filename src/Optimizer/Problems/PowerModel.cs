namespace NomaTestbed.Optimizer.Problems;

/// <summary>
/// What a bench draws for a transmit power P: (reference / efficiency) · (P / reference)^exponent + static + N · per-antenna.
/// The default exponent of 1 is the paper's model, eq. (11); 0.5 is a class-B amplifier, and 0 a constant draw.
/// </summary>
/// <param name="PaEfficiency">The amplifiers' efficiency at <see cref="PaReferenceWatts"/>; at every power when linear.</param>
/// <param name="StaticWatts">The draw that depends on neither power nor antennas.</param>
/// <param name="PerAntennaWatts">The draw of each powered transmit chain.</param>
public sealed record PowerModel(double PaEfficiency, double StaticWatts, double PerAntennaWatts = 0)
{
    /// <summary>How the amplifiers' draw grows with transmit power.</summary>
    public double PaExponent { get; init; } = 1;

    /// <summary>The transmit power at which <see cref="PaEfficiency"/> holds.</summary>
    public double PaReferenceWatts { get; init; } = 1;

    /// <summary>
    /// Whether the power law holds for each powered chain's own power, and their draws add up, as in a class-B array.
    /// <see cref="PaReferenceWatts"/> is then one chain's power.
    /// </summary>
    public bool PaPerChain { get; init; }

    internal bool DependsOnSpread => PaPerChain && PaExponent != 1;

    /// <summary>The whole draw at this transmit power, spread evenly over this many powered chains.</summary>
    public double TotalWatts(double transmitWatts, int antennas) =>
        (DependsOnSpread && antennas > 0 ? antennas * AmplifierWatts(transmitWatts / antennas) : AmplifierWatts(transmitWatts))
        + StaticWatts + (antennas * PerAntennaWatts);

    /// <summary>The whole draw when the powered chains send these powers.</summary>
    internal double TotalWatts(ReadOnlySpan<double> chainWatts)
    {
        var sum = 0.0;
        foreach (var watts in chainWatts)
        {
            sum += DependsOnSpread ? AmplifierWatts(watts) : watts;
        }

        return (DependsOnSpread ? sum : AmplifierWatts(sum)) + StaticWatts + (chainWatts.Length * PerAntennaWatts);
    }

    internal double AmplifierWatts(double transmitWatts) => PaExponent == 1
        ? transmitWatts / PaEfficiency
        : PaReferenceWatts / PaEfficiency * Math.Pow(transmitWatts / PaReferenceWatts, PaExponent);
}
