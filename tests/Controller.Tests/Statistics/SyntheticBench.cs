using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Tests.Statistics;

/// <summary>Observations from closed forms: rate = log₂(1 + gain · P) under log-normal fading, and any draw.</summary>
internal sealed record SyntheticBench(Func<double, double> DrawWatts)
{
    private const double SnrPerWatt = 300;

    /// <summary>The standard deviation of the channel's log gain, which is slow to change.</summary>
    public double Fading { get; init; } = 0.6;

    /// <summary>As a share of the draw, and correlated from one reading to the next.</summary>
    public double MeterNoise { get; init; } = 0.01;

    public double Drift { get; init; }

    public Func<double, double> Model { get; init; } = DrawWatts;

    public static double Linear(double watts) => 10 + (watts / 0.4);

    public static double ClassB(double watts) => 10 + (4 * Math.Sqrt(watts));

    public double TrueGee(double watts) =>
        Integrate.GaussLegendre(z => Normal.PDF(0, 1, z) * Rate(watts, Fading * z), -7, 7, 64) / DrawWatts(watts);

    public double TruePeak(Func<double, double> drawWatts) =>
        Generate.LogSpaced(3000, -2, 2).MaxBy((this with { DrawWatts = drawWatts }).TrueGee);

    public List<Observation> Observe(double[] powers, int blocks, int seed)
    {
        var random = new Random(seed);
        var (fade, noise) = (Gaussian(), Gaussian());
        List<Observation> observations = [];
        for (var block = 0; block < blocks; block++)
        {
            foreach (var arm in Combinatorics.GeneratePermutation(powers.Length, random))
            {
                (fade, noise) = ((0.8 * fade) + (0.6 * Gaussian()), (0.96 * noise) + (0.28 * Gaussian()));
                var warmth = 1 + (Drift * observations.Count / (blocks * powers.Length));
                observations.Add(new Observation(block, arm)
                {
                    Antennas = 4,
                    TransmitWatts = powers[arm],
                    RateBitsPerSecond = Rate(powers[arm], Fading * (fade + (0.1 * Gaussian()))),
                    DrawWatts = DrawWatts(powers[arm]) * warmth * (1 + (MeterNoise * noise)),
                    ModelledWatts = Model(powers[arm]),
                    Scores = [.. powers.Select(watts => new ChannelScore(Rate(watts, Fading * fade), watts))],
                    FloorsFit = true,
                });
            }
        }

        return observations;

        double Gaussian() => Normal.Sample(random, 0, 1);
    }

    private static double Rate(double watts, double logGain) => Math.Log2(1 + (SnrPerWatt * watts * Math.Exp(logGain)));
}
