using MathNet.Numerics;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Tests.Statistics;

public class PeakAnalysisTests
{
    private static readonly SyntheticBench Linear = new(SyntheticBench.Linear);
    private static readonly SyntheticBench ClassB = new(SyntheticBench.ClassB);

    [Fact]
    public void Without_noise_it_finds_the_peaks_and_the_loss_of_a_brute_force_scan()
    {
        var bench = ClassB with { Fading = 0, MeterNoise = 0 };
        var (peak, predicted) = (bench.TruePeak(SyntheticBench.ClassB), bench.TruePeak(Datasheet));

        var analysis = Analyse(bench, 0.2, 20, seed: 1, Datasheet);

        Assert.Equal(1, analysis.MeasuredWatts().Value / peak, 0.004);
        Assert.Equal(1, analysis.PredictedWatts / predicted, 0.004);
        Assert.Equal(1 - (bench.TrueGee(predicted) / bench.TrueGee(peak)), analysis.Loss().Value, 3e-4);
    }

    [Fact]
    public void Intervals_cover_the_truth_under_fading_drift_and_correlated_noise()
    {
        var bench = ClassB with { Drift = 0.1 };
        var (peak, predicted) = (bench.TruePeak(SyntheticBench.ClassB), bench.TruePeak(Datasheet));
        var loss = 1 - (bench.TrueGee(predicted) / bench.TrueGee(peak));

        var analyses = Enumerable.Range(0, 100).Select(seed => Analyse(bench, 0.2, 20, seed, Datasheet)).ToList();

        Assert.InRange(analyses.Count(analysis => analysis.MeasuredWatts().Covers(peak)), 89, 99);
        Assert.InRange(analyses.Count(analysis => ByScatterAlone(analysis.Loss()).Covers(loss)), 89, 99);

        static Estimate ByScatterAlone(Estimate lost) => new(
            lost.Value,
            1 - ((1 - lost.Low) * Math.Exp(-PeakAnalysis.MisfitNats)),
            1 - ((1 - lost.High) * Math.Exp(PeakAnalysis.MisfitNats)));
    }

    [Theory]
    [InlineData(0.005)]
    [InlineData(-0.005)]
    public void A_ripple_in_the_draws_makes_no_false_peak_between_the_highest_powers(double ripple)
    {
        var powers = Generate.LogSpaced(9, 0, Math.Log10(36)).Select(ratio => 0.15 * ratio).ToArray();
        var observations = (ClassB with { Fading = 0, MeterNoise = 1e-4 }).Observe(powers, 36, seed: 5)
            .ConvertAll(seen => seen with { DrawWatts = seen.DrawWatts * (1 + (ripple * Math.Cos(Math.PI * seen.Arm))) });

        var means = ArmMeans.Of(observations, [.. Enumerable.Range(0, 9)], arm => arm, default);
        var curve = EfficiencyCurve.Through(means).Whole;

        Assert.All(
            Generate.LinearSpaced(100, curve.Low, curve.High),
            x => Assert.Equal(Math.Log((ClassB with { Fading = 0 }).TrueGee(Math.Exp(x))), curve.LogGee(x), 0.02));
    }

    [Fact]
    public void A_right_model_loses_next_to_nothing()
    {
        var loss = Analyse(Linear, 0.15, 6, seed: 2, SyntheticBench.Linear).Loss();

        Assert.Equal(0, loss.Low!.Value, 1e-4);
        Assert.InRange(loss.High!.Value, 1e-7, 0.002);
    }

    [Theory]
    [InlineData(0.005, 0.1, true)]
    [InlineData(10, 200, false)]
    public void A_peak_past_the_powers_has_a_one_sided_interval(double lowestWatts, double highestWatts, bool isAbove)
    {
        var analysis = Analyse(Linear, lowestWatts, highestWatts, seed: 3, SyntheticBench.Linear);

        var peak = analysis.MeasuredWatts();
        Assert.Equal(isAbove ? Edge.Highest : Edge.Lowest, analysis.MeasuredEdge);
        Assert.Null(isAbove ? peak.High : peak.Low);
        Assert.Equal(1, (isAbove ? peak.Low / highestWatts : peak.High / lowestWatts)!.Value, 0.1);
    }

    [Theory]
    [InlineData(0.05, 0)]
    [InlineData(0, 2)]
    public void A_meter_that_may_be_off_widens_the_intervals(double share, double offsetWatts)
    {
        var exact = Analyse(Linear, 0.15, 6, seed: 4, SyntheticBench.Linear);

        var rough = Analyse(Linear, 0.15, 6, seed: 4, SyntheticBench.Linear, new MeterAccuracy(share, offsetWatts));

        Assert.Equal(exact.MeasuredWatts().Value, rough.MeasuredWatts().Value);
        Assert.True(rough.MeasuredWatts().High > 1.02 * exact.MeasuredWatts().High);
        Assert.True(rough.Loss().High > 1.5 * exact.Loss().High);
    }

    private static double Datasheet(double watts) => 10 + (watts / 1.5);

    private static PeakAnalysis Analyse(
        SyntheticBench bench,
        double lowestWatts,
        double highestWatts,
        int seed,
        Func<double, double> model,
        MeterAccuracy accuracy = default)
    {
        var powers = Generate.LogSpaced(10, Math.Log10(lowestWatts), Math.Log10(highestWatts));
        var observations = (bench with { Model = model }).Observe(powers, 36, seed);
        var means = ArmMeans.Of(observations, [.. Enumerable.Range(0, 10)], arm => arm, accuracy);
        return new PeakAnalysis(EfficiencyCurve.Through(means), curve => curve.ModelledPeak());
    }
}
