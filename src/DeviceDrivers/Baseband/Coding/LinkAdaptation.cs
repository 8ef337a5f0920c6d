namespace NomaTestbed.DeviceDrivers.Baseband.Coding;

/// <summary>Chooses a stream's scheme from its SINRs, one for each equal share of the band.</summary>
internal static class LinkAdaptation
{
    /// <summary>The curves are so steep that a lower rate of errors would cost more in payload than it saves.</summary>
    public const double DefaultErrorRate = 0.03;

    /// <summary>The most payload within the error rate. Failing that, the sturdiest scheme that fits a packet.</summary>
    public static PacketLayout Choose(ReadOnlySpan<double> sinrs, int cells, double maxErrorRate = DefaultErrorRate)
    {
        Span<double> flatSinrs = stackalloc double[4];
        for (var planes = 1; planes <= flatSinrs.Length; planes++)
        {
            flatSinrs[planes - 1] = ModulationCapacity.Of(2 * planes).EffectiveSinr(sinrs);
        }

        return ChooseAt(flatSinrs, cells, maxErrorRate);
    }

    /// <param name="flatSinrs">The effective SINR under each modulation, from QPSK to 256-QAM.</param>
    public static PacketLayout ChooseAt(ReadOnlySpan<double> flatSinrs, int cells, double maxErrorRate)
    {
        var best = new PacketLayout(Scheme.All[0], cells);
        for (var index = 0; index < Scheme.All.Count; index++)
        {
            var layout = new PacketLayout(Scheme.All[index], cells);
            var effectiveSinr = flatSinrs[(layout.Scheme.BitsPerSymbol / 2) - 1];
            if (layout.PayloadBits > best.PayloadBits
                && (best.Packets == 0 || layout.PacketErrorRate(effectiveSinr) <= maxErrorRate))
            {
                best = layout;
            }
        }

        return best;
    }

    /// <summary>The share of packets lost, if each packet's cells sample the whole band.</summary>
    public static double PacketErrorRate(in PacketLayout layout, ReadOnlySpan<double> sinrs) =>
        layout.PacketErrorRate(ModulationCapacity.Of(layout.Scheme.BitsPerSymbol).EffectiveSinr(sinrs));
}
