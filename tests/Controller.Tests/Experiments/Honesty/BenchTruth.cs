using MathNet.Numerics;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Simulator.Hardware;

namespace NomaTestbed.Controller.Tests.Experiments.Honesty;

/// <summary>
/// What the loop really does on a simulated bench, found without the experiment or its statistics: long runs on the same
/// channels, with the draw worked out from the weights in place of a meter. The best that it can do is the peak over runs
/// with the true power model and its idle draw scaled, or over budgets for a design that always spends its budget.
/// </summary>
internal sealed class BenchTruth
{
    private const int Runs = 7;
    private const int Degree = 4;
    private const int Seed = -1;
    private const double FactorReach = 4;

    // A point of a green test takes this long, and the loop predicts the channel as well as it does there.
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(0.2);

    private readonly Profile bench;
    private readonly int cycles;
    private readonly Means[] runs;
    private readonly double peak;

    private BenchTruth(Profile bench, int cycles, Means[] runs)
    {
        (this.bench, this.cycles, this.runs) = (bench, cycles, runs);
        peak = Best(run => run.Gee);
    }

    /// <summary>The loop's mean transmit power when it does best.</summary>
    public double GreenWatts => Smooth(run => run.TransmitWatts)(peak);

    /// <summary>The simulator's own law, by the total power unless the bench's profile goes chain by chain.</summary>
    public static PowerModelSection TrueModel(Profile profile)
    {
        var (bench, isPerChain) = (profile.Simulator, profile.PowerModel.IsPerChain);
        var linear = new PowerModelSection
        {
            PaEfficiency = bench.PaEfficiency,
            StaticWatts = bench.IdleWatts,
            PerAntennaWatts = bench.PerAntennaWatts,
        };

        // Rayleigh amplitudes add up to √(π/4) of what even ones would.
        var chains = isPerChain ? 1 : bench.Antennas * Math.PI / 4;
        return bench.Amplifier == AmplifierKind.ClassB
            ? linear with { PaExponent = 0.5, PaReferenceWatts = chains * bench.PaRatedWatts, IsPerChain = isPerChain }
            : linear;
    }

    public static PowerModelSection WithIdleTimes(PowerModelSection model, double factor) =>
        model with { StaticWatts = factor * model.StaticWatts, PerAntennaWatts = factor * model.PerAntennaWatts };

    /// <param name="nearWatts">For a design that spends its budget: the green power, within a factor of 2.</param>
    public static async Task<BenchTruth> OfAsync(Profile bench, double? nearWatts, int cycles)
    {
        var model = TrueModel(bench);
        List<Means> runs = [];
        foreach (var factor in Generate.LogSpaced(Runs, -Math.Log10(FactorReach), Math.Log10(FactorReach)))
        {
            runs.Add(await RunAsync(
                nearWatts is { } watts
                    ? bench with { PowerModel = model, Link = bench.Link with { PowerBudgetWatts = watts * factor * factor } }
                    : bench with { PowerModel = WithIdleTimes(model, Math.Pow(factor, model.PaExponent)) },
                cycles));
        }

        return new BenchTruth(bench, cycles, [.. runs]);
    }

    /// <summary>The share of GEE that the loop loses with this model.</summary>
    public async Task<double> LossAsync(PowerModelSection model, bool setsBudget)
    {
        var gee = setsBudget
            ? Smooth(run => run.Gee)(Best(run => run.RateBitsPerSecond / ModelledWatts(run)))
            : (await RunAsync(bench with { PowerModel = model }, cycles)).Gee;
        return Math.Max(0, 1 - (gee / Smooth(run => run.Gee)(peak)));

        double ModelledWatts(Means run) => model.ToModel().TotalWatts(run.TransmitWatts, bench.Simulator.Antennas);
    }

    private static Task<Means> RunAsync(Profile profile, int cycles)
    {
        var held = profile with
        {
            Meters = [],
            Loop = profile.Loop with { Period = Period },
            Simulator = profile.Simulator with { Seed = Seed },
        };
        return new BenchRunner(held).RunAsync(MeansAsync, CancellationToken.None);

        async Task<Means> MeansAsync(ControlLoop loop)
        {
            List<Means> sent = [];
            for (var count = 0; count < cycles; count++)
            {
                if (await loop.RunCycleAsync(CancellationToken.None) is { Sent: { } weights, CountedRateBitsPerSecond: { } rate })
                {
                    sent.Add(new Means(weights.PowerWatts, rate, DrawWatts(profile.Simulator, weights)));
                }
            }

            return new Means(
                sent.Average(one => one.TransmitWatts),
                sent.Average(one => one.RateBitsPerSecond),
                sent.Average(one => one.DrawWatts));
        }
    }

    private static double DrawWatts(SimulatorSection bench, SentWeights sent)
    {
        var amplitudes = sent.Weights.ColumnNorms(2);
        var atFullEfficiency = bench.Amplifier == AmplifierKind.ClassB
            ? amplitudes.Sum() * Math.Sqrt(bench.PaRatedWatts)
            : amplitudes * amplitudes;
        return bench.IdleWatts + (bench.Antennas * bench.PerAntennaWatts) + (atFullEfficiency / bench.PaEfficiency);
    }

    // Against the number of the run, which is even in the logarithm of what was varied.
    private Func<double, double> Smooth(Func<Means, double> figure)
    {
        double[] logarithms = [.. runs.Select(run => Math.Log(figure(run)))];
        var logarithm = Fit.PolynomialFunc(Generate.LinearRange(0, Runs - 1), logarithms, Degree);
        return place => Math.Exp(logarithm(place));
    }

    private double Best(Func<Means, double> figure) => Generate.LinearSpaced(2000, 0, Runs - 1).MaxBy(Smooth(figure));

    private sealed record Means(double TransmitWatts, double RateBitsPerSecond, double DrawWatts)
    {
        public double Gee => RateBitsPerSecond / DrawWatts;
    }
}
