using MathNet.Numerics;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Simulator.Hardware;

namespace NomaTestbed.Controller.Tests.Experiments.Honesty;

/// <summary>
/// A simulated bench's true GEE against power, found without the experiment or its statistics: a long run at each fixed
/// power, all on the same channels, with the draw worked out from the weights in place of a meter.
/// </summary>
internal sealed class BenchTruth
{
    private const int Powers = 8;
    private const int Degree = 5;
    private const int Seed = -1;

    private readonly double[] scan;
    private readonly Func<double, double> logRate;
    private readonly Func<double, double> logDraw;

    private BenchTruth(double[] powers, (double Rate, double Draw)[] means)
    {
        double[] x = [.. powers.Select(watts => Math.Log(watts))];
        logRate = Fit.PolynomialFunc(x, [.. means.Select(mean => Math.Log(mean.Rate))], Degree);
        logDraw = Fit.PolynomialFunc(x, [.. means.Select(mean => Math.Log(mean.Draw))], Degree);
        scan = Generate.LogSpaced(4000, Math.Log10(powers[0]), Math.Log10(powers[^1]));
        GreenWatts = scan.MaxBy(Gee);
    }

    public double GreenWatts { get; }

    /// <param name="nearWatts">The green power, within a factor of 1.5.</param>
    public static async Task<BenchTruth> OfAsync(Profile profile, double nearWatts, int cycles)
    {
        var powers = Generate.LogSpaced(Powers, Math.Log10(nearWatts / 5), Math.Log10(nearWatts * 5));
        return new BenchTruth(powers, await Task.WhenAll(powers.Select(watts => HoldAsync(profile, watts, cycles))));
    }

    public double DrawWatts(double transmitWatts) => Math.Exp(logDraw(Math.Log(transmitWatts)));

    /// <summary>The share of GEE that is lost at the power that this model picks.</summary>
    public double Loss(PowerModel model, int antennas) =>
        1 - (Gee(scan.MaxBy(watts => Rate(watts) / model.TotalWatts(watts, antennas))) / Gee(GreenWatts));

    private static Task<(double Rate, double Draw)> HoldAsync(Profile profile, double watts, int cycles)
    {
        var held = profile with
        {
            Meters = [],
            PowerModel = profile.PowerModel with { PaExponent = 0 },
            Safety = profile.Safety with { MaxPowerWatts = Math.Max(watts, profile.MaxPowerWatts) },
            Link = profile.Link with { PowerBudgetWatts = watts },
            Loop = profile.Loop with { Period = TimeSpan.FromSeconds(2) },
            Simulator = profile.Simulator with { Seed = Seed },
        };
        return new BenchRunner(held).RunAsync(MeansAsync, CancellationToken.None);

        async Task<(double, double)> MeansAsync(ControlLoop loop)
        {
            var (rate, draw) = (0.0, 0.0);
            for (var count = 0; count < cycles; count++)
            {
                var cycle = (await loop.RunCycleAsync(CancellationToken.None))!;
                rate += cycle.MeasuredRateBitsPerSecond!.Value;
                draw += DrawWatts(profile.Simulator, cycle.Sent!);
            }

            return (rate / cycles, draw / cycles);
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

    private double Rate(double watts) => Math.Exp(logRate(Math.Log(watts)));

    private double Gee(double watts) => Rate(watts) / DrawWatts(watts);
}
