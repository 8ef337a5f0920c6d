using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Drivers;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Solving;

/// <summary>What makes problems of a file that holds only channels.</summary>
/// <param name="Profile">Gives the floors, limits and power model.</param>
/// <param name="NoiseWatts">For all users, or for each.</param>
/// <param name="SnrDecibels">
/// The mean SNR that one antenna is to give a user with the whole budget, if the file is rescaled.
/// </param>
internal sealed record ChannelBench(Profile Profile, IReadOnlyList<double> NoiseWatts, double? SnrDecibels)
{
    public Problem ProblemOf(Matrix<Complex> channel, int subbands = 1)
    {
        var (link, users) = (Profile.Link, channel.RowCount / subbands);
        return new Problem
        {
            Channel = channel,
            Subbands = subbands,
            NoiseWatts = Profile.PerUser("link.noise_w", NoiseWatts, users),
            MinSinr = Profile.PerUser($"link.{link.FloorsKey}", link.Floors, users),
            PowerBudgetWatts = link.PowerBudgetWatts,
            AntennaLimitWatts = link.AntennaLimitWatts,
            BandwidthHertz = link.BandwidthHertz,
            PowerModel = Profile.PowerModel.ToModel(),
            Delivery = SimulatedArraySection.DeliveryOf(Profile) is { } curve
                ? new DeliveredRate(curve.Gap, curve.PayloadShare, curve.TopBitsPerSymbol)
                : null,
            ChooseAntennas = Profile.Loop.ChoosesAntennas,
        };
    }

    /// <summary>
    /// The one factor on all the frames that gives the SNR asked for. It keeps their fading, and the users' order.
    /// </summary>
    public double AmplitudeFor(IEnumerable<Matrix<Complex>> frames, Problem first, string path, Action<string> say)
    {
        if (SnrDecibels is not { } wanted)
        {
            return 1;
        }

        var meanStrength = frames.Select(frame => first with { Channel = frame })
            .Average(problem => Enumerable.Range(0, first.Users).Average(user => Evaluator.Strength(problem, user)));
        var gainDecibels = wanted - (10 * Math.Log10(meanStrength * first.PowerBudgetWatts / first.Antennas));
        if (!double.IsFinite(gainDecibels))
        {
            throw new InputException($"{path} cannot be rescaled to an SNR: its mean gain is {Figures.Number(meanStrength)}.");
        }

        say($"Rescaled by {Figures.Fixed(gainDecibels, 1)} dB, so that the whole budget on one antenna gives a mean SNR of "
            + $"{Figures.Number(wanted)} dB.");
        return Math.Pow(10, gainDecibels / 20);
    }
}
