using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace NomaTestbed.DeviceDrivers.Baseband.Coding;

/// <summary>
/// Gray-coded square QAM of unit mean power, as amplitudes with I and Q interleaved. Bits lie in planes, each with one bit for
/// every amplitude: first the signs, then ever finer bits. Every span needs a vector's room to spare past what is used.
/// </summary>
internal static class Qam
{
    /// <summary>Half the distance between neighbouring amplitudes.</summary>
    public static float HalfStep(int bitsPerSymbol) => MathF.Sqrt(1.5f / ((1 << bitsPerSymbol) - 1));

    /// <summary>With planes s₀, s₁, s₂ of ±1, an amplitude is s₀·(4 + s₁·(2 + s₂)) half steps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Map(int bitsPerSymbol, int count, ReadOnlySpan<float> bits, Span<float> amplitudes)
    {
        var (planes, halfStep) = (bitsPerSymbol / 2, HalfStep(bitsPerSymbol));
        for (var i = 0; i < count; i += Vector<float>.Count)
        {
            var level = Vector<float>.Zero;
            for (var plane = planes - 1; plane >= 0; plane--)
            {
                level = new Vector<float>(bits[((plane * count) + i)..]) * (level + new Vector<float>(1 << (planes - 1 - plane)));
            }

            (level * halfStep).CopyTo(amplitudes[i..]);
        }
    }

    /// <summary>
    /// The max-log ratio ln(P(0) / P(1)) of every bit. Folding the axis about each boundary makes the next bit a sign, whose
    /// ratio at u half steps is 4·(k + 1)·(|u| − k) times the SINR of a half step, where 2k + 1 is the level nearest to |u|.
    /// An amplitude or SINR that is not a finite number tells nothing. The amplitudes are used up.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Demap(int bitsPerSymbol, int count, Span<float> amplitudes, ReadOnlySpan<float> sinrs, Span<float> soft)
    {
        var (planes, halfStep) = (bitsPerSymbol / 2, HalfStep(bitsPerSymbol));
        var vectors = (count + Vector<float>.Count - 1) / Vector<float>.Count;
        var folded = MemoryMarshal.Cast<float, Vector<float>>(amplitudes)[..vectors];
        var weights = MemoryMarshal.Cast<float, Vector<float>>(sinrs)[..folded.Length];
        var surest = new Vector<float>(1e6f);
        for (var plane = 0; plane < planes; plane++)
        {
            var toHalfSteps = plane == 0 ? 1 / halfStep : 1;
            var levelsEachSide = new Vector<float>(1 << (planes - 1 - plane));
            var ratios = MemoryMarshal.Cast<float, Vector<float>>(soft[(plane * count)..])[..folded.Length];
            for (var i = 0; i < folded.Length; i++)
            {
                var position = folded[i] * toHalfSteps;
                var distance = Vector.Abs(position);
                var nearest = Vector.MinNative(Vector.Floor(distance * 0.5f), levelsEachSide - Vector<float>.One);
                var ratio = (nearest + Vector<float>.One) * (distance - nearest) * weights[i] * (4 * halfStep * halfStep);
                ratios[i] = Vector.ConditionalSelect(
                    Vector.IsFinite(ratio), Vector.CopySign(Vector.MinNative(ratio, surest), position), Vector<float>.Zero);
                folded[i] = distance - levelsEachSide;
            }
        }
    }
}
