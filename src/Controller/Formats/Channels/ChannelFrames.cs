using System.Collections;
using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Complex;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Channels;

/// <summary>
/// Frames of [subcarrier × users + user, antenna], kept in one flat array; each matrix is made when it is asked for. A frame
/// that is NaN throughout is an exported cycle without a channel, and is left out.
/// </summary>
internal sealed class ChannelFrames : IReadOnlyList<Matrix<Complex>>
{
    private readonly ReadOnlyMemory<Complex> entries;
    private readonly int rows;
    private readonly int antennas;
    private readonly bool conjugate;
    private readonly List<int> numbers = [];

    /// <summary>Takes the entries in [frame][row][antenna] order, without copying them.</summary>
    public ChannelFrames(ReadOnlyMemory<Complex> entries, int subcarriers, int users, int antennas, bool conjugate)
    {
        this.entries = entries;
        (Subcarriers, rows) = (subcarriers, subcarriers * users);
        this.antennas = antennas;
        this.conjugate = conjugate;
        numbers.AddRange(Enumerable.Range(0, entries.Length / (rows * antennas)).Where(HasChannel));
        if (numbers.Count == 0)
        {
            throw new InputException("no frame has a channel: every entry is NaN.");
        }
    }

    public int Subcarriers { get; }

    /// <summary>How many subbands they are to be used in.</summary>
    public int Subbands { get; init; } = 1;

    /// <summary>Which part of the file they are, and how it was read.</summary>
    public required string Source { get; init; }

    /// <summary>Reasons to think that the file was meant otherwise. Each is a sentence about the file, in lower case.</summary>
    public IReadOnlyList<string> Doubts { get; init; } = [];

    public int Count => numbers.Count;

    public Matrix<Complex> this[int index]
    {
        get
        {
            var frame = EntriesOf(numbers[index]);
            var matrix = new DenseMatrix(rows, antennas);
            for (var entry = 0; entry < frame.Length; entry++)
            {
                matrix.At(entry / antennas, entry % antennas, conjugate ? Complex.Conjugate(frame[entry]) : frame[entry]);
            }

            return Subcarriers > Subbands ? WithoutDelays(matrix) : matrix;
        }
    }

    /// <summary>What was read, in one line.</summary>
    public string Describe(string path)
    {
        var leftOut = (entries.Length / (rows * antennas)) - Count;
        var band =
            (Subcarriers > Subbands ? $"{Subcarriers} subcarriers in " : "") + Some(Math.Min(Subcarriers, Subbands), "subband");
        var sizes = $"{Some(Count, "frame")}, {band}, {Some(rows / Subcarriers, "user")}, "
            + $"{Some(antennas, "antenna")}";
        return $"Read {path}: {Source}{(conjugate ? ", conjugated" : "")}: {sizes}."
            + (leftOut > 0 ? $" Left out {Some(leftOut, "frame")} without a channel." : "");

        static string Some(int count, string thing) => count == 1 ? $"1 {thing}" : $"{count} {thing}s";
    }

    /// <summary>
    /// A frame with each subband as the mean of its subcarriers. A frame of one subcarrier is flat across the band.
    /// </summary>
    public Matrix<Complex> InSubbands(int index)
    {
        var (frame, users, each) = (this[index], rows / Subcarriers, Math.Max(1, Subcarriers / Subbands));
        return Subbands == Subcarriers ? frame : DenseMatrix.Create(Subbands * users, antennas, (row, antenna) => Enumerable
            .Range(row / users * each % Subcarriers, each)
            .Aggregate(Complex.Zero, (sum, subcarrier) => sum + frame.At((subcarrier * users) + (row % users), antenna)) / each);
    }

    /// <summary>The frame's place in the file, from 0. It differs from the index after a frame that was left out.</summary>
    public int NumberOf(int index) => numbers[index];

    public IEnumerator<Matrix<Complex>> GetEnumerator() =>
        Enumerable.Range(0, Count).Select(index => this[index]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    // A delay turns all of a user's antennas alike from one subcarrier to the next. That changes no SINR, but would cancel in
    // a subband's mean, so each subcarrier is turned back to the phase of the one before.
    private DenseMatrix WithoutDelays(DenseMatrix frame)
    {
        var users = rows / Subcarriers;
        for (var row = users; row < rows; row++)
        {
            var (before, own) = (frame.Row(row - users), frame.Row(row));
            frame.SetRow(row, own * Complex.FromPolarCoordinates(1, own.ConjugateDotProduct(before).Phase));
        }

        return frame;
    }

    private ReadOnlySpan<Complex> EntriesOf(int number) => entries.Span.Slice(number * rows * antennas, rows * antennas);

    private bool HasChannel(int number)
    {
        var frame = EntriesOf(number);
        var missing = 0;
        var firstBad = -1;
        for (var entry = frame.Length - 1; entry >= 0; entry--)
        {
            missing += double.IsNaN(frame[entry].Real) ? 1 : 0;
            firstBad = Complex.IsFinite(frame[entry]) ? firstBad : entry;
        }

        if (firstBad >= 0 && missing < frame.Length)
        {
            throw new InputException(
                $"frame {number}, user {firstBad / antennas % (rows / Subcarriers)}, antenna {firstBad % antennas} " +
                "(from 0) is NaN or infinite. Mend the entry or remove the frame.");
        }

        return firstBad < 0;
    }
}
