using System.Numerics;
using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>
/// What a plan should give on the last sounding, carrier by carrier. The design sees one gain a subband, but a scheme has to
/// suit the fades within them too.
/// </summary>
internal sealed class Forecast
{
    private const int LeastSamples = 96;

    private readonly List<double[]>[] sinrs;

    /// <param name="plan">As it will be sent.</param>
    /// <param name="users">Null before the first sounding, when the plan's own SINRs must serve.</param>
    public Forecast(SignalPlan plan, UserChannel[]? users, Numerology grid)
    {
        var each = Math.Max(2, LeastSamples / grid.Subbands);
        int[] carriers =
        [
            .. from subband in Enumerable.Range(0, grid.Subbands)
               from sample in Enumerable.Range(0, each)
               select grid.FirstCarrierOf(subband) + (((2 * sample) + 1) * grid.CarriersOf(subband) / (2 * each)),
        ];
        sinrs = [.. Enumerable.Range(0, plan.Streams).Select(_ => new List<double[]>())];
        ReceivedPowers = new double[plan.Users];
        for (var stream = 0; users is null && stream < plan.Streams; stream++)
        {
            sinrs[stream].Add([.. Enumerable.Repeat(plan.ExpectedSinr.ElementAtOrDefault(stream), grid.Subbands)]);
        }

        foreach (var (user, channel) in (users ?? []).Index())
        {
            var steps = plan.DecodedBy(user);
            Array.ForEach(steps, stream => sinrs[stream].Add(new double[carriers.Length]));
            foreach (var (sample, carrier) in carriers.Index())
            {
                var (powers, noise) = PowersOn(carrier, plan, channel);
                ReceivedPowers[user] += powers.Sum() / carriers.Length;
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

    /// <summary>For each stream and each receiver that must decode it, the SINRs across the band.</summary>
    public IReadOnlyList<IReadOnlyList<double[]>> Sinrs => sinrs;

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
