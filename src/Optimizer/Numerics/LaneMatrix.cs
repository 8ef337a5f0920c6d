using System.Runtime.CompilerServices;
using static NomaTestbed.Optimizer.Numerics.LaneMath;

namespace NomaTestbed.Optimizer.Numerics;

/// <summary>
/// Eight row-major matrices, one in each lane, padded with zeros to even counts of rows and columns. The memory grows to the
/// largest shape asked for, and then no more is allocated.
/// </summary>
/// <remarks>
/// Rows are pointers into pinned memory, valid until the next <see cref="Reset"/> and while the matrix lives. They are a few
/// entries long, so checking each index would take as long as the arithmetic.
/// </remarks>
internal sealed unsafe class LaneMatrix
{
    private byte[] memory = [];
    private Lanes* first;

    /// <summary>From one row to the next.</summary>
    public nint Stride { get; private set; }

    public Lanes* this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => first + (row * Stride);
    }

    /// <summary>Takes on a new shape, filled with zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset(int rows, int columns)
    {
        Stride = columns + (columns & 1);
        var bytes = checked((int)((rows + (rows & 1)) * Stride * sizeof(Lanes)));
        if (memory.Length < bytes + sizeof(Lanes))
        {
            // A vector that straddles two cache lines takes twice as long to load.
            memory = GC.AllocateUninitializedArray<byte>(bytes + sizeof(Lanes), pinned: true);
            first = (Lanes*)(((nint)Unsafe.AsPointer(ref memory[0]) + sizeof(Lanes) - 1) & -sizeof(Lanes));
        }

        new Span<byte>(first, bytes).Clear();
    }

    /// <summary>
    /// Sets two rows of this matrix, from <paramref name="target"/> on, to leftᵀ·right, or adds that to them. Left is two columns
    /// of one matrix, and right some columns of another. This one kernel does most of the arithmetic of the fast solver.
    /// </summary>
    /// <param name="target">In this matrix.</param>
    /// <param name="left">Its first entry, and its stride.</param>
    /// <param name="right">Likewise.</param>
    /// <param name="depth">How many rows left and right have.</param>
    /// <param name="columns">How many columns right has. An odd count is rounded up.</param>
    /// <param name="adds">Whether the target's entries count.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(Lanes* target, Corner left, Corner right, int depth, int columns, bool adds)
    {
        var (leftStep, rightStep) = (left.Stride * sizeof(Lanes), right.Stride * sizeof(Lanes));
        var end = (Lanes*)((byte*)left.First + (depth * leftStep));
        var lower = target + Stride;
        var top = right.First;

        // Eight sums at a time hide the latency of a multiply-add.
        for (; columns > 2; columns -= 4, target += 4, lower += 4, top += 4)
        {
            Lanes a0 = default, a1 = default, a2 = default, a3 = default, b0 = default, b1 = default, b2 = default, b3 = default;
            if (adds)
            {
                (a0, a1, a2, a3) = (*target, target[1], target[2], target[3]);
                (b0, b1, b2, b3) = (*lower, lower[1], lower[2], lower[3]);
            }

            for (Lanes* x = left.First, y = top; x != end; x = Next(x, leftStep), y = Next(y, rightStep))
            {
                Lanes a = *x, b = x[1], y0 = *y, y1 = y[1], y2 = y[2], y3 = y[3];
                (a0, b0) = (MultiplyAdd(a, y0, a0), MultiplyAdd(b, y0, b0));
                (a1, b1) = (MultiplyAdd(a, y1, a1), MultiplyAdd(b, y1, b1));
                (a2, b2) = (MultiplyAdd(a, y2, a2), MultiplyAdd(b, y2, b2));
                (a3, b3) = (MultiplyAdd(a, y3, a3), MultiplyAdd(b, y3, b3));
            }

            (*target, target[1], target[2], target[3]) = (a0, a1, a2, a3);
            (*lower, lower[1], lower[2], lower[3]) = (b0, b1, b2, b3);
        }

        if (columns > 0)
        {
            Lanes a0 = default, a1 = default, b0 = default, b1 = default;
            if (adds)
            {
                (a0, a1, b0, b1) = (*target, target[1], *lower, lower[1]);
            }

            for (Lanes* x = left.First, y = top; x != end; x = Next(x, leftStep), y = Next(y, rightStep))
            {
                Lanes a = *x, b = x[1], y0 = *y, y1 = y[1];
                (a0, b0) = (MultiplyAdd(a, y0, a0), MultiplyAdd(b, y0, b0));
                (a1, b1) = (MultiplyAdd(a, y1, a1), MultiplyAdd(b, y1, b1));
            }

            (*target, target[1], *lower, lower[1]) = (a0, a1, b0, b1);
        }
    }

    /// <summary>The part from this entry down and to the right.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Corner From(int row, int column) => new(this[row] + column, Stride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes* Next(Lanes* entry, nint rowBytes) => (Lanes*)((byte*)entry + rowBytes);

    /// <summary>Where a part of a matrix starts.</summary>
    internal readonly struct Corner(Lanes* first, nint stride)
    {
        public readonly Lanes* First = first;
        public readonly nint Stride = stride;

        public Lanes* this[int row]
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => First + (row * Stride);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Corner From(int row, int column) => new(this[row] + column, Stride);
    }
}
