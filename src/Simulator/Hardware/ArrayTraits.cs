namespace NomaTestbed.Simulator.Hardware;

internal sealed record ArrayTraits
{
    /// <summary>One for each antenna.</summary>
    public required IReadOnlyList<Amplifier> Amplifiers { get; init; }

    public required Receivers Receivers { get; init; }

    public int Subbands { get; init; } = 1;

    /// <summary>Null when the receivers count no packets.</summary>
    public PacketLink? Packets { get; init; }

    public double IdleWatts { get; init; }

    /// <summary>The draw of each chain that is switched on, whatever it sends.</summary>
    public double ChainWatts { get; init; }

    public required double PilotWattsPerAntenna { get; init; }

    /// <summary>At least the number of antennas, or their pilots cannot be orthogonal.</summary>
    public required int PilotSymbols { get; init; }

    /// <summary>One over the bandwidth. A pilot symbol lasts this for each subband.</summary>
    public required TimeSpan SymbolTime { get; init; }

    /// <summary>From the end of the pilots until the users' samples are back at the controller.</summary>
    public TimeSpan FeedbackDelay { get; init; }

    /// <summary>No data flows while the pilots do.</summary>
    public bool ChargesPilots { get; init; }

    /// <summary>Bits for each real and imaginary part of a beam; null for exact weights.</summary>
    public int? WeightBits { get; init; }

    /// <summary>A reference that no bench reaches: the sounding is exact, and holds until the next one.</summary>
    public bool HasPerfectCsi { get; init; }
}
