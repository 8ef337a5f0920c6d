using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NomaTestbed.DeviceDrivers.Baseband.Coding;

/// <summary>
/// Gray-coded square QAM of unit mean power, as amplitudes with I and Q interleaved. Each amplitude has its own number of levels
/// on either side of zero: 1 for QPSK, up to 8 for 256-QAM. Bits lie in planes, each with a place for every amplitude: first the
/// signs, then ever finer bits. Every span needs a vector's room to spare past what is used.
/// </summary>
internal static class Qam
{
    /// <summary>Half the distance between neighbouring amplitudes.</summary>
    public static float HalfStep(int bitsPerSymbol) => MathF.Sqrt(1.5f / ((1 << bitsPerSymbol) - 1));

    /// <summary>With planes s₀, s₁, s₂ of ±1, an amplitude with four levels is s₀·(4 + s₁·(2 + s₂)) half steps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Map(int planes, int count, ReadOnlySpan<float> levels, ReadOnlySpan<float> bits, Span<float> amplitudes)
    {
        for (var i = 0; i < count; i += Vector<float>.Count)
        {
            var (eachSide, level) = (new Vector<float>(levels[i..]), Vector<float>.Zero);
            for (var plane = planes - 1; plane >= 0; plane--)
            {
                var boundary = eachSide * (1f / (1 << plane));
                level = Vector.ConditionalSelect(
                    Vector.GreaterThanOrEqual(boundary, Vector<float>.One),
                    new Vector<float>(bits[((plane * count) + i)..]) * (level + boundary),
                    Vector<float>.Zero);
            }

            (level / Vector.SquareRoot(PowerInHalfSteps(eachSide))).CopyTo(amplitudes[i..]);
        }
    }

    /// <summary>
    /// The max-log ratio ln(P(0) / P(1)) of every bit. Folding the axis about each boundary makes the next bit a sign, whose
    /// ratio at u half steps is 4·(k + 1)·(|u| − k) times the SINR of a half step, where 2k + 1 is the level nearest to |u|.
    /// An amplitude or SINR that is not a finite number tells nothing. The amplitudes and SINRs are used up.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Demap(
        int planes, int count, ReadOnlySpan<float> levels, Span<float> amplitudes, Span<float> sinrs, Span<float> soft)
    {
        var vectors = (count + Vector<float>.Count - 1) / Vector<float>.Count;
        var folded = MemoryMarshal.Cast<float, Vector<float>>(amplitudes)[..vectors];
        var weights = MemoryMarshal.Cast<float, Vector<float>>(sinrs)[..vectors];
        var eachSide = MemoryMarshal.Cast<float, Vector<float>>(levels)[..vectors];
        for (var i = 0; i < vectors; i++)
        {
            var power = PowerInHalfSteps(eachSide[i]);
            folded[i] *= Vector.SquareRoot(power);
            weights[i] = 4 * weights[i] / power;
        }

        var surest = new Vector<float>(1e6f);
        for (var plane = 0; plane < planes; plane++)
        {
            var share = 1f / (1 << plane);
            var ratios = MemoryMarshal.Cast<float, Vector<float>>(soft[(plane * count)..])[..vectors];
            for (var i = 0; i < vectors; i++)
            {
                var (position, boundary) = (folded[i], eachSide[i] * share);
                var distance = Vector.Abs(position);
                var nearest = Vector.MinNative(Vector.Floor(distance * 0.5f), boundary - Vector<float>.One);
                var ratio = (nearest + Vector<float>.One) * (distance - nearest) * weights[i];
                ratios[i] = Vector.ConditionalSelect(
                    Vector.IsFinite(ratio), Vector.CopySign(Vector.MinNative(ratio, surest), position), Vector<float>.Zero);
                folded[i] = distance - boundary;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> PowerInHalfSteps(Vector<float> eachSide) =>
        ((4 * eachSide * eachSide) - Vector<float>.One) * (2f / 3);
}
