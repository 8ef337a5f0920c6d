using System.Numerics.Tensors;

namespace NomaTestbed.DeviceDrivers.Baseband.Coding;

/// <summary>Adds the parity to a message. Bits are held one to a byte, so that a rotated column is a plain slice.</summary>
internal sealed class LdpcEncoder
{
    private readonly byte[] codeword = new byte[(LdpcGraph.MessageColumns + LdpcGraph.Rows) * LdpcGraph.MostLifting];

    /// <summary>The codeword's first 16 + <paramref name="rows"/> columns, valid until the next call.</summary>
    public ReadOnlySpan<byte> Encode(LdpcGraph graph, int rows, ReadOnlySpan<byte> message)
    {
        var lifting = graph.Lifting;
        var bits = codeword.AsSpan(0, (LdpcGraph.MessageColumns + rows) * lifting);
        bits.Clear();
        for (var bit = 0; bit < 8 * message.Length; bit++)
        {
            bits[bit] = (byte)((message[bit >> 3] >> (bit & 7)) & 1);
        }

        for (var row = 0; row < LdpcGraph.CoreRows; row++)
        {
            AddEarlierColumns(graph, row, LdpcGraph.MessageColumns);
        }

        // With column 16 known, each of the first three rows has one unknown column, and so has each row past the core.
        for (var row = 0; row < LdpcGraph.CoreRows - 1; row++)
        {
            AddEarlierColumns(graph, row, LdpcGraph.MessageColumns + row + 1);
        }

        for (var row = LdpcGraph.CoreRows; row < rows; row++)
        {
            AddEarlierColumns(graph, row, LdpcGraph.MessageColumns + row);
        }

        return bits;
    }

    private void AddEarlierColumns(LdpcGraph graph, int row, int target)
    {
        var lifting = graph.Lifting;
        var sum = codeword.AsSpan(target * lifting, lifting);
        foreach (var (column, shift) in graph.Edges[row])
        {
            if (column < target)
            {
                var bits = codeword.AsSpan(column * lifting, lifting);
                TensorPrimitives.Xor(sum[..^shift], bits[shift..], sum[..^shift]);
                TensorPrimitives.Xor(sum[^shift..], bits[..shift], sum[^shift..]);
            }
        }
    }
}
