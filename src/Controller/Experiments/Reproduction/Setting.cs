using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Simulator.Channels;

namespace NomaTestbed.Controller.Experiments.Reproduction;

/// <summary>One point of a study. The defaults are the paper's Table I, with the losses and TX-SNR of its Figure 8.</summary>
internal sealed record Setting
{
    public const double NoiseWatts = 2;
    public const double PaEfficiency = 0.65;
    public const double BandwidthHertz = 1e6;
    public const double NearestMetres = 1;
    public const double FarthestMetres = 10;

    /// <summary>How old an estimate is when its beams are on the air, about as on the simulated bench.</summary>
    public const double CsiAgeSeconds = 0.03;

    public int Antennas { get; init; } = 3;

    /// <summary>Spread evenly from the nearest distance to the farthest: for three, the paper's 1, 5.5 and 10 m.</summary>
    public int Users { get; init; } = 3;

    /// <summary>The budget over the noise.</summary>
    public double TxSnrDecibels { get; init; } = 20;

    public double PathLossExponent { get; init; } = 1;

    /// <summary>Added to every channel, to reach the SNR of a real bench.</summary>
    public double ExtraGainDecibels { get; init; }

    public double StaticWatts { get; init; } = 10;

    public double PerAntennaWatts { get; init; }

    public double MinSinr { get; init; } = 0.01;

    /// <summary>The share of each user's fading that all have in common.</summary>
    public double UserCorrelation { get; init; }

    public double DopplerHertz { get; init; }

    public double BudgetWatts => NoiseWatts * FromDecibels(TxSnrDecibels);

    // Between the estimate and the channel that its beams meet, in Clarke's model.
    private double Memory => SpecialFunctions.BesselJ(0, Math.Tau * DopplerHertz * CsiAgeSeconds);

    public static double FromDecibels(double decibels) => Math.Pow(10, decibels / 10);

    /// <summary>
    /// The fading between a user and an antenna depends on the seed and the draw alone. So all settings share their draws, and a
    /// larger array extends a smaller one.
    /// </summary>
    public Problem Draw(int seed, int draw) => new()
    {
        Channel = Fading(seed, $"reproduction draw {draw}"),
        NoiseWatts = NoiseWatts,
        MinSinr = MinSinr,
        PowerBudgetWatts = BudgetWatts,
        PowerModel = new PowerModel(PaEfficiency, StaticWatts, PerAntennaWatts),
        BandwidthHertz = BandwidthHertz,
    };

    /// <summary>The drawn problem on the channel as it has become, by the time that its beams are on the air.</summary>
    public Problem Later(Problem sounded, int seed, int draw)
    {
        var news = Fading(seed, $"reproduction draw {draw} later");
        return sounded with { Channel = (sounded.Channel * Memory) + (news * Math.Sqrt(1 - (Memory * Memory))) };
    }

    /// <summary>What can be foreseen of that: the channel's mean, and the variance about it.</summary>
    public Problem Foreseen(Problem sounded) => sounded with
    {
        Channel = sounded.Channel * Memory,
        DesignVariance = Enumerable.Range(0, Users).Select(user => GainOf(user) * (1 - (Memory * Memory))).ToArray(),
    };

    private double GainOf(int user)
    {
        var metres = NearestMetres + ((FarthestMetres - NearestMetres) * user / Math.Max(Users - 1, 1));
        return Math.Pow(metres, -PathLossExponent) * FromDecibels(ExtraGainDecibels);
    }

    private Matrix<Complex> Fading(int seed, string name)
    {
        var channel = Matrix<Complex>.Build.Dense(Users, Antennas);
        for (var user = 0; user < Users; user++)
        {
            var (own, gain) = (SeededRandom.Stream(seed, $"{name} user {user}"), GainOf(user));
            var shared = UserCorrelation > 0 ? SeededRandom.Stream(seed, $"{name} shared") : null;
            for (var antenna = 0; antenna < Antennas; antenna++)
            {
                channel[user, antenna] = own.NextComplexGaussian(gain * (1 - UserCorrelation))
                    + (shared?.NextComplexGaussian(gain * UserCorrelation) ?? Complex.Zero);
            }
        }

        return channel;
    }
}
