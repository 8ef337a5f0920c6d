using System.Numerics;
using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;

namespace NomaTestbed.Optimizer.Solvers.Streams.Model;

/// <summary>Gram-Schmidt on vectors that lie one after the other.</summary>
internal static class Orthonormal
{
    /// <summary>
    /// Makes the last vector a unit one that is orthogonal to those before it, or zero if no more than the tolerance's share
    /// of its power lies outside them. Adds its coordinates in the new basis to <paramref name="coordinates"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Extend(Span<Complex> vectors, int length, double tolerance, Span<Complex> coordinates)
    {
        var known = (vectors.Length / length) - 1;
        var rest = vectors[(known * length)..];
        var power = ComplexMath.Power(rest);
        var left = power;

        // A second pass restores orthogonality when the first cancelled most of the vector.
        for (var pass = 0; known > 0 && pass < 2 && (pass == 0 || left < 0.01 * power); pass++)
        {
            for (var index = 0; index < known; index++)
            {
                var unit = vectors.Slice(index * length, length);
                var share = ComplexMath.Inner(unit, rest);
                ComplexMath.AddScaled(rest, -share, unit);
                coordinates[index] += share;
            }

            left = ComplexMath.Power(rest);
        }

        if (left > tolerance * power && double.IsNormal(left))
        {
            ComplexMath.Scale(rest, 1 / Math.Sqrt(left));
            coordinates[known] += Math.Sqrt(left);
        }
        else
        {
            rest.Clear();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Conjugate(ReadOnlySpan<Complex> vector, Span<Complex> result)
    {
        for (var index = 0; index < vector.Length; index++)
        {
            result[index] = new Complex(vector[index].Real, -vector[index].Imaginary);
        }
    }
}
