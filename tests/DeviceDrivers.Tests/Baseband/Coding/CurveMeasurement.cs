using MathNet.Numerics.Distributions;
using NomaTestbed.DeviceDrivers.Baseband.Coding;

namespace NomaTestbed.DeviceDrivers.Tests.Baseband.Coding;

/// <summary>Measures the curves that MeasuredCurves.cs holds, and writes that file's text.</summary>
internal static class CurveMeasurement
{
    private const double LowErrorRate = 0.04;

    /// <summary>For one curve. It bounds the time that the much repeated schemes take.</summary>
    private const int MostCells = 150_000_000;

    public static string SourceText()
    {
        var rows = Scheme.All.Select(scheme =>
        {
            var curves = ErrorCurve.MeasuredLiftings.ToArray()
                .Select(lifting => NoisyLink.OnePacket(scheme, lifting))
                .Select(layout => Measure(layout, Math.Min(14_000 / (int)Math.Sqrt(layout.Lifting), MostCells / layout.Cells)));
            var numbers = curves.Select(curve => $"{curve.MedianGapDb:F2}, {curve.DeviationDb:F3},");
            return $"        {string.Join(' ', numbers)} // {scheme.Index}";
        });

        return $$"""
            namespace NomaTestbed.DeviceDrivers.Baseband.Coding;

            /// <summary>Written by a measurement, never by hand. docs/coding.md says how to repeat it.</summary>
            internal static class MeasuredCurves
            {
                /// <summary>A line for each scheme: the median gap and its deviation, at each measured lifting size.</summary>
                public static ReadOnlySpan<double> Decibels =>
                [
            {{string.Join('\n', rows)}}
                ];
            }

            """;
    }

    /// <summary>Fits the curve through the gaps at which a half and a twenty-fifth of the packets are lost.</summary>
    public static ErrorCurve Measure(PacketLayout layout, int packets)
    {
        var link = new NoisyLink(layout, seed: (layout.Scheme.Index * 1000) + layout.Lifting);
        var roughDeviationDb = 2 / Math.Sqrt(layout.Lifting);
        var medianDb = 2.0;
        foreach (var stepDb in (double[])[1, 0.3, roughDeviationDb])
        {
            medianDb = Track(link, layout, 0.5, medianDb, stepDb, packets: 16);
        }

        medianDb = Track(link, layout, 0.5, medianDb, roughDeviationDb / 4, packets / 5);
        var deviations = -Normal.InvCDF(0, 1, LowErrorRate);
        var lowDb = Track(link, layout, LowErrorRate, medianDb + (deviations * roughDeviationDb), roughDeviationDb, packets / 5);
        lowDb = Track(link, layout, LowErrorRate, lowDb, roughDeviationDb / 4, 3 * packets / 5);
        return new ErrorCurve(medianDb, (lowDb - medianDb) / deviations);
    }

    /// <summary>Steps up after a loss and down after a delivery, in the ratio that balances at the error rate.</summary>
    /// <returns>The mean gap, once the walk has had a quarter of the packets to settle.</returns>
    private static double Track(NoisyLink link, PacketLayout layout, double errorRate, double gapDb, double stepDb, int packets)
    {
        var gapsDb = new double[packets];
        for (var packet = 0; packet < packets; packet++)
        {
            var lost = link.Delivers(layout.ShannonSinr * Math.Pow(10, gapDb / 10)) ? 0 : 1;
            gapsDb[packet] = gapDb += stepDb * (lost - errorRate);
        }

        return gapsDb.Skip(packets / 4).Average();
    }
}
