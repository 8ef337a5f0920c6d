using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NomaTestbed.Optimizer.Numerics;

namespace NomaTestbed.Optimizer.Solvers.Streams.Newton;

/// <summary>
/// One block of a symmetric system, plus weighted outer products, bordered by unknowns that it shares with other blocks.
/// Its own unknowns are eliminated by LDLᵀ with pivots of either sign. Only the upper triangle is read.
/// </summary>
internal sealed class Front
{
    private readonly PaddedMatrix rows = new();
    private double[] weights = [];
    private double[] column = [];
    private double[] work = [];
    private int terms;
    private int size;
    private int border;

    /// <summary>How many pivots of the last elimination were negative.</summary>
    public int Negatives { get; private set; }

    /// <summary>The right-hand side, and later the solution: the block's own unknowns, then the border's.</summary>
    public Span<double> Values => work.AsSpan(0, size + border);

    /// <summary>A row of the block followed by its border. The rows past the block's hold what it adds to the border's.</summary>
    public Span<double> this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => rows[terms + row];
    }

    public void Reset(int newTerms, int newSize, int newBorder)
    {
        (terms, size, border) = (newTerms, newSize, newBorder);
        rows.Reset(terms + size + border, size + border);
        Buffers.Reserve(ref weights, terms + size);
        Buffers.Reserve(ref column, terms + size);
        Buffers.Reserve(ref work, rows.Stride);
        work.AsSpan().Clear();
    }

    /// <summary>The vector of an outer product, to fill. It outlasts eliminations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Term(int index, double weight)
    {
        weights[index] = weight;
        return rows[index][..size];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ClearRows() => MemoryMarshal.CreateSpan(ref this[0][0], (size + border) * rows.Stride).Clear();

    /// <summary>Overwrites the rows with their factor. False when a pivot is zero or not a number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryEliminate()
    {
        var negatives = 0;
        for (var row = 0; row < size + border; row++)
        {
            var multipliers = column.AsSpan(0, terms + Math.Min(row, size));
            var entries = this[row];
            rows.CopyColumn(row, weights, multipliers);
            rows.Combine(multipliers, row, entries, entries);
            if (row < size)
            {
                var inverse = -1 / entries[row];
                if (!double.IsFinite(inverse))
                {
                    return false;
                }

                weights[terms + row] = inverse;
                negatives += inverse > 0 ? 1 : 0;

                // With zeros up to the diagonal, the substitutions can work on whole vectors.
                for (var before = row & -Vector<double>.Count; before <= row; before++)
                {
                    entries[before] = 0;
                }
            }
        }

        Negatives = negatives;
        return true;
    }

    /// <summary>Eliminates the block's unknowns from <see cref="Values"/>, which changes the border's entries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward()
    {
        var values = MemoryMarshal.Cast<double, Vector<double>>(work.AsSpan(0, rows.Stride));
        for (var row = 0; row < size; row++)
        {
            var factor = new Vector<double>(work[row] * weights[terms + row]);
            var entries = MemoryMarshal.Cast<double, Vector<double>>(this[row]);
            for (var at = row / Vector<double>.Count; at < values.Length; at++)
            {
                values[at] = Vector.MultiplyAddEstimate(factor, entries[at], values[at]);
            }
        }
    }

    /// <summary>Finds the block's unknowns, once the border's solution stands in <see cref="Values"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Backward()
    {
        var values = MemoryMarshal.Cast<double, Vector<double>>(work.AsSpan(0, rows.Stride));
        for (var row = size - 1; row >= 0; row--)
        {
            // The newest unknowns are read singly: a vector load would have to wait for their stores.
            var entries = this[row];
            var vectors = MemoryMarshal.Cast<double, Vector<double>>(entries);
            var first = Math.Min((row / Vector<double>.Count) + 2, values.Length);
            var sums = Vector<double>.Zero;
            for (var at = first; at < values.Length; at++)
            {
                sums = Vector.MultiplyAddEstimate(vectors[at], values[at], sums);
            }

            var sum = Vector.Sum(sums) - work[row];
            for (var at = (first * Vector<double>.Count) - 1; at > row; at--)
            {
                sum += entries[at] * work[at];
            }

            work[row] = sum * weights[terms + row];
        }
    }

    /// <summary>Clears the right-hand side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> BeginSolve()
    {
        work.AsSpan(0, rows.Stride).Clear();
        return Values;
    }
}
