using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband;

/// <summary>What raw samples show of the converter that made them.</summary>
internal static class ConverterLevels
{
    // A radio's own filters round off a clipped signal, so it arrives a little short of full scale.
    private const float ClippingLevel = 0.95f;

    /// <summary>The share of the I and Q values that are at full scale, or are no numbers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double ClippedShare(ReadOnlySpan<Complex32> samples)
    {
        if (Kernels.PeakPart(samples) < ClippingLevel)
        {
            return 0;
        }

        var clipped = 0;
        foreach (var part in MemoryMarshal.Cast<Complex32, float>(samples))
        {
            clipped += Math.Abs(part) < ClippingLevel ? 0 : 1;
        }

        return clipped / (2.0 * samples.Length);
    }

    /// <summary>The least change from one sample to the next; infinite when they are all the same.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Step(ReadOnlySpan<Complex32> samples)
    {
        var parts = MemoryMarshal.Cast<Complex32, float>(samples);
        var none = new Vector<float>(float.PositiveInfinity);
        var earlier = MemoryMarshal.Cast<float, Vector<float>>(parts[..^2]);
        var later = MemoryMarshal.Cast<float, Vector<float>>(parts[2..]);
        var leasts = none;
        for (var i = 0; i < later.Length; i++)
        {
            var changes = Vector.Abs(later[i] - earlier[i]);
            leasts = Vector.MinNative(leasts, Vector.ConditionalSelect(Vector.GreaterThan(changes, default), changes, none));
        }

        var least = float.PositiveInfinity;
        for (var lane = 0; lane < Vector<float>.Count; lane++)
        {
            least = Math.Min(least, leasts[lane]);
        }

        return least;
    }
}
