using NomaTestbed.DeviceDrivers.Baseband.Coding;
using NomaTestbed.DeviceDrivers.Baseband.Packets;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>Picks a data frame's length and each stream's scheme. It knows no radio, so the simulator uses it too.</summary>
/// <param name="mostStreams">One for each user, and the common one.</param>
internal sealed class FrameChooser(FramePattern pattern, int mostStreams)
{
    // No scheme reaches further down.
    private const double LeastSinr = 0.005;

    /// <summary>For each stream, what its frames have shown.</summary>
    public SchemeChooser[] Streams { get; } = [.. Enumerable.Range(0, mostStreams).Select(_ => new SchemeChooser())];

    /// <param name="forecast">
    /// For each stream and each receiver that must decode it, the SINRs subband by subband, with as many for each.
    /// </param>
    public DataFrame Choose(IReadOnlyList<IReadOnlyList<double[]>> forecast)
    {
        // A stream that only those who cancel it can hear still needs packets, or they could not.
        var (shares, leastSinr) = (new double[forecast.Count], 1.0);
        for (var stream = 0; stream < forecast.Count; stream++)
        {
            double[] sinrs = [.. forecast[stream].Select(Equivalent)];
            if (sinrs.Max() >= LeastSinr)
            {
                var (worst, sinr) = sinrs.Index().MinBy(receiver => receiver.Item);
                var share = Streams[stream].ShareOf(sinr);
                shares[stream] = Math.Pow(share, 1 / SlopeOf(forecast[stream][worst], sinr));
                leastSinr = Math.Min(leastSinr, Math.Max(LeastSinr, sinr * share));
            }
        }

        var rounds = DataFrame.RoundsFor(pattern, forecast.Count, leastSinr);
        var cells = rounds * forecast.Count * pattern.Cells.Length;
        var loadings = forecast.Zip(shares, (receivers, share) => Load(receivers, share, cells)).ToArray();
        return new DataFrame(pattern, rounds, [.. loadings.Select(loading => loading.Layout)])
        {
            BitsBySubband = [.. loadings.Select(loading => loading.BitsBySubband)],
        };
    }

    /// <summary>The one SINR that gives the rate of these equal shares of the band.</summary>
    private static double Equivalent(double[] shares) => double.Exp2M1(shares.Average(sinr => Math.Log2(1 + sinr)));

    /// <summary>
    /// The decibels that the equivalent SINR loses when each share loses one: fewer if much of the band is empty.
    /// </summary>
    private static double SlopeOf(double[] shares, double equivalent)
    {
        var slope = shares.Average(sinr => sinr / (1 + sinr)) * (1 + equivalent) / equivalent;
        return slope > 0 ? Math.Clamp(slope, 0.2, 1) : 1;
    }

    private (PacketLayout Layout, byte[] BitsBySubband) Load(IReadOnlyList<double[]> receivers, double share, int cells)
    {
        var subbands = pattern.Grid.Subbands;
        double[][] usable = [.. receivers.Select(sinrs => Array.ConvertAll(sinrs, sinr => sinr * share))];
        return share > 0
            ? BitLoading.Choose(usable, subbands, cells, SchemeChooser.TargetErrorRate)
            : (new PacketLayout(Scheme.All[0], cells: 0), new byte[subbands]);
    }
}
