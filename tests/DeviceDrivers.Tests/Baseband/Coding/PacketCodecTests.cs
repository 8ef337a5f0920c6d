using System.Numerics;
using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Baseband.Coding;

namespace NomaTestbed.DeviceDrivers.Tests.Baseband.Coding;

public class PacketCodecTests
{
    private readonly PacketCodec codec = new();

    [Fact]
    public void The_crc_gives_the_published_check_value()
    {
        byte[] message = [.. "123456789"u8, 0, 0];

        PacketCrc.Seal(message);

        Assert.Equal([0x29, 0xB1], message[^2..]);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(37)]
    [InlineData(256)]
    public void A_codeword_meets_every_parity_check(int lifting)
    {
        var graph = LdpcGraph.For(lifting);

        var bits = new LdpcEncoder().Encode(graph, LdpcGraph.Rows, RandomBytes(2 * lifting)).ToArray();

        Assert.InRange(bits.Average(bit => (double)bit), 0.4, 0.6);
        foreach (var (row, edges) in graph.Edges.Index())
        {
            var ownColumn = new LdpcGraph.Edge(LdpcGraph.MessageColumns + row, Shift: 0);
            LdpcGraph.Edge[] all = row < LdpcGraph.CoreRows ? edges : [.. edges, ownColumn];
            var sums = Enumerable.Range(0, lifting)
                .Select(check => all.Sum(edge => bits[(edge.Column * lifting) + ((check + edge.Shift) % lifting)]));
            Assert.DoesNotContain(sums, int.IsOddInteger);
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(6)]
    [InlineData(8)]
    public void Soft_bits_are_those_of_a_search_over_the_whole_constellation(int bitsPerSymbol)
    {
        const int Count = 101;
        var planes = bitsPerSymbol / 2;
        var levels = Enumerable.Range(0, 1 << planes).Select(label => Level(bitsPerSymbol, label)).ToArray();
        var random = new Random(bitsPerSymbol);
        var amplitudes = Padded(Enumerable.Range(0, Count).Select(_ => (4 * random.NextSingle()) - 2));
        var sinrs = Padded(Enumerable.Range(0, Count).Select(_ => 50 * random.NextSingle()));
        var soft = Padded(new float[planes * Count]);

        Qam.Demap(planes, Count, Padded(Enumerable.Repeat(levels.Length / 2f, Count)), [.. amplitudes], [.. sinrs], soft);

        Assert.Equal(0.5, levels.Average(level => level * level), tolerance: 1e-6);
        var labelsInOrder = levels.Index().OrderBy(level => level.Item).Select(level => level.Index).ToArray();
        Assert.All(labelsInOrder.Zip(labelsInOrder[1..]), pair => Assert.Equal(1, int.PopCount(pair.First ^ pair.Second)));
        for (var bit = 0; bit < planes * Count; bit++)
        {
            var (plane, i) = Math.DivRem(bit, Count);
            double Nearest(int value) => levels.Where((_, label) => ((label >> plane) & 1) == value)
                .Min(level => Math.Pow(amplitudes[i] - level, 2));
            Assert.Equal(sinrs[i] * (Nearest(1) - Nearest(0)), soft[bit], tolerance: 1e-3);
        }
    }

    [Fact]
    public void Every_scheme_fills_any_number_of_cells_with_packets_that_come_back()
    {
        var random = new Random(1);
        foreach (var scheme in Scheme.All)
        {
            var layout = new PacketLayout(scheme, random.Next(56_000, 80_000) / (scheme.BitsPerSymbol * scheme.BitsPerSymbol));
            var cells = new Complex32[layout.Cells];
            var payloads = Enumerable.Range(0, layout.Packets).Select(seed => RandomBytes(layout.PayloadBytes, seed)).ToArray();
            foreach (var (packet, payload) in payloads.Index())
            {
                codec.Encode(layout, (uint)packet, payload, cells.AsSpan(layout.CellsOf(packet)));
            }

            Assert.NotEmpty(payloads);
            Assert.DoesNotContain(Complex32.Zero, cells);
            Assert.Equal(1, cells.Average(cell => cell.MagnitudeSquared), tolerance: 0.08);
            Assert.All(payloads, (payload, packet) =>
                Assert.Equal(payload, Decode(layout, (uint)packet, cells[layout.CellsOf(packet)], sinr: 1e4f)));
        }
    }

    [Fact]
    public void Another_streams_packet_does_not_pass()
    {
        var (layout, _, symbols) = Packet(scheme: 60, cells: 500);

        Assert.All(Enumerable.Range(1, 50), seed => Assert.Null(Decode(layout, (uint)seed, symbols, sinr: 100)));
    }

    [Theory]
    [InlineData(0, 100)]
    [InlineData(1, 0)]
    [InlineData(float.NaN, 100)]
    [InlineData(float.PositiveInfinity, 100)]
    [InlineData(1, float.NaN)]
    public void Silence_and_nonsense_do_not_pass(float gain, float sinr)
    {
        var (layout, _, symbols) = Packet(scheme: 60, cells: 500);

        Assert.Null(Decode(layout, 0, [.. symbols.Select(symbol => symbol * gain)], sinr));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(400)]
    [InlineData(650)]
    public void A_burst_that_is_marked_as_lost_is_filled_in(int firstLost)
    {
        var (layout, payload, symbols) = Packet(scheme: 57, cells: 1000);
        var sinrs = Enumerable.Repeat(100f, symbols.Length).ToArray();
        symbols.AsSpan(firstLost, 350).Fill(new Complex32(30, float.NaN));
        sinrs.AsSpan(firstLost, 350).Clear();
        var received = new byte[payload.Length];

        Assert.True(codec.TryDecode(layout, 0, symbols, sinrs, received));
        Assert.Equal(payload, received);
    }

    [Fact]
    public void A_packet_allocates_nothing()
    {
        var (layout, payload, symbols) = Packet(scheme: 70, cells: 900);
        var sinrs = Enumerable.Repeat(100f, symbols.Length).ToArray();
        double[] band = [50, 100];
        bool Cycle()
        {
            codec.Encode(layout, 1, payload, symbols);
            return codec.TryDecode(layout, 1, symbols, sinrs, payload) && LinkAdaptation.Choose(band, 900).Packets > 0;
        }

        // The runtime allocates now and then as it recompiles, so the least of several is taken.
        var allocated = Enumerable.Range(0, 20).Min(_ =>
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            return Cycle() ? GC.GetAllocatedBytesForCurrentThread() - before : -1;
        });

        Assert.Equal(0, allocated);
    }

    private static byte[] RandomBytes(int count, int seed = 0)
    {
        var bytes = new byte[count];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }

    private static float[] Padded(IEnumerable<float> values) => [.. values, .. new float[Vector<float>.Count]];

    private static float Level(int bitsPerSymbol, int label)
    {
        var amplitude = Padded([]);
        var signs = Enumerable.Range(0, bitsPerSymbol / 2).Select(plane => 1f - (2 * ((label >> plane) & 1)));
        Qam.Map(bitsPerSymbol / 2, count: 1, Padded([1 << ((bitsPerSymbol / 2) - 1)]), Padded(signs), amplitude);
        return amplitude[0];
    }

    private (PacketLayout Layout, byte[] Payload, Complex32[] Symbols) Packet(int scheme, int cells)
    {
        var layout = new PacketLayout(Scheme.All[scheme], cells);
        var (payload, symbols) = (RandomBytes(layout.PayloadBytes), new Complex32[cells]);
        codec.Encode(layout, 0, payload, symbols);
        return (layout, payload, symbols);
    }

    private byte[]? Decode(PacketLayout layout, uint seed, Complex32[] symbols, float sinr)
    {
        var payload = new byte[layout.PayloadBytes];
        return codec.TryDecode(layout, seed, symbols, [.. symbols.Select(_ => sinr)], payload) ? payload : null;
    }
}
