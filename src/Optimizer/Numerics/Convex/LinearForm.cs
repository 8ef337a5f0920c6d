using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NomaTestbed.Optimizer.Numerics.Convex;

/// <summary>
/// A linear function of a run of neighbouring variables. The run is widened with zeros to whole SIMD vectors, so every array
/// that a form meets must have a <see cref="Padded"/> length.
/// </summary>
internal sealed class LinearForm
{
    private readonly double[] coefficients;

    /// <summary>A zero form, with room for variables from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    public LinearForm(int first, int end)
    {
        First = first - (first % Vector<double>.Count);
        coefficients = new double[Padded(end) - First];
    }

    public int First { get; }

    public int End => First + coefficients.Length;

    public ReadOnlySpan<double> Coefficients => coefficients;

    /// <summary>The coefficient of one variable.</summary>
    public ref double this[int variable] => ref coefficients[variable - First];

    public static int Padded(int length) => (length + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;

    /// <summary>y += weight·x, over x's padded length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> y, double weight, ReadOnlySpan<double> x)
    {
        ref var to = ref MemoryMarshal.GetReference(y[..x.Length]);
        ref var from = ref MemoryMarshal.GetReference(x);
        var factor = new Vector<double>(weight);
        for (nuint n = 0; n + (nuint)Vector<double>.Count <= (nuint)x.Length; n += (nuint)Vector<double>.Count)
        {
            (Vector.LoadUnsafe(ref to, n) + (factor * Vector.LoadUnsafe(ref from, n))).StoreUnsafe(ref to, n);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(double[] x) => RealMath.Dot(coefficients, x.AsSpan(First));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddTo(Span<double> sum, double weight) => AddScaled(sum[First..], weight, coefficients);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddTo(LinearForm sum, double weight) =>
        AddScaled(sum.coefficients.AsSpan(First - sum.First), weight, coefficients);

    public void Clear() => Array.Clear(coefficients);
}
