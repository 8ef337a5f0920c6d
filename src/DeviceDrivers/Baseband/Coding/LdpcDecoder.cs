using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace NomaTestbed.DeviceDrivers.Baseband.Coding;

/// <summary>
/// Layered belief propagation in 16-bit integers, a row's Z checks side by side in vectors. A check answers its least sure bit
/// exactly, and every other bit with one shared value (the approximate min* of Jones and others, 2003).
/// </summary>
internal sealed class LdpcDecoder
{
    public const int MostIterations = 30;

    /// <summary>A log-likelihood ratio of 1, as an integer. It sets how far <see cref="Combine"/> corrects the minimum.</summary>
    private const float Unit = 25;

    /// <summary>No column has 64 edges, so a sum of messages of this size cannot overflow.</summary>
    private const short Surest = 500;

    private static readonly int Lanes = Vector<short>.Count;
    private static readonly int MostVectors = LdpcGraph.MostLifting / Lanes;

    // A column is stored twice in a row, so that any rotation of it is a plain slice.
    private static readonly int ColumnStride = (2 * LdpcGraph.MostLifting) + Lanes;

    private readonly short[] beliefs = new short[LdpcGraph.CoreColumns * ColumnStride];
    private readonly int[] rotations = new int[LdpcGraph.CoreColumns];
    private readonly short[] channel = new short[(LdpcGraph.SentColumns * LdpcGraph.MostLifting) + Lanes];
    private readonly short[] messageBeliefs = new short[LdpcGraph.MessageColumns * LdpcGraph.MostLifting];
    private readonly Vector<short>[] messages = new Vector<short>[LdpcGraph.EdgeCount * MostVectors];
    private readonly Checks[] checks = new Checks[MostVectors];

    private int lifting;
    private int vectors;

    /// <summary>Looks for a message that meets the core's checks and ends in its own CRC, or leaves its best guess.</summary>
    /// <param name="soft">ln(P(0) / P(1)) for the sent columns, as many whole ones as arrived. No value is NaN.</param>
    public bool TryDecode(LdpcGraph graph, ReadOnlySpan<float> soft, Span<byte> message)
    {
        lifting = graph.Lifting;
        vectors = (lifting + Lanes - 1) / Lanes;
        var rows = graph.RowsFor(soft.Length);
        Load(soft);
        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            // The light rows go first: they are the ones that can say something about the unsent columns.
            var firstMessage = 0;
            for (var row = rows - 1; row >= 0; row--)
            {
                var edges = graph.Edges[row];
                var rowMessages = messages.AsSpan(firstMessage, edges.Length * vectors);
                firstMessage += rowMessages.Length;
                if (iteration == 0)
                {
                    rowMessages.Clear();
                }

                StartChecks(row);
                Listen(edges, rowMessages);
                Answer(edges, rowMessages);
            }

            if (MeetsCoreChecks(graph) && PacketCrc.Holds(Decide(message)))
            {
                return true;
            }
        }

        Decide(message);
        return false;
    }

    /// <summary>
    /// How sure the sum of two bits is: min(a, b) + g(a + b) − g(|a − b|), with a parabola for g(x) = ln(1 + e⁻ˣ).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<short> Combine(Vector<short> a, Vector<short> b)
    {
        var least = Vector.Min(a, b);
        var reach = new Vector<short>(64) - Vector.Max(a, b);
        var apart = Vector.Max(reach + least, Vector<short>.Zero);
        var together = Vector.Max(reach - least, Vector<short>.Zero);
        return least - ((((apart - together) * (apart + together)) + new Vector<short>(128)) >> 8);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Quantise(Vector<float> soft) => Vector.ConvertToInt32Native(
        Vector.Round(Vector.ClampNative(soft * Unit, new Vector<float>(-Surest), new Vector<float>(Surest))));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(ReadOnlySpan<float> soft)
    {
        var floats = MemoryMarshal.Cast<float, Vector<float>>(soft);
        var shorts = MemoryMarshal.Cast<short, Vector<short>>(channel.AsSpan())[..(floats.Length / 2)];
        for (var i = 0; i < shorts.Length; i++)
        {
            shorts[i] = Vector.Narrow(Quantise(floats[2 * i]), Quantise(floats[(2 * i) + 1]));
        }

        for (var i = shorts.Length * Lanes; i < soft.Length; i++)
        {
            channel[i] = (short)Quantise(new Vector<float>(soft[i]))[0];
        }

        Array.Clear(rotations);
        beliefs.AsSpan(0, LdpcGraph.UnsentColumns * ColumnStride).Clear();
        for (var column = LdpcGraph.UnsentColumns; column < LdpcGraph.CoreColumns; column++)
        {
            var received = channel.AsSpan((column - LdpcGraph.UnsentColumns) * lifting, lifting);
            received.CopyTo(beliefs.AsSpan(column * ColumnStride));
            received.CopyTo(beliefs.AsSpan((column * ColumnStride) + lifting));
        }
    }

    /// <summary>A row past the core starts from its own parity bits, which no other row can improve.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StartChecks(int row)
    {
        var surest = new Vector<short>(Surest);
        var first = (LdpcGraph.MessageColumns + row - LdpcGraph.UnsentColumns) * lifting;
        for (var i = 0; i < vectors; i++)
        {
            var parity = row < LdpcGraph.CoreRows ? surest : new Vector<short>(channel, first + (i * Lanes));
            checks[i] = new Checks { Sign = parity, Least = Vector.Abs(parity), Others = surest };
        }
    }

    /// <summary>Tells each check what its bits believe without it, and keeps that in place of its last answer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Listen(LdpcGraph.Edge[] edges, Span<Vector<short>> rowMessages)
    {
        var row = checks.AsSpan(0, vectors);
        for (var edge = 0; edge < edges.Length; edge++)
        {
            ref var belief = ref beliefs[StartOf(edges[edge])];
            var edgeMessages = rowMessages.Slice(edge * row.Length, row.Length);
            for (var i = 0; i < row.Length; i++)
            {
                ref var check = ref row[i];
                var heard = Vector.LoadUnsafe(ref belief, (nuint)(i * Lanes)) - edgeMessages[i];
                edgeMessages[i] = heard;
                var (sureness, least) = (Vector.Abs(heard), check.Least);
                check.Sign ^= heard;
                check.Least = Vector.Min(sureness, least);
                check.Others = Combine(check.Others, Vector.Max(sureness, least));
            }
        }

        foreach (ref var check in row)
        {
            check.All = Combine(check.Others, check.Least);
        }
    }

    /// <summary>Adds each check's answer to its bits, and leaves each column rotated as this row sees it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Answer(LdpcGraph.Edge[] edges, Span<Vector<short>> rowMessages)
    {
        var row = checks.AsSpan(0, vectors);
        for (var edge = 0; edge < edges.Length; edge++)
        {
            var (column, shift) = edges[edge];
            rotations[column] = shift;
            ref var belief = ref beliefs[column * ColumnStride];
            ref var copy = ref beliefs[(column * ColumnStride) + lifting];
            var edgeMessages = rowMessages.Slice(edge * row.Length, row.Length);

            // Downwards, so that the copy overwrites the lanes that the last vector has to spare.
            for (var i = row.Length - 1; i >= 0; i--)
            {
                ref var check = ref row[i];
                var heard = edgeMessages[i];
                var sureness = Vector.ConditionalSelect(Vector.Equals(Vector.Abs(heard), check.Least), check.Others, check.All);
                var negative = (check.Sign ^ heard) >> 15;
                var answer = (sureness ^ negative) - negative;
                edgeMessages[i] = answer;
                (heard + answer).StoreUnsafe(ref belief, (nuint)(i * Lanes));
                (heard + answer).StoreUnsafe(ref copy, (nuint)(i * Lanes));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int StartOf(LdpcGraph.Edge edge)
    {
        var offset = edge.Shift - rotations[edge.Column];
        return (edge.Column * ColumnStride) + offset + ((offset >> 31) & lifting);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool MeetsCoreChecks(LdpcGraph graph)
    {
        for (var row = 0; row < LdpcGraph.CoreRows; row++)
        {
            for (var first = 0; first < lifting; first += Lanes)
            {
                var sum = Vector<short>.Zero;
                foreach (var edge in graph.Edges[row])
                {
                    sum ^= new Vector<short>(beliefs, StartOf(edge) + first);
                }

                var inUse = Vector.LessThan(Vector<short>.Indices, new Vector<short>((short)(lifting - first)));
                if (Vector.LessThanAny(sum & inUse, Vector<short>.Zero))
                {
                    return false;
                }
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<byte> Decide(Span<byte> message)
    {
        for (var column = 0; column < LdpcGraph.MessageColumns; column++)
        {
            beliefs.AsSpan(StartOf(new LdpcGraph.Edge(column, 0)), lifting).CopyTo(messageBeliefs.AsSpan(column * lifting));
        }

        var octets = MemoryMarshal.Cast<short, Vector128<short>>(messageBeliefs.AsSpan());
        for (var i = 0; i < message.Length; i++)
        {
            message[i] = (byte)octets[i].ExtractMostSignificantBits();
        }

        return message;
    }

    /// <summary>What a vector of checks has heard: the sum's sign, the least sure bit, the others together, and all.</summary>
    private struct Checks
    {
        public Vector<short> Sign;
        public Vector<short> Least;
        public Vector<short> Others;
        public Vector<short> All;
    }
}
