using NomaTestbed.DeviceDrivers.Baseband.Coding;
using NomaTestbed.DeviceDrivers.Baseband.Packets;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>
/// Finds the SINR for which one stream's scheme is chosen. It starts from the forecast, takes off what its receivers have lately
/// measured
/// less than was forecast, and keeps a margin that follows the packets that they have lost all the same.
/// </summary>
internal sealed class SchemeChooser
{
    public const double TargetErrorRate = 0.03;

    // The code's own gap, with the equaliser's loss, the margin and the lost packets (docs/waveform.md).
    private const double Gap = 1.9;

    private const int Memory = 64;
    private const double Forgetting = 0.93;

    // Distortion makes the shortfall grow with the SINR, so frames at a like SINR count the most.
    private const double LikenessDb = 4;

    // Before any measurement: a radio that distorts by −25 dB. A few frames that agree may do so by chance.
    private const double FirstDistortion = 0.003;
    private const double FirstDeviationDb = 0.35;
    private const double FirstWeight = 0.02;

    private const double Deviations = 1.8;
    private const double MarginStepDb = 1.5;
    private const double LeastMarginDb = -0.3;
    private const double MostMarginDb = 4;

    private readonly Queue<(double ForecastDb, double ShortfallDb)> history = new();
    private double marginDb = 0.1;
    private (double ForecastDb, double AssumedDb)? latest;

    /// <summary>What the streams deliver once their schemes have settled.</summary>
    public static LinkCurve CurveOf(FramePattern pattern) => new(Gap, pattern.PayloadShare, Scheme.All[^1].Efficiency);

    /// <summary>The share of its forecast SINR that the stream can count on.</summary>
    /// <param name="forecast">At the worst receiver.</param>
    public double ShareOf(double forecast)
    {
        var forecastDb = Decibels(forecast);
        var firstDb = Decibels(1 + (FirstDistortion * forecast));
        var (weight, points) = (1.0, new List<(double Weight, double Offset, double Shortfall)> { (FirstWeight, 0, firstDb) });
        foreach (var (pastDb, shortfallDb) in history.Reverse())
        {
            var offset = pastDb - forecastDb;
            points.Add((weight * Math.Exp(-0.5 * Math.Pow(offset / LikenessDb, 2)), offset, shortfallDb));
            weight *= Forgetting;
        }

        var total = points.Sum(point => point.Weight);
        var meanOffset = points.Sum(point => point.Weight * point.Offset) / total;
        var mean = points.Sum(point => point.Weight * point.Shortfall) / total;

        // A line through them, which can rise by a decibel for each decibel at most.
        var spread = points.Sum(point => point.Weight * Math.Pow(point.Offset - meanOffset, 2));
        var rise = points.Sum(point => point.Weight * (point.Offset - meanOffset) * (point.Shortfall - mean));
        var slope = Math.Clamp(rise / (spread + (0.3 * total)), 0, 1);
        var scatter = points.Skip(1)
            .Sum(point => point.Weight * Math.Pow(point.Shortfall - mean - (slope * (point.Offset - meanOffset)), 2));
        var deviation = Math.Sqrt((scatter + (FirstDeviationDb * FirstDeviationDb)) / Math.Max(total, 0.3));
        var shortfall = mean - (slope * meanOffset) + (Deviations * deviation);
        latest = (forecastDb, forecastDb - shortfall);
        return Math.Pow(10, -(shortfall + marginDb) / 10);
    }

    /// <summary>Learns from a frame that was sent after the last <see cref="ShareOf"/>.</summary>
    /// <param name="sinr">What the worst receiver's decoder had.</param>
    /// <param name="errorRate">
    /// At the worst receiver, of the packets that nothing else had spoilt; null if there were none.
    /// </param>
    public void Learn(double sinr, double? errorRate)
    {
        if (latest is not var (forecastDb, assumedDb))
        {
            return;
        }

        // A freak must not blunt the stream for long.
        var measuredDb = Math.Max(Decibels(sinr), assumedDb - 6);
        history.Enqueue((forecastDb, forecastDb - measuredDb));
        if (history.Count > Memory)
        {
            history.Dequeue();
        }

        // Losses that a low SINR explains are in the history already.
        if (errorRate is { } lost && measuredDb > assumedDb - marginDb - 0.2)
        {
            marginDb =
                Math.Clamp(marginDb + (MarginStepDb * (Math.Min(lost, 0.5) - TargetErrorRate)), LeastMarginDb, MostMarginDb);
        }
    }

    private static double Decibels(double ratio) => 10 * Math.Log10(Math.Max(ratio, 1e-6));
}
