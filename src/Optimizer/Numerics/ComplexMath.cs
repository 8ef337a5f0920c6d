using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Storage;

namespace NomaTestbed.Optimizer.Numerics;

/// <summary>Complex vector kernels that allocate nothing.</summary>
internal static class ComplexMath
{
    /// <summary>The entries, [row + column · rows]. A view of a dense matrix, and a copy of any other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<Complex> ColumnMajor(this Matrix<Complex> matrix) =>
        matrix.Storage is DenseColumnMajorMatrixStorage<Complex> dense ? dense.Data : matrix.ToColumnMajorArray();

    /// <summary>|z|².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Power(Complex z) => (z.Real * z.Real) + (z.Imaginary * z.Imaginary);

    /// <summary>‖x‖².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Power(ReadOnlySpan<Complex> x) => Vector128.Sum(Products(x, x).Straight);

    /// <summary>Σ x·y, with no conjugate: what a channel row x makes of a beam y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Product(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        var (straight, crossed) = Products(x, y);
        return new Complex(straight[0] - straight[1], crossed[0] + crossed[1]);
    }

    /// <summary>Σ conj(x)·y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Inner(ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        var (straight, crossed) = Products(x, y);
        return new Complex(straight[0] + straight[1], crossed[0] - crossed[1]);
    }

    /// <summary>y += factor·x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<Complex> y, Complex factor, ReadOnlySpan<Complex> x) =>
        AddParts(y[..x.Length], Vector128.Create(factor.Real), Vector128.Create(-factor.Imaginary, factor.Imaginary), x);

    /// <summary>y += factor·conj(x), over y's length: a step along the beam that is matched to a channel row x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddMatched(Span<Complex> y, Complex factor, ReadOnlySpan<Complex> x) =>
        AddParts(y, Vector128.Create(factor.Real, -factor.Real), Vector128.Create(factor.Imaginary), x[..y.Length]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scale(Span<Complex> x, double factor)
    {
        foreach (ref var entry in x)
        {
            entry = new Complex(entry.Real * factor, entry.Imaginary * factor);
        }
    }

    // The sums of (re·re, im·im) and of (re·im, im·re), two entries at a time.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector128<double> Straight, Vector128<double> Crossed) Products(
        ReadOnlySpan<Complex> x, ReadOnlySpan<Complex> y)
    {
        ref var left = ref Parts(x);
        ref var right = ref Parts(y[..x.Length]);
        var (straights, crosses) = (Vector256<double>.Zero, Vector256<double>.Zero);
        var (at, end) = ((nuint)0, (nuint)(2 * x.Length));
        for (; at + 4 <= end; at += 4)
        {
            var (first, second) = (Vector256.LoadUnsafe(ref left, at), Vector256.LoadUnsafe(ref right, at));
            straights = Vector256.MultiplyAddEstimate(first, second, straights);
            crosses = Vector256.MultiplyAddEstimate(first, Swapped(second), crosses);
        }

        var (straight, crossed) = (straights.GetLower() + straights.GetUpper(), crosses.GetLower() + crosses.GetUpper());
        if (at < end)
        {
            var (first, second) = (Vector128.LoadUnsafe(ref left, at), Vector128.LoadUnsafe(ref right, at));
            straight = Vector128.MultiplyAddEstimate(first, second, straight);
            crossed = Vector128.MultiplyAddEstimate(first, Swapped(second), crossed);
        }

        return (straight, crossed);
    }

    // y += straight·x + crossed·x with its parts swapped. The two are as long as each other.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddParts(Span<Complex> y, Vector128<double> straight, Vector128<double> crossed, ReadOnlySpan<Complex> x)
    {
        ref var from = ref Parts(x);
        ref var into = ref Parts(y);
        var (straights, crosses) = (Vector256.Create(straight), Vector256.Create(crossed));
        var (at, end) = ((nuint)0, (nuint)(2 * x.Length));
        for (; at + 4 <= end; at += 4)
        {
            var entries = Vector256.LoadUnsafe(ref from, at);
            var sum = Vector256.MultiplyAddEstimate(straights, entries, Vector256.LoadUnsafe(ref into, at));
            Vector256.MultiplyAddEstimate(crosses, Swapped(entries), sum).StoreUnsafe(ref into, at);
        }

        if (at < end)
        {
            var entry = Vector128.LoadUnsafe(ref from, at);
            var sum = Vector128.MultiplyAddEstimate(straight, entry, Vector128.LoadUnsafe(ref into, at));
            Vector128.MultiplyAddEstimate(crossed, Swapped(entry), sum).StoreUnsafe(ref into, at);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref double Parts(ReadOnlySpan<Complex> x) => ref Unsafe.As<Complex, double>(ref MemoryMarshal.GetReference(x));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Swapped(Vector256<double> x) => Vector256.Shuffle(x, Vector256.Create(1, 0, 3, 2));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> Swapped(Vector128<double> x) => Vector128.Shuffle(x, Vector128.Create(1, 0));
}
