using NomaTestbed.DeviceDrivers.Baseband.Coding;

namespace NomaTestbed.Benchmarks;

/// <summary>The demapper's and the decoder's arithmetic, one value at a time.</summary>
internal sealed class CodingBaseline
{
    private const float Surest = 20;
    private const float Reach = 2.56f;

    private readonly float[] beliefs = new float[LdpcGraph.CoreColumns * LdpcGraph.MostLifting];
    private readonly float[] answers = new float[LdpcGraph.EdgeCount * LdpcGraph.MostLifting];

    public static void Demap(int bitsPerSymbol, ReadOnlySpan<float> amplitudes, ReadOnlySpan<float> sinrs, Span<float> soft)
    {
        var halfStep = Qam.HalfStep(bitsPerSymbol);
        for (var i = 0; i < amplitudes.Length; i++)
        {
            var (position, weight) = (amplitudes[i] / halfStep, 4 * halfStep * halfStep * sinrs[i]);
            for (var (levels, bit) = (1 << ((bitsPerSymbol / 2) - 1), i); levels > 0; levels /= 2, bit += amplitudes.Length)
            {
                var distance = MathF.Abs(position);
                var nearest = float.MinNative(MathF.Floor(distance / 2), levels - 1);
                soft[bit] = MathF.CopySign((nearest + 1) * (distance - nearest) * weight, position);
                position = distance - levels;
            }
        }
    }

    public bool TryDecode(LdpcGraph graph, ReadOnlySpan<float> soft, Span<byte> message)
    {
        var (lifting, unsent) = (graph.Lifting, LdpcGraph.UnsentColumns * graph.Lifting);
        Array.Clear(beliefs);
        Array.Clear(answers);
        soft[..((LdpcGraph.CoreColumns * lifting) - unsent)].CopyTo(beliefs.AsSpan(unsent));
        for (var iteration = 0; iteration < LdpcDecoder.MostIterations; iteration++)
        {
            var first = 0;
            for (var row = graph.RowsFor(soft.Length) - 1; row >= 0; row--)
            {
                var edges = graph.Edges[row];
                for (var check = 0; check < lifting; check++, first += edges.Length)
                {
                    var own = ((LdpcGraph.MessageColumns + row) * lifting) + check - unsent;
                    Update(edges, lifting, check, row < LdpcGraph.CoreRows ? Surest : soft[own], answers.AsSpan(first));
                }
            }

            message.Clear();
            for (var bit = 0; bit < 8 * message.Length; bit++)
            {
                message[bit >> 3] |= (byte)(BitConverter.SingleToUInt32Bits(beliefs[bit]) >> 31 << (bit & 7));
            }

            if (PacketCrc.Holds(message))
            {
                return true;
            }
        }

        return false;
    }

    private static float Combine(float a, float b)
    {
        var (apart, together) = (float.MaxNative(Reach - MathF.Abs(a - b), 0), float.MaxNative(Reach - a - b, 0));
        return float.MinNative(a, b) - ((apart - together) * (apart + together) * (0.25f / Reach));
    }

    private void Update(LdpcGraph.Edge[] edges, int lifting, int check, float parity, Span<float> lastAnswers)
    {
        var (sign, least, others) = (MathF.CopySign(1, parity), MathF.Abs(parity), Surest);
        for (var edge = 0; edge < edges.Length; edge++)
        {
            var heard = BeliefOf(edges[edge]) -= lastAnswers[edge];
            sign *= MathF.CopySign(1, heard);
            others = Combine(others, float.MaxNative(least, MathF.Abs(heard)));
            least = float.MinNative(least, MathF.Abs(heard));
        }

        var all = Combine(others, least);
        for (var edge = 0; edge < edges.Length; edge++)
        {
            ref var belief = ref BeliefOf(edges[edge]);
            belief += lastAnswers[edge] = MathF.CopySign(MathF.Abs(belief) == least ? others : all, sign * belief);
        }

        ref float BeliefOf(LdpcGraph.Edge edge) =>
            ref beliefs[(edge.Column * lifting) + check + edge.Shift - (check + edge.Shift < lifting ? 0 : lifting)];
    }
}
