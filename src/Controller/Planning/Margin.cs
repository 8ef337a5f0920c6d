using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Planning;

/// <summary>
/// How far above its floor each stream must aim, in nats of SINR. It is a number of standard deviations of what the CSI's
/// error can do, and that number follows the measured SINR, so it also covers ageing and whatever else is not modelled.
/// </summary>
internal sealed class Margin(int users, double mostNats)
{
    /// <summary>The share of cycles in which some stream is meant to fall further than its margin.</summary>
    private const double MissShare = 0.02;

    private const double FirstDeviations = 3;
    private const double LeastDeviations = 2;
    private const double LeastRise = 1.25;
    private const double MostRise = 3;

    private readonly double[] deviations = [.. Enumerable.Repeat(FirstDeviations, users)];

    // A quantile tracker: the rises at misses and this decay balance when a stream misses its part of that share.
    private readonly double decay = Math.Pow(LeastRise, -MissShare / (users - MissShare));

    /// <summary>The margins that these beams call for.</summary>
    public double[] Needed(Beams beams, Csi csi)
    {
        var nats = new double[users];
        foreach (var (stream, slack, spread) in SinrSpread.Of(beams, csi))
        {
            nats[stream] = Math.Max(nats[stream], Math.Min(mostNats, (deviations[stream] * spread) - slack));
        }

        return nats;
    }

    /// <param name="neededNats">What <see cref="Needed"/> gave for the beams that were measured.</param>
    public void Learn(IReadOnlyList<double> neededNats, IReadOnlyList<double> expectedSinr, IReadOnlyList<double?> measuredSinr)
    {
        for (var stream = 0; stream < users; stream++)
        {
            if (measuredSinr[stream] is not { } measured || !(neededNats[stream] > 0))
            {
                continue;
            }

            var fall = Math.Log(expectedSinr[stream] / measured) / neededNats[stream];
            if (fall <= 1)
            {
                deviations[stream] = Math.Max(LeastDeviations, deviations[stream] * decay);
            }
            else if (neededNats[stream] < mostNats)
            {
                deviations[stream] *= Math.Clamp(fall, LeastRise, MostRise);
            }
        }
    }
}
