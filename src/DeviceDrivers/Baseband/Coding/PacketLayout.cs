namespace NomaTestbed.DeviceDrivers.Baseband.Coding;

/// <summary>How one stream fills its cells of one frame: with the fewest equal packets that the code's length allows.</summary>
internal readonly record struct PacketLayout
{
    public const int MostMessageBits = LdpcGraph.MessageColumns * LdpcGraph.MostLifting;

    public PacketLayout(Scheme scheme, int cells)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(cells);
        (Scheme, Cells) = (scheme, cells);
        const long ScaledPacket = (long)MostMessageBits * Scheme.EfficiencyScale;
        var packets = (int)Math.Max(1, (((long)cells * scheme.ScaledEfficiency) + ScaledPacket - 1) / ScaledPacket);
        var bits = (int)((long)(cells / packets) * scheme.ScaledEfficiency / Scheme.EfficiencyScale);
        var lifting = bits / LdpcGraph.MessageColumns;
        (Packets, Lifting) = lifting < LdpcGraph.LeastLifting ? (0, 0) : (packets, lifting);
    }

    public Scheme Scheme { get; }

    public int Cells { get; }

    /// <summary>Zero if the cells are too few for the shortest packet.</summary>
    public int Packets { get; }

    /// <summary>The code's lifting size Z. A message is 16·Z bits.</summary>
    public int Lifting { get; }

    /// <summary>Of each packet, without its CRC.</summary>
    public int PayloadBytes => Packets == 0 ? 0 : (MessageBits / 8) - PacketCrc.Bytes;

    /// <summary>Of all the packets.</summary>
    public int PayloadBits => Packets * PayloadBytes * 8;

    /// <summary>Message bits in each cell: the scheme's, less what whole packets leave over.</summary>
    public double Efficiency => (double)Packets * MessageBits / Cells;

    /// <summary>The least SINR at which any code could carry these messages in these cells.</summary>
    public double ShannonSinr => double.Exp2M1(Efficiency);

    private int MessageBits => LdpcGraph.MessageColumns * Lifting;

    public Range CellsOf(int packet) => (int)((long)packet * Cells / Packets)..(int)((packet + 1L) * Cells / Packets);

    /// <summary>The share of packets lost in white Gaussian noise, from the measured curves. With no packets, it is 1.</summary>
    public double PacketErrorRate(double sinr) =>
        Packets > 0 && sinr > 0 ? ErrorCurve.Of(Scheme, Lifting).ErrorRateAt(10 * Math.Log10(sinr / ShannonSinr)) : 1;

    /// <summary>The inverse of <see cref="PacketErrorRate"/>.</summary>
    public double SinrFor(double errorRate) => Packets > 0
        ? ShannonSinr * Math.Pow(10, ErrorCurve.Of(Scheme, Lifting).GapDbAt(errorRate) / 10)
        : double.PositiveInfinity;
}
