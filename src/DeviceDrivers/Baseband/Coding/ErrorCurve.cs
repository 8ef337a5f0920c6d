using MathNet.Numerics.Distributions;

namespace NomaTestbed.DeviceDrivers.Baseband.Coding;

/// <summary>
/// Packet errors against the gap to Shannon's SINR. The gap that a packet needs depends on its noise, and is close to normally
/// distributed in decibels, so two numbers give the curve.
/// </summary>
/// <param name="MedianGapDb">Where half of the packets are lost.</param>
internal readonly record struct ErrorCurve(double MedianGapDb, double DeviationDb)
{
    /// <summary>The lifting sizes at which each scheme was measured.</summary>
    public static ReadOnlySpan<int> MeasuredLiftings => [4, 16, 64, 256];

    /// <summary>Between measured sizes, both numbers go with one over the root of the length, as they do in theory.</summary>
    public static ErrorCurve Of(Scheme scheme, int lifting)
    {
        var sizes = MeasuredLiftings;
        var shorter = 0;
        while (sizes[shorter + 1] < lifting)
        {
            shorter++;
        }

        double shorterSize = sizes[shorter];
        var share = (1 - Math.Sqrt(shorterSize / lifting)) / (1 - Math.Sqrt(shorterSize / sizes[shorter + 1]));
        var pairs = MeasuredCurves.Decibels[(2 * ((scheme.Index * sizes.Length) + shorter))..];
        return new ErrorCurve(double.Lerp(pairs[0], pairs[2], share), double.Lerp(pairs[1], pairs[3], share));
    }

    public double ErrorRateAt(double gapDb) => Normal.CDF(0, 1, (MedianGapDb - gapDb) / DeviationDb);

    public double GapDbAt(double errorRate) => MedianGapDb - (DeviationDb * Normal.InvCDF(0, 1, errorRate));
}
