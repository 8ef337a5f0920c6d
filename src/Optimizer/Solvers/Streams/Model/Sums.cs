using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NomaTestbed.Optimizer.Solvers.Streams.Model;

/// <summary>Real vector kernels for any length. The first argument sets it.</summary>
internal static class Sums
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Total(this ReadOnlySpan<double> x)
    {
        var sum = 0.0;
        foreach (var entry in x)
        {
            sum += entry;
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        var left = MemoryMarshal.Cast<double, Vector<double>>(x);
        var right = MemoryMarshal.Cast<double, Vector<double>>(y)[..left.Length];
        var sums = Vector<double>.Zero;
        for (var at = 0; at < left.Length; at++)
        {
            sums = Vector.MultiplyAddEstimate(left[at], right[at], sums);
        }

        var sum = Vector.Sum(sums);
        for (var at = left.Length * Vector<double>.Count; at < x.Length; at++)
        {
            sum += x[at] * y[at];
        }

        return sum;
    }

    /// <summary>y += factor · x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddTo(ReadOnlySpan<double> x, double factor, Span<double> y)
    {
        var from = MemoryMarshal.Cast<double, Vector<double>>(x);
        var into = MemoryMarshal.Cast<double, Vector<double>>(y)[..from.Length];
        for (var at = 0; at < from.Length; at++)
        {
            into[at] = Vector.MultiplyAddEstimate(new Vector<double>(factor), from[at], into[at]);
        }

        for (var at = from.Length * Vector<double>.Count; at < x.Length; at++)
        {
            y[at] += factor * x[at];
        }
    }

    /// <summary>Real and imaginary parts in turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<double> Parts(this Span<Complex> x) => MemoryMarshal.Cast<Complex, double>(x);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Complex> Pairs(this Span<double> x) => MemoryMarshal.Cast<double, Complex>(x);
}
