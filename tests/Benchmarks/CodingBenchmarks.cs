using System.Numerics;
using System.Runtime.InteropServices;
using BenchmarkDotNet.Attributes;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using NomaTestbed.DeviceDrivers.Baseband.Coding;

namespace NomaTestbed.Benchmarks;

/// <summary>
/// Packets of about 4,096 bits, 0.5 dB above the SINR at which 3 % are lost, where a loop that adapts its scheme works.
/// An operation is one message bit, so 50 ns is 20 Mbit/s.
/// </summary>
public class CodingBenchmarks
{
    private const int Packets = 8;
    private const int Bits = Packets * PacketLayout.MostMessageBits;

    private readonly PacketCodec codec = new();
    private readonly LdpcDecoder decoder = new();
    private readonly CodingBaseline baseline = new();
    private readonly byte[] message = new byte[PacketLayout.MostMessageBits / 8];
    private PacketLayout layout;
    private Complex32[][] received = [];
    private float[][] softBits = [];
    private Complex32[] symbols = [];
    private float[] sinrs = [];
    private float[] amplitudes = [];
    private float[] weights = [];
    private float[] levels = [];
    private float[] planes = [];

    /// <summary>For −4, 0, 8, 15 and 22 dB.</summary>
    [Params(36, 44, 58, 72, 85)]
    public int SchemeIndex { get; set; }

    private Span<byte> Payload => message.AsSpan(0, layout.PayloadBytes);

    [GlobalSetup]
    public void SendPackets()
    {
        var (scheme, random) = (Scheme.All[SchemeIndex], new Random(1));
        layout = new PacketLayout(scheme, (int)(PacketLayout.MostMessageBits / scheme.Efficiency));
        var sinr = layout.SinrFor(0.03) * Math.Pow(10, 0.05);
        symbols = new Complex32[layout.Cells];
        sinrs = [.. Enumerable.Repeat((float)sinr, (2 * layout.Cells) + Vector<float>.Count)];
        (amplitudes, weights) = (new float[sinrs.Length], new float[sinrs.Length]);
        levels = [.. Enumerable.Repeat(1 << ((scheme.BitsPerSymbol / 2) - 1), sinrs.Length).Select(count => (float)count)];
        planes = new float[(layout.Cells * scheme.BitsPerSymbol) + Vector<float>.Count];
        var noise = new Normal(0, Math.Sqrt(0.5 / sinr), random);
        received = [.. Enumerable.Range(0, Packets).Select(_ => Send(random, noise))];
        softBits = [.. received.Select(packet =>
            codec.SoftBits(layout, 0, packet, sinrs.AsSpan(0, layout.Cells), []).ToArray())];
        if (Decode() != Packets || DecodeScalar() != Packets)
        {
            throw new InvalidOperationException("A decoder lost a packet.");
        }
    }

    [Benchmark(OperationsPerInvoke = PacketLayout.MostMessageBits)]
    public void Encode() => codec.Encode(layout, 0, Payload, symbols);

    /// <summary>From equalised symbols to a checked payload.</summary>
    [Benchmark(OperationsPerInvoke = Bits)]
    public void Receive()
    {
        foreach (var packet in received)
        {
            codec.TryDecode(layout, 0, packet, sinrs.AsSpan(0, layout.Cells), Payload);
        }
    }

    [Benchmark(OperationsPerInvoke = PacketLayout.MostMessageBits)]
    public void Demap()
    {
        MemoryMarshal.Cast<Complex32, float>(received[0]).CopyTo(amplitudes);
        sinrs.CopyTo(weights, 0);
        Qam.Demap(layout.Scheme.BitsPerSymbol / 2, 2 * layout.Cells, levels, amplitudes, weights, planes);
    }

    [Benchmark(OperationsPerInvoke = PacketLayout.MostMessageBits)]
    public void DemapScalar() =>
        CodingBaseline.Demap(layout.Scheme.BitsPerSymbol, MemoryMarshal.Cast<Complex32, float>(received[0]), sinrs, planes);

    [Benchmark(OperationsPerInvoke = Bits)]
    public int Decode()
    {
        var passed = 0;
        foreach (var soft in softBits)
        {
            passed += decoder.TryDecode(LdpcGraph.For(layout.Lifting), soft, message.AsSpan(0, 2 * layout.Lifting)) ? 1 : 0;
        }

        return passed;
    }

    [Benchmark(OperationsPerInvoke = Bits)]
    public int DecodeScalar() =>
        softBits.Count(soft => baseline.TryDecode(LdpcGraph.For(layout.Lifting), soft, message.AsSpan(0, 2 * layout.Lifting)));

    private Complex32[] Send(Random random, Normal noise)
    {
        random.NextBytes(Payload);
        Encode();
        return Array.ConvertAll(symbols, symbol => symbol + new Complex32((float)noise.Sample(), (float)noise.Sample()));
    }
}
