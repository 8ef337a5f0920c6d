using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Planning.Learning;

/// <summary>
/// How far above its floor each user must aim, in nats of SINR. It is a number of standard deviations of what the CSI's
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

    private double[] deviations = [.. Enumerable.Repeat(FirstDeviations, users)];

    // A quantile tracker: the rises at misses and this decay balance when a stream misses its part of that share.
    private readonly double decay = Math.Pow(LeastRise, -MissShare / (users - MissShare));

    public Margin Copy() => new(users, mostNats) { deviations = [.. deviations] };

    /// <summary>The margins that this plan calls for.</summary>
    /// <inheritdoc cref="SinrSpread.Of"/>
    public double[] Needed(Problem problem, SignalPlan plan, IReadOnlyList<double>? errorVariance)
    {
        var views = SinrSpread.Of(problem, plan, errorVariance).ToLookup(view => view.Stream);
        return [.. Enumerable.Range(0, users).Select(user => Math.Min(mostNats, OfUser(user)))];

        double OfStream(int stream, int user) =>
            views[stream].Select(view => (deviations[user] * view.Spread) - view.Slack).Append(0).Max();

        // The two parts of a user's rate fall independently.
        double OfUser(int user)
        {
            if (plan.CommonShares?[user] is not (> 0 and var share))
            {
                return OfStream(user, user);
            }

            var (own, common) = (plan.ExpectedSinr[user], plan.ExpectedSinr[users]);
            var rateFall = double.Hypot(
                SinrSpread.RateSlope(own) * OfStream(user, user), share * SinrSpread.RateSlope(common) * OfStream(users, user));
            var sinr = Evaluator.SinrOf(Evaluator.Nats(own) + (share * Evaluator.Nats(common)));
            return sinr > 0 ? rateFall / SinrSpread.RateSlope(sinr) : 0;
        }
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
