using System.Numerics;
using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Planning.Learning;

/// <summary>One receiver's view of one stream.</summary>
/// <param name="Slack">ln of this receiver's SINR over the stream's, which is the least among its decoders.</param>
/// <param name="Spread">The standard deviation of ln SINR at this receiver, to first order in the error of its CSI.</param>
internal readonly record struct StreamView(int Stream, double Slack, double Spread);

/// <summary>How far the error of the CSI can move each SINR that a plan promises.</summary>
internal sealed class SinrSpread
{
    /// <summary>The least error of any CSI, relative to its gain, so that there is always a spread to scale.</summary>
    private const double LeastRelativeVariance = 1e-5;

    private readonly Problem problem;
    private readonly SignalPlan plan;
    private readonly Arrivals arrivals;

    private SinrSpread(Problem problem, SignalPlan plan) =>
        (this.problem, this.plan, arrivals) = (problem, plan, new Arrivals(problem.Channel, plan));

    /// <param name="errorVariance">Each user's, for each entry of the problem's channel; null when it is not known.</param>
    public static List<StreamView> Of(Problem problem, SignalPlan plan, IReadOnlyList<double>? errorVariance)
    {
        var spread = new SinrSpread(problem, plan);
        var views = new List<StreamView>();
        for (var receiver = 0; receiver < plan.Users; receiver++)
        {
            var meanGain = Evaluator.Strength(problem, receiver) * problem.NoiseWatts[receiver] / problem.Antennas;
            var variance = (errorVariance?[receiver] ?? 0) + (LeastRelativeVariance * meanGain);
            var turns = plan.DecodedBy(receiver);
            for (var turn = 0; turn < turns.Length; turn++)
            {
                if (spread.View(receiver, turns.AsSpan(..(turn + 1)), variance) is { } view)
                {
                    views.Add(view);
                }
            }
        }

        return views;
    }

    /// <summary>How fast ln(1 + SINR) follows ln SINR.</summary>
    public static double RateSlope(double sinr) => sinr / (1 + sinr);

    // The subbands' errors are taken as independent, so they add in power.
    private StreamView? View(int receiver, ReadOnlySpan<int> decoded, double variance)
    {
        var stream = decoded[^1];
        Span<double> presence = stackalloc double[plan.Streams];
        presence.Fill(1 + problem.Distortion[receiver]);
        foreach (var gone in decoded)
        {
            presence[gone] = problem.Distortion[receiver] + (gone == stream ? 0 : problem.CancellationResidue);
        }

        var (nats, natsVariance) = (0.0, 0.0);
        for (var subband = 0; subband < plan.Subbands; subband++)
        {
            var (subbandSinr, spread) = OnSubband(subband, receiver, stream, presence, variance);
            nats += Evaluator.Nats(subbandSinr) / plan.Subbands;
            natsVariance += Math.Pow(spread * RateSlope(subbandSinr) / plan.Subbands, 2);
        }

        var sinr = Evaluator.SinrOf(nats);
        return sinr > 0 && plan.ExpectedSinr[stream] > 0
            ? new StreamView(stream, Math.Log(sinr / plan.ExpectedSinr[stream]), Math.Sqrt(natsVariance) / RateSlope(sinr))
            : null;
    }

    // With z_j = h·w_j, an error e moves ln SINR by 2·Re(e·g), where g = w_i / z_i − Σ_j conj(z_j)·w_j / (noise + Σ_j |z_j|²).
    // A rival that is nulled has no first-order term, so the mean power that leaks from it is added.
    private (double Sinr, double Spread) OnSubband(
        int subband, int receiver, int stream, ReadOnlySpan<double> presence, double variance)
    {
        var heard = arrivals.Amplitudes(subband, receiver);
        var (disturbanceWatts, rivalsSentWatts) = (problem.NoiseWatts[receiver] / plan.Subbands, 0.0);
        for (var rival = 0; rival < heard.Length; rival++)
        {
            disturbanceWatts += presence[rival] * heard[rival].MagnitudeSquared();
            rivalsSentWatts += presence[rival] * arrivals.SentWatts(subband, rival);
        }

        disturbanceWatts += problem.DesignVariance[receiver] * rivalsSentWatts;
        var sinr = heard[stream].MagnitudeSquared() / disturbanceWatts;
        if (!double.IsNormal(sinr))
        {
            return (0, 0);
        }

        Span<Complex> slope = stackalloc Complex[problem.Antennas];
        for (var beam = 0; beam < heard.Length; beam++)
        {
            var factor = (beam == stream ? 1 / heard[beam] : 0) - (heard[beam].Conjugate() * presence[beam] / disturbanceWatts);
            for (var antenna = 0; factor != 0 && antenna < slope.Length; antenna++)
            {
                slope[antenna] += factor * plan.Weights.At(plan.Row(subband, beam), antenna);
            }
        }

        var squaredSlope = 0.0;
        foreach (var entry in slope)
        {
            squaredSlope += entry.MagnitudeSquared();
        }

        var leak = variance * rivalsSentWatts / disturbanceWatts;
        return (sinr, Math.Sqrt((2 * variance * squaredSlope) + (leak * leak)));
    }
}
