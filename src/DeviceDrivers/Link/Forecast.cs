using System.Numerics;
using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Baseband.Packets;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>
/// What a plan should give on the last sounding, carrier by carrier. The design sees one gain a subband, but a scheme has to
/// suit the fades within them too.
/// </summary>
internal sealed class Forecast
{
    private const int SampledCarriers = 96;

    private readonly List<double[]>[] sinrs;

    /// <param name="plan">As it will be sent.</param>
    /// <param name="users">Null before the first sounding, when the plan's own SINRs must serve.</param>
    public Forecast(SignalPlan plan, UserChannel[]? users, FramePattern pattern)
    {
        sinrs = [.. Enumerable.Range(0, plan.Streams).Select(stream =>
            users is null ? [[plan.ExpectedSinr.ElementAtOrDefault(stream)]] : new List<double[]>())];
        ReceivedPowers = new double[plan.Users];
        foreach (var (user, channel) in (users ?? []).Index())
        {
            var steps = plan.DecodedBy(user);
            Array.ForEach(steps, stream => sinrs[stream].Add(new double[SampledCarriers]));
            for (var sample = 0; sample < SampledCarriers; sample++)
            {
                var (powers, noise) = PowersOn(pattern.Cells[sample].Carrier, plan, channel);
                ReceivedPowers[user] += powers.Sum() / SampledCarriers;
                foreach (var stream in steps)
                {
                    (var own, powers[stream]) = (powers[stream], 0);
                    sinrs[stream][^1][sample] = own / (powers.Sum() + noise);
                }
            }
        }
    }

    /// <summary>For each user, the mean power of all the streams on one carrier.</summary>
    public double[] ReceivedPowers { get; }

    /// <summary>The one SINR that gives the rate of these equal shares of the band.</summary>
    public static double Equivalent(double[] shares) => double.Exp2M1(shares.Average(sinr => Math.Log2(1 + sinr)));

    /// <summary>A stream's SINRs across the band, at each receiver that must decode it.</summary>
    public IReadOnlyList<double[]> SinrsOf(int stream) => sinrs[stream];

    private static (double[] Powers, double Noise) PowersOn(int carrier, SignalPlan plan, UserChannel channel)
    {
        var (grid, gains) = (channel.Gains.Grid, channel.Gains);
        var subband = grid.SubbandOf(carrier);
        var (powers, sentWatts, carriers) = (new double[plan.Streams], 0.0, grid.CarriersOf(subband));
        for (var stream = 0; stream < powers.Length; stream++)
        {
            var sum = Complex.Zero;
            for (var antenna = 0; antenna < gains.Chains; antenna++)
            {
                var weight = plan.Weights.At((subband * powers.Length) + stream, antenna);
                sum += gains[antenna][carrier].ToDouble() * weight;
                sentWatts += weight.MagnitudeSquared();
            }

            powers[stream] = sum.MagnitudeSquared() / carriers;
        }

        return (powers, (channel.NoisePower / grid.Carriers) + (gains.Error.Variance * sentWatts / carriers));
    }
}
