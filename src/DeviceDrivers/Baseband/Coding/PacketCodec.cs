using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband.Coding;

/// <summary>
/// Turns one packet into symbols and back: CRC, LDPC code, repetition, scrambling, QAM and interleaving (docs/coding.md).
/// It owns its workspace, so each thread needs its own, and it allocates only for a packet size that it has not met.
/// </summary>
internal sealed class PacketCodec
{
    private readonly LdpcEncoder encoder = new();
    private readonly LdpcDecoder decoder = new();
    private readonly byte[] messageBytes = new byte[PacketLayout.MostMessageBits / 8];
    private readonly float[] codeword = new float[LdpcGraph.SentColumns * LdpcGraph.MostLifting];
    private float[] planes = [];
    private float[] amplitudes = [];
    private float[] amplitudeSinrs = [];

    /// <summary>Fills a packet's cells with symbols of unit mean power. To cancel a packet, encode it again.</summary>
    /// <param name="seed">Chooses the scrambling. Streams that a receiver must tell apart need different seeds.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Encode(in PacketLayout layout, uint seed, ReadOnlySpan<byte> payload, Span<Complex32> symbols)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(payload.Length, layout.PayloadBytes);
        var sentBits = Prepare(layout, symbols.Length);
        var message = messageBytes.AsSpan(0, payload.Length + PacketCrc.Bytes);
        payload.CopyTo(message);
        PacketCrc.Seal(message);

        var graph = LdpcGraph.For(layout.Lifting);
        var bits = encoder.Encode(graph, graph.RowsFor(sentBits), message)[(LdpcGraph.UnsentColumns * graph.Lifting)..];
        var signs = codeword.AsSpan(0, bits.Length);
        TensorPrimitives.ConvertTruncating(bits, signs);
        TensorPrimitives.Multiply(signs, -2, signs);
        TensorPrimitives.Add(signs, 1, signs);
        Scrambler.Spread(signs, seed, planes.AsSpan(0, sentBits));
        Qam.Map(layout.Scheme.BitsPerSymbol, 2 * symbols.Length, planes, amplitudes);

        var (cell, stride) = (0, StrideFor(symbols.Length));
        foreach (var symbol in MemoryMarshal.Cast<float, Complex32>(amplitudes.AsSpan(0, 2 * symbols.Length)))
        {
            symbols[cell] = symbol;
            cell = Next(cell, stride, symbols.Length);
        }
    }

    /// <summary>Whether a packet passed its CRC. If not, the payload is a best guess, for counting bit errors.</summary>
    /// <param name="symbols">A packet's cells, each divided by its channel.</param>
    /// <param name="sinr">One over the variance of each symbol's noise, or zero for a symbol that was lost.</param>
    public bool TryDecode(
        in PacketLayout layout, uint seed, ReadOnlySpan<Complex32> symbols, ReadOnlySpan<float> sinr, Span<byte> payload)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(payload.Length, layout.PayloadBytes);
        var soft = SoftBits(layout, seed, symbols, sinr);
        var message = messageBytes.AsSpan(0, payload.Length + PacketCrc.Bytes);
        var hasPassed = decoder.TryDecode(LdpcGraph.For(layout.Lifting), soft, message);
        message[..payload.Length].CopyTo(payload);
        return hasPassed;
    }

    /// <summary>ln(P(0) / P(1)) for the codeword's sent columns, valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<float> SoftBits(
        in PacketLayout layout, uint seed, ReadOnlySpan<Complex32> symbols, ReadOnlySpan<float> sinr)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(sinr.Length, symbols.Length);
        var sentBits = Prepare(layout, symbols.Length);
        var inOrder = MemoryMarshal.Cast<float, Complex32>(amplitudes.AsSpan(0, 2 * symbols.Length));
        var weights = amplitudeSinrs;
        var (cell, stride) = (0, StrideFor(symbols.Length));
        for (var i = 0; i < inOrder.Length; i++)
        {
            inOrder[i] = symbols[cell];
            weights[2 * i] = weights[(2 * i) + 1] = sinr[cell];
            cell = Next(cell, stride, symbols.Length);
        }

        Qam.Demap(layout.Scheme.BitsPerSymbol, 2 * symbols.Length, amplitudes, weights, planes);

        var graph = LdpcGraph.For(layout.Lifting);
        var columns = LdpcGraph.MessageColumns + graph.RowsFor(sentBits) - LdpcGraph.UnsentColumns;
        var soft = codeword.AsSpan(0, columns * graph.Lifting);
        Scrambler.Gather(planes.AsSpan(0, sentBits), seed, soft);
        return soft;
    }

    /// <summary>Steps near the golden section spread any run of cells most evenly over the codeword.</summary>
    private static int StrideFor(int cells)
    {
        var stride = (int)(cells * 382L / 1000);
        while (Euclid.GreatestCommonDivisor(stride, cells) != 1)
        {
            stride++;
        }

        return stride;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Next(int cell, int stride, int cells)
    {
        var wrapped = cell + stride - cells;
        return wrapped + ((wrapped >> 31) & cells);
    }

    private static void Reserve(ref float[] buffer, int length)
    {
        if (buffer.Length < length + Vector<float>.Count)
        {
            buffer = new float[BitOperations.RoundUpToPowerOf2((uint)(length + Vector<float>.Count))];
        }
    }

    /// <returns>How many coded bits the packet's cells carry.</returns>
    private int Prepare(in PacketLayout layout, int cells)
    {
        ArgumentOutOfRangeException.ThrowIfZero(layout.Packets);
        ArgumentOutOfRangeException.ThrowIfLessThan(cells, layout.Cells / layout.Packets);
        var sentBits = cells * layout.Scheme.BitsPerSymbol;
        Reserve(ref planes, sentBits);
        Reserve(ref amplitudes, 2 * cells);
        Reserve(ref amplitudeSinrs, 2 * cells);
        return sentBits;
    }
}
