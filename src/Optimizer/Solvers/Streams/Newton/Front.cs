using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using NomaTestbed.Optimizer.Numerics;
using Wide = System.Runtime.Intrinsics.Vector512<double>;

namespace NomaTestbed.Optimizer.Solvers.Streams.Newton;

/// <summary>
/// One block of a symmetric system, plus weighted outer products, bordered by unknowns that it shares with other blocks.
/// Its own unknowns are eliminated by LDLᵀ with pivots of either sign. Only the upper triangle is read.
/// </summary>
internal sealed class Front
{
    // Rows are padded to whole vectors, and eliminated a panel at a time, so that each load feeds several multiplications.
    private const int Lanes = 8;
    private const int Panel = 4;

    private double[] entries = [];
    private double[] weights = [];
    private double[] work = [];
    private Vector256<double>[] multipliers = [];
    private int terms;
    private int size;
    private int width;
    private int stride;

    /// <summary>How many pivots of the last elimination were negative.</summary>
    public int Negatives { get; private set; }

    /// <summary>The right-hand side, and later the solution: the block's own unknowns, then the border's.</summary>
    public Span<double> Values => work.AsSpan(0, width);

    /// <summary>A row of the block followed by its border. Later rows hold what the block adds to the border's.</summary>
    public Span<double> this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => entries.AsSpan((terms + row) * stride, stride);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset(int newTerms, int newSize, int border)
    {
        (terms, size, width) = (newTerms, newSize, newSize + border);
        stride = (width + Lanes - 1) & -Lanes;
        Buffers.Reserve(ref entries, (terms + stride) * stride);
        Buffers.Reserve(ref weights, terms + size);
        Buffers.Reserve(ref multipliers, terms + size);
        Buffers.Reserve(ref work, stride);
        entries.AsSpan(0, terms * stride).Clear();
    }

    /// <summary>The vector of an outer product, to fill. It outlasts eliminations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Term(int index, double weight)
    {
        weights[index] = weight;
        return entries.AsSpan(index * stride, size);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ClearRows() => entries.AsSpan(terms * stride, ((width + Panel - 1) & -Panel) * stride).Clear();

    /// <summary>Overwrites the rows with their factor. False when a pivot is zero or not a number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryEliminate()
    {
        var negatives = 0;
        for (var first = 0; first < width; first += Panel)
        {
            UpdatePanel(first);
            for (var row = first; row < Math.Min(first + Panel, size); row++)
            {
                var pivotRow = this[row];
                var inverse = weights[terms + row] = -1 / pivotRow[row];
                if (!double.IsFinite(inverse))
                {
                    return false;
                }

                // With zeros up to the diagonal, all later work is on whole vectors.
                ref var diagonal = ref Vectors(pivotRow)[row / Lanes];
                diagonal &= Vector512.GreaterThan(Wide.Indices, Vector512.Create((double)(row % Lanes)));
                negatives += inverse > 0 ? 1 : 0;
                for (var later = row + 1; later < first + Panel; later++)
                {
                    AddFrom(row, inverse * pivotRow[later], this[later]);
                }
            }
        }

        Negatives = negatives;
        return true;
    }

    /// <summary>Clears the right-hand side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> BeginSolve()
    {
        work.AsSpan(0, stride).Clear();
        return Values;
    }

    /// <summary>Eliminates the block's unknowns from <see cref="Values"/>, which changes the border's entries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward()
    {
        var values = work.AsSpan(0, stride);
        for (var row = 0; row < size; row++)
        {
            AddFrom(row, values[row] * weights[terms + row], values);
        }
    }

    /// <summary>Finds the block's unknowns, once the border's solution stands in <see cref="Values"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Backward()
    {
        var values = work.AsSpan(0, stride);
        var known = Vectors(values);
        for (var row = size - 1; row >= 0; row--)
        {
            // The newest unknowns are read singly: a vector load would have to wait for their stores.
            var factor = this[row];
            var (first, sums) = ((row / Lanes) + 1, Wide.Zero);
            for (var at = first; at < known.Length; at++)
            {
                sums = Vector512.MultiplyAddEstimate(Vectors(factor)[at], known[at], sums);
            }

            var sum = Vector512.Sum(sums) - values[row];
            for (var at = (first * Lanes) - 1; at > row; at--)
            {
                sum = double.MultiplyAddEstimate(factor[at], values[at], sum);
            }

            values[row] = sum * weights[terms + row];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Wide> Vectors(Span<double> row) => MemoryMarshal.Cast<double, Wide>(row);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddFrom(int row, double factor, Span<double> sum)
    {
        var from = Vectors(this[row]);
        var into = Vectors(sum)[..from.Length];
        for (var at = row / Lanes; at < from.Length; at++)
        {
            into[at] = Vector512.MultiplyAddEstimate(Vector512.Create(factor), from[at], into[at]);
        }
    }

    // Adds the outer products and all earlier pivots' rows to one panel. Nearly all of a step's arithmetic is here.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void UpdatePanel(int first)
    {
        // Slicing checks the bounds once, so that the loops need not.
        var (step, skipped) = ((nuint)stride, first < size ? 0 : terms);
        var factors = multipliers.AsSpan(skipped..(terms + Math.Min(first, size)));
        ref var top = ref MemoryMarshal.GetReference(entries.AsSpan(skipped * stride, factors.Length * stride));
        ref var panel = ref MemoryMarshal.GetReference(entries.AsSpan((terms + first) * stride, Panel * stride));
        for (var index = 0; index < factors.Length; index++)
        {
            factors[index] = Vector256.LoadUnsafe(ref top, ((nuint)index * step) + (nuint)first) * weights[skipped + index];
        }

        for (var column = (nuint)(first & -Lanes); column < step; column += Lanes)
        {
            var (a, b) = (Vector512.LoadUnsafe(ref panel, column), Vector512.LoadUnsafe(ref panel, column + step));
            var c = Vector512.LoadUnsafe(ref panel, column + (2 * step));
            var d = Vector512.LoadUnsafe(ref panel, column + (3 * step));
            var at = column;
            foreach (ref var four in factors)
            {
                ref var factor = ref Unsafe.As<Vector256<double>, double>(ref four);
                var source = Vector512.LoadUnsafe(ref top, at);
                a = Vector512.MultiplyAddEstimate(Vector512.Create(factor), source, a);
                b = Vector512.MultiplyAddEstimate(Vector512.Create(Unsafe.Add(ref factor, 1)), source, b);
                c = Vector512.MultiplyAddEstimate(Vector512.Create(Unsafe.Add(ref factor, 2)), source, c);
                d = Vector512.MultiplyAddEstimate(Vector512.Create(Unsafe.Add(ref factor, 3)), source, d);
                at += step;
            }

            a.StoreUnsafe(ref panel, column);
            b.StoreUnsafe(ref panel, column + step);
            c.StoreUnsafe(ref panel, column + (2 * step));
            d.StoreUnsafe(ref panel, column + (3 * step));
        }
    }
}
