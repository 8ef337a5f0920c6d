using System.Numerics.Tensors;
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
    private readonly SymbolMapper mapper = new();
    private readonly byte[] messageBytes = new byte[PacketLayout.MostMessageBits / 8];
    private readonly float[] codeword = new float[LdpcGraph.SentColumns * LdpcGraph.MostLifting];

    /// <summary>Fills a packet's cells with symbols of unit mean power. To cancel a packet, encode it again.</summary>
    /// <param name="seed">Chooses the scrambling. Streams that a receiver must tell apart need different seeds.</param>
    /// <param name="bits">For each cell, 0, 2, 4, 6 or 8. Without them, all have the scheme's modulation.</param>
    public void Encode(
        in PacketLayout layout, uint seed, ReadOnlySpan<byte> payload, Span<Complex32> symbols, ReadOnlySpan<byte> bits = default)
    {
        var message = MessageFor(layout, payload.Length);
        payload.CopyTo(message);
        PacketCrc.Seal(message);

        mapper.Prepare(symbols.Length, layout.Scheme.BitsPerSymbol, bits);
        var graph = LdpcGraph.For(layout.Lifting);
        var whole = encoder.Encode(graph, graph.RowsFor(mapper.Sent.Length), message);
        var coded = whole[(LdpcGraph.UnsentColumns * graph.Lifting)..];
        var signs = codeword.AsSpan(0, coded.Length);
        TensorPrimitives.ConvertTruncating(coded, signs);
        TensorPrimitives.Multiply(signs, -2, signs);
        TensorPrimitives.Add(signs, 1, signs);
        Scrambler.Spread(signs, seed, mapper.Sent);
        mapper.Map(seed, symbols);
    }

    /// <summary>Whether a packet passed its CRC. If not, the payload is a best guess, for counting bit errors.</summary>
    /// <param name="symbols">A packet's cells, each divided by its channel.</param>
    /// <param name="sinr">One over the variance of each symbol's noise, or zero for a symbol that was lost.</param>
    public bool TryDecode(
        in PacketLayout layout,
        uint seed,
        ReadOnlySpan<Complex32> symbols,
        ReadOnlySpan<float> sinr,
        Span<byte> payload,
        ReadOnlySpan<byte> bits = default)
    {
        var message = MessageFor(layout, payload.Length);
        var hasPassed = decoder.TryDecode(LdpcGraph.For(layout.Lifting), SoftBits(layout, seed, symbols, sinr, bits), message);
        message[..payload.Length].CopyTo(payload);
        return hasPassed;
    }

    /// <summary>ln(P(0) / P(1)) for the codeword's sent columns, valid until the next call.</summary>
    public ReadOnlySpan<float> SoftBits(
        in PacketLayout layout, uint seed, ReadOnlySpan<Complex32> symbols, ReadOnlySpan<float> sinr, ReadOnlySpan<byte> bits)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(sinr.Length, symbols.Length);
        mapper.Prepare(symbols.Length, layout.Scheme.BitsPerSymbol, bits);
        mapper.Demap(symbols, sinr);
        var rows = LdpcGraph.For(layout.Lifting).RowsFor(mapper.Sent.Length);
        var soft = codeword.AsSpan(0, (LdpcGraph.MessageColumns + rows - LdpcGraph.UnsentColumns) * layout.Lifting);
        Scrambler.Gather(mapper.Sent, seed, soft);
        return soft;
    }

    private Span<byte> MessageFor(in PacketLayout layout, int payloadBytes)
    {
        ArgumentOutOfRangeException.ThrowIfZero(layout.Packets);
        ArgumentOutOfRangeException.ThrowIfNotEqual(payloadBytes, layout.PayloadBytes);
        return messageBytes.AsSpan(0, payloadBytes + PacketCrc.Bytes);
    }
}
