using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using NomaTestbed.DeviceDrivers.Baseband.Coding;

namespace NomaTestbed.DeviceDrivers.Tests.Baseband.Coding;

/// <summary>Sends random packets through seeded Gaussian noise.</summary>
internal sealed class NoisyLink(PacketLayout layout, int seed, byte[]? bitsByShare = null)
{
    // Drawing noise costs more than decoding it. Each packet adds two random stretches of this pool, which is as good.
    private static readonly Lazy<float[]> Pool = new(() =>
        [.. Normal.Samples(new Random(1), 0, 0.5).Take(1 << 21).Select(sample => (float)sample)]);

    private readonly Random random = new(seed);
    private readonly PacketCodec codec = new();
    private readonly Complex32[] symbols = new Complex32[layout.Cells / layout.Packets];
    private readonly float[] cellSinrs = new float[layout.Cells / layout.Packets];
    private readonly float[] noise = new float[2 * (layout.Cells / layout.Packets)];
    private readonly byte[] cellBits = CellBits(layout.Cells / layout.Packets, bitsByShare);
    private readonly byte[] sent = new byte[layout.PayloadBytes];
    private readonly byte[] received = new byte[layout.PayloadBytes];

    /// <summary>Packets that passed their CRC with another payload than was sent.</summary>
    public int WrongPackets { get; private set; }

    /// <summary>The fewest cells that give one packet of this lifting size.</summary>
    public static PacketLayout OnePacket(Scheme scheme, int lifting)
    {
        var layout = new PacketLayout(scheme, (int)Math.Ceiling(LdpcGraph.MessageColumns * lifting / scheme.Efficiency));
        return layout.Packets == 1 ? layout : new PacketLayout(scheme, layout.Cells - 1);
    }

    public double ErrorRate(int packets, params double[] sinrs) =>
        Enumerable.Range(0, packets).Count(_ => !Delivers(sinrs)) / (double)packets;

    /// <summary>Sends one packet, whose cells are shared out in equal runs among the SINRs.</summary>
    public bool Delivers(params ReadOnlySpan<double> sinrs)
    {
        var scrambling = (uint)random.Next();
        random.NextBytes(sent);
        codec.Encode(layout, scrambling, sent, symbols, cellBits);
        TensorPrimitives.Add(Stretch(), Stretch(), noise);
        for (var share = 0; share < sinrs.Length; share++)
        {
            var (first, end) = (share * symbols.Length / sinrs.Length, (share + 1) * symbols.Length / sinrs.Length);
            var parts = MemoryMarshal.Cast<Complex32, float>(symbols.AsSpan(first..end));
            var scale = (float)Math.Pow(sinrs[share], -0.5);
            TensorPrimitives.MultiplyAdd(noise.AsSpan(2 * first, parts.Length), scale, parts, parts);
            cellSinrs.AsSpan(first..end).Fill((float)sinrs[share]);
        }

        var passed = codec.TryDecode(layout, scrambling, symbols, cellSinrs, received, cellBits);
        var right = passed && received.AsSpan().SequenceEqual(sent);
        WrongPackets += passed && !right ? 1 : 0;
        return right;
    }

    private static byte[] CellBits(int cells, byte[]? shares) =>
    [
        .. (shares ?? []).SelectMany((bits, share) =>
            Enumerable.Repeat(bits, ((share + 1) * cells / shares!.Length) - (share * cells / shares.Length))),
    ];

    private ReadOnlySpan<float> Stretch() => Pool.Value.AsSpan(random.Next(Pool.Value.Length - noise.Length), noise.Length);
}
