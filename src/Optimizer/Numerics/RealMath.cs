using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace NomaTestbed.Optimizer.Numerics;

/// <summary>Kernels for real vectors of even length, such as the real and imaginary parts of complex numbers.</summary>
internal static class RealMath
{
    /// <summary>Σ x·y over an even length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ref var left = ref MemoryMarshal.GetReference(x);
        ref var right = ref MemoryMarshal.GetReference(y[..x.Length]);
        var (length, lanes, at) = ((nuint)x.Length, (nuint)Vector<double>.Count, (nuint)0);
        var sum = Vector<double>.Zero;
        for (; at + lanes <= length; at += lanes)
        {
            sum = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref left, at), Vector.LoadUnsafe(ref right, at), sum);
        }

        var tail = Vector128<double>.Zero;
        for (; at + 2 <= length; at += 2)
        {
            tail = Vector128.MultiplyAddEstimate(Vector128.LoadUnsafe(ref left, at), Vector128.LoadUnsafe(ref right, at), tail);
        }

        return Vector.Sum(sum) + Vector128.Sum(tail);
    }

    /// <summary>result = factor·x over an even length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply(ReadOnlySpan<double> x, double factor, Span<double> result)
    {
        var from = MemoryMarshal.Cast<double, Vector128<double>>(x);
        var into = MemoryMarshal.Cast<double, Vector128<double>>(result)[..from.Length];
        for (var pair = 0; pair < from.Length; pair++)
        {
            into[pair] = from[pair] * factor;
        }
    }
}
