using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NomaTestbed.Optimizer.Numerics;

/// <summary>A real row-major matrix whose rows are padded to pairs of vectors, so that no loop has a scalar tail.</summary>
internal sealed class PaddedMatrix
{
    private double[] entries = [];

    public int Stride { get; private set; }

    private static int Block
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => 2 * Vector<double>.Count;
    }

    public Span<double> this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => entries.AsSpan(row * Stride, Stride);
    }

    /// <summary>Takes on a new shape, filled with zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset(int rows, int columns)
    {
        Stride = (columns + Block - 1) & -Block;
        Buffers.Reserve(ref entries, rows * Stride);
        entries.AsSpan(0, rows * Stride).Clear();
    }

    /// <summary>The top of a column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyColumn(int column, Span<double> into)
    {
        var (all, stride) = (entries, Stride);
        for (var row = 0; row < into.Length; row++)
        {
            into[row] = all[(row * stride) + column];
        }
    }

    /// <summary>The top of a column, each entry times its row's scale.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CopyColumn(int column, ReadOnlySpan<double> scales, Span<double> into)
    {
        var (all, stride) = (entries, Stride);
        for (var row = 0; row < into.Length; row++)
        {
            into[row] = all[(row * stride) + column] * scales[row];
        }
    }

    /// <summary>
    /// result = start + Σ weights[r] · row r, from <paramref name="firstColumn"/> on, and perhaps a few columns before it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Combine(ReadOnlySpan<double> weights, int firstColumn, ReadOnlySpan<double> start, Span<double> result)
    {
        // Slicing checks the bounds once, so that the loops need not.
        ref var top = ref MemoryMarshal.GetReference(entries.AsSpan(0, weights.Length * Stride));
        ref var from = ref MemoryMarshal.GetReference(start[..Stride]);
        ref var into = ref MemoryMarshal.GetReference(result[..Stride]);
        var (stride, lanes) = ((nuint)Stride, (nuint)Vector<double>.Count);
        var column = (nuint)(firstColumn & -Block);

        // Several sums at a time hide the latency of a multiply-add.
        for (; column + (4 * lanes) <= stride; column += 4 * lanes)
        {
            var (a, b) = (Vector.LoadUnsafe(ref from, column), Vector.LoadUnsafe(ref from, column + lanes));
            var (c, d) = (Vector.LoadUnsafe(ref from, column + (2 * lanes)), Vector.LoadUnsafe(ref from, column + (3 * lanes)));
            var at = column;
            foreach (var weight in weights)
            {
                var factor = new Vector<double>(weight);
                a = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref top, at), a);
                b = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref top, at + lanes), b);
                c = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref top, at + (2 * lanes)), c);
                d = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref top, at + (3 * lanes)), d);
                at += stride;
            }

            Store(a, b, ref into, column);
            Store(c, d, ref into, column + (2 * lanes));
        }

        if (column < stride)
        {
            var (a, b) = (Vector.LoadUnsafe(ref from, column), Vector.LoadUnsafe(ref from, column + lanes));
            var at = column;
            foreach (var weight in weights)
            {
                var factor = new Vector<double>(weight);
                a = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref top, at), a);
                b = Vector.MultiplyAddEstimate(factor, Vector.LoadUnsafe(ref top, at + lanes), b);
                at += stride;
            }

            Store(a, b, ref into, column);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector<double> first, Vector<double> second, ref double into, nuint column)
    {
        first.StoreUnsafe(ref into, column);
        second.StoreUnsafe(ref into, column + (nuint)Vector<double>.Count);
    }
}
