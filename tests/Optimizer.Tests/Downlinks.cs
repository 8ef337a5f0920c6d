using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Tests.Solvers.Paper;

namespace NomaTestbed.Optimizer.Tests;

/// <summary>Hand-made and extreme problems, beside the <see cref="DrawnProblems"/>.</summary>
internal static class Downlinks
{
    /// <summary>The paper's setting at 20 dB, on this channel.</summary>
    public static Problem On(Matrix<Complex> channel) => DrawnProblems.OfThePaper(seed: 0) with { Channel = channel };

    public static Problem On(Complex[,] channel) => On(Matrix<Complex>.Build.DenseOfArray(channel));

    public static Matrix<Complex> Fading(Random random, int users, int antennas) =>
        Matrix<Complex>.Build.Random(users, antennas, random.Next()) / Math.Sqrt(2);

    /// <summary>A lab's bench at about 30 dB, whose users' channels share this part of their power.</summary>
    public static Problem Lab(int seed, int users = 3, int antennas = 4, int subbands = 1, double likeness = 0)
    {
        var random = new Random(seed);
        var (own, shared) = (Fading(random, subbands * users, antennas), Fading(random, subbands, antennas));
        var gains = Enumerable.Range(0, users).Select(_ => Math.Pow(10, -0.7 * random.NextDouble())).ToArray();
        return new Problem
        {
            Channel = Matrix<Complex>.Build.Dense(subbands * users, antennas, (row, antenna) => gains[row % users]
                * ((Math.Sqrt(1 - likeness) * own[row, antenna]) + (Math.Sqrt(likeness) * shared[row / users, antenna]))),
            Subbands = subbands,
            NoiseWatts = 1e-3,
            MinSinr = 0.5,
            PowerBudgetWatts = 2,
            PowerModel = new PowerModel(PaEfficiency: 0.3, StaticWatts: 4, PerAntennaWatts: 0.5),
            BandwidthHertz = 1e6,
        };
    }

    /// <summary>The channel a moment later, when this share of its amplitude is new.</summary>
    public static Problem Drifted(this Problem problem, int seed, double share) => problem with
    {
        Channel = problem.Channel + (share * problem.Channel.PointwiseMultiply(
            Fading(new Random(seed), problem.Channel.RowCount, problem.Antennas))),
    };

    /// <summary>
    /// An <see cref="Extreme"/> problem with subbands, imperfect links, a coded link and antenna choice at random.
    /// </summary>
    public static Problem Imperfect(int seed)
    {
        var (random, narrow) = (new Random(~seed), Extreme(seed));
        var subbands = random.Next(1, 4);
        var ripple = Fading(random, subbands, narrow.Antennas);
        return narrow with
        {
            Channel = Matrix<Complex>.Build.Dense(subbands * narrow.Users, narrow.Antennas, (row, antenna) =>
                narrow.Channel[row % narrow.Users, antenna] * ripple[row / narrow.Users, antenna]),
            Subbands = subbands,
            DesignVariance = Flaw(),
            Distortion = Enumerable.Range(0, narrow.Users).Select(_ => Flaw()).ToArray(),
            CancellationResidue = Flaw(),
            Delivery = random.Next(2) == 0 ? new DeliveredRate(1 + random.Next(4), 0.7, random.Next(1, 9)) : null,
            PowerModel = narrow.PowerModel with
            {
                PaPerChain = random.Next(2) == 0,
                PerAntennaWatts = narrow.PowerModel.StaticWatts / 4,
            },
            ChooseAntennas = narrow.Antennas <= 4 && random.Next(4) == 0,
            Carries = (PlanFeatures)random.Next(4),
        };

        double Flaw() => random.Next(2) == 0 ? 0 : Math.Pow(10, -1 - (4 * random.NextDouble()));
    }

    /// <summary>
    /// Any scale, spreads of up to 60 dB, degenerate channels, zero floors and losses, limits and power models.
    /// </summary>
    public static Problem Extreme(int seed)
    {
        var random = new Random(seed);
        var (users, antennas) = (random.Next(1, 5), 1 << random.Next(4));
        var channel = Fading(random, users, antennas);
        for (var user = 0; user < users; user++)
        {
            var row = random.Next(12) switch
            {
                0 => channel.Row(0),
                1 => channel.Row(0) * new Complex(0.3, -0.4),
                2 => channel.Row(0) * 0,
                3 => channel.Row(user).Map(gain => new Complex(Math.Round(gain.Real), 0)),
                < 7 => channel.Row(user) * Decades(-3, 0),
                _ => channel.Row(user),
            };
            channel.SetRow(user, row);
        }

        var budgetWatts = Decades(-3, 3);
        return new Problem
        {
            Channel = channel,
            NoiseWatts = budgetWatts * Decades(-12, 4),
            MinSinr = Enumerable.Range(0, users).Select(_ => random.Next(3) == 0 ? 0 : Decades(-4, 1)).ToArray(),
            PowerBudgetWatts = budgetWatts,
            AntennaLimitWatts = random.Next(4) == 0 ? budgetWatts * Decades(-2, 0) : null,
            PowerModel = new PowerModel(Decades(-1, 0), random.Next(10) == 0 ? 0 : budgetWatts * Decades(-3, 3))
            {
                PaExponent = random.Next(3) == 0 ? random.Next(3) / 2.0 : 1,
                PaReferenceWatts = budgetWatts,
            },
        };

        double Decades(double from, double to) => Math.Pow(10, from + ((to - from) * random.NextDouble()));
    }
}
