using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Baseband.Soundings;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>One user's downlink, in received amplitude per √W sent, and its noise power over the band.</summary>
/// <param name="Tick">When it was sounded, on the array's clock.</param>
internal sealed record UserChannel(ChannelEstimate Gains, double NoisePower, long Tick)
{
    /// <summary>
    /// One gain for each subband, user and antenna. What that misses of a subband counts as error, as it acts like one.
    /// </summary>
    /// <param name="fullScaleWatts">Of the users' receivers.</param>
    public static EstimatedSounding Summarise(UserChannel[] users, double fullScaleWatts, TimeWindow window)
    {
        var (grid, antennas) = (users[0].Gains.Grid, users[0].Gains.Chains);
        var channel = Matrix<Complex>.Build.Dense(grid.Subbands * users.Length, antennas);
        var (row, variances) = (new Complex32[antennas], new double[users.Length]);
        foreach (var (user, gains) in users.Select(own => own.Gains).Index())
        {
            var missed = 0.0;
            for (var subband = 0; subband < grid.Subbands; subband++)
            {
                missed += gains.Summarise(grid.FirstCarrierOf(subband), grid.CarriersOf(subband), row);
                for (var antenna = 0; antenna < antennas; antenna++)
                {
                    channel[(subband * users.Length) + user, antenna] = row[antenna].ToDouble() * Math.Sqrt(fullScaleWatts);
                }
            }

            // Averaging a subband takes out some of the noise, which then shows among what is missed.
            var noise = Math.Min(gains.Error.Variance, gains.TermVariance * grid.Subbands / grid.Carriers);
            var dispersion = Math.Max(0, (missed / gains.Gains.Length) - (gains.Error.Variance - noise));
            variances[user] = (noise + dispersion) * fullScaleWatts;
        }

        return new EstimatedSounding(window, [.. users.Select(user => user.NoisePower * fullScaleWatts)], channel, variances);
    }
}
