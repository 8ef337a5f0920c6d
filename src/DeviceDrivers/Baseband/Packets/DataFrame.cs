using System.Runtime.CompilerServices;
using NomaTestbed.DeviceDrivers.Baseband.Coding;

namespace NomaTestbed.DeviceDrivers.Baseband.Packets;

/// <summary>All that a receiver is told about a data frame: its length and each stream's scheme.</summary>
/// <param name="Rounds">Of one slot for each stream.</param>
internal sealed record DataFrame(FramePattern Pattern, int Rounds, PacketLayout[] Layouts)
{
    // Short frames let fresh weights in sooner. Each of these is the least that costs under about half a decibel.
    private const int LeastCells = 7000;
    private const int LeastPilotsPerSubband = 24;
    private const int GoodPacketBits = 1500;

    // A room with someone in it holds still for about this long. A frame gets twice that only to fit a short packet.
    private const double LongSeconds = 0.02;
    private const int ShortPacketBits = 200;
    private const int MostCells = 1 << 17;

    /// <summary>For each stream, the bits in a cell of each subband; null gives every cell those of its scheme.</summary>
    public byte[][]? BitsBySubband { get; init; }

    public int Streams => Layouts.Length;

    public int Slots => Rounds * Streams;

    public int Symbols => Slots * FramePattern.SlotSymbols;

    public int Cells => Slots * Pattern.Cells.Length;

    public int Samples => Symbols * Pattern.Grid.SymbolSamples;

    public double Seconds => Samples / Pattern.Grid.SampleRateHz;

    /// <param name="leastSinr">What the slowest stream that has packets is expected to reach.</param>
    public static int RoundsFor(FramePattern pattern, int streams, double leastSinr)
    {
        var (grid, roundCells) = (pattern.Grid, (double)streams * pattern.Cells.Length);
        var leastBitsPerCell = Math.Log2(1 + (leastSinr / 2));
        var forPackets = Math.Max(LeastCells, GoodPacketBits / leastBitsPerCell) / roundCells;
        var forPilots = (double)LeastPilotsPerSubband * grid.Subbands / (grid.Carriers * streams);
        var roundSeconds = streams * FramePattern.SlotSymbols * grid.SymbolSamples / grid.SampleRateHz;
        var longRounds = LongSeconds / roundSeconds;
        var most = Math.Clamp(Math.Ceiling(ShortPacketBits / leastBitsPerCell / roundCells), longRounds, 2 * longRounds);
        return (int)Math.Max(1, Math.Min(Math.Min(most, MostCells / roundCells), Math.Ceiling(Math.Max(forPackets, forPilots))));
    }

    /// <summary>The bits in each of a stream's cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<byte> BitsOf(int stream, Scratch<byte> buffer)
    {
        var (bits, subbands) = (buffer.Reserve(Cells), Pattern.CellSubbands);
        for (var cell = 0; cell < subbands.Length; cell++)
        {
            bits[cell] = BitsBySubband?[stream][subbands[cell]] ?? (byte)Layouts[stream].Scheme.BitsPerSymbol;
        }

        for (var slot = 1; slot < Slots; slot++)
        {
            Array.Copy(bits, 0, bits, slot * subbands.Length, subbands.Length);
        }

        return bits.AsSpan(0, Cells);
    }

    /// <summary>Picks a packet's scrambling, so that no packet passes as one of another stream or place.</summary>
    public static uint SeedOf(int stream, int packet) => (uint)((stream << 16) + packet + 1);
}
