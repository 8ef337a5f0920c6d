using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using NomaTestbed.Controller.Planning;
using NomaTestbed.Controller.Planning.Learning;
using NomaTestbed.Controller.Records;
using NomaTestbed.Optimizer;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Simulator.Channels;

namespace NomaTestbed.Controller.Tests.Loop;

public class MarginTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task The_shipped_bench_needs_its_margin_and_loses_little_to_it(int seed)
    {
        var seeded = $"simulator.seed={seed}";

        var kept = await Rig.RunAsync(1000, seeded);
        var bare = await Rig.RunAsync(1000, seeded, "loop.margin=false");
        var perfect = await Rig.RunAsync(1000, seeded, "loop.margin=false", "simulator.perfect_csi=true");

        Assert.InRange(kept.Summary.FloorsMetShare!.Value, 0.95, 1);
        Assert.InRange(bare.Summary.FloorsMetShare!.Value, 0, 0.75);
        Assert.InRange(kept.Summary.MeasuredGeeBitsPerJoule!.Value / perfect.Summary.PredictedGeeBitsPerJoule!.Value, 0.9, 1);
        Assert.All(bare.Cycles, cycle => Assert.Equal(cycle.Goal.MinSinr, cycle.TargetSinr));
    }

    [Theory]
    [InlineData("simulator.doppler_hz=1")]
    [InlineData("simulator.cancellation_residue=-20 dB", "loop.design=pmin")]
    [InlineData("simulator.weight_bits=5")]
    [InlineData("simulator.antennas=8", "simulator.users=5", "link.min_sinr=0.5")]
    [InlineData("link.min_sinr=15 dB", "loop.design=zf-gee", "simulator.antennas=8", "simulator.pilot_w=2")]
    public async Task The_margin_learns_what_the_error_variance_does_not_tell(params string[] bench) =>
        Assert.InRange((await Rig.RunAsync(600, bench)).Summary.FloorsMetShare!.Value, 0.93, 1);

    [Fact]
    public async Task The_margin_shrinks_before_the_loop_falls_back()
    {
        var rig = await Rig.RunAsync(300, "link.power_budget_w=8 mW");
        var beamformer = new Beamformer();

        Assert.InRange(rig.Summary.Count(CycleStatus.Fallback), 30, 270);
        Assert.All(rig.Cycles, cycle =>
        {
            var leastWatts = beamformer.Solve(cycle.Goal.On(cycle.Csi!), new() { Design = Design.Pmin }).TransmitPowerWatts;
            Assert.True(Math.Abs((leastWatts / 0.008) - 1) < 0.01 || leastWatts < 0.008 == (cycle.Status == CycleStatus.Solved));
        });
    }

    [Fact]
    public async Task The_estimate_has_the_error_variance_that_it_states()
    {
        var rig = await Rig.RunAsync(500, "loop.design=zf");

        var errors = rig.Cycles.Zip(rig.Truth, (cycle, truth) => cycle.Csi!.Channel - truth);

        // Noise over the pilots' energy on one antenna: 1e-13 W / (25 mW · 16 symbols).
        Assert.Equal(1, rig.Cycles[0].Csi!.ErrorVariance![0] / 2.5e-13, 1e-9);
        Assert.Equal(1, errors.SelectMany(error => error.Enumerate()).Average(entry => entry.MagnitudeSquared()) / 2.5e-13, 0.05);
    }

    [Fact]
    public void The_spread_is_that_of_a_Monte_Carlo_trial()
    {
        var random = SeededRandom.Stream(3, "test");
        Matrix<Complex> Drawn(double variance) =>
            Matrix<Complex>.Build.Dense(3, 4, (_, _) => random.NextComplexGaussian(variance));
        var csi = new Csi(Drawn(1), [1, 1, 1], [1e-3, 1e-3, 1e-3]);
        var problem = new CycleGoal(default, [0, 0, 0], 100, null, new PowerModel(1, 1), 1).On(csi);
        var weights = csi.Channel.Conjugate();
        var plan = SignalPlans.Of(Evaluator.Evaluate(problem, weights, cancel: false), antennas: 4);

        var spreads = SinrSpread.Of(problem, plan, csi.ErrorVariance);

        var trials = Enumerable.Range(0, 4000)
            .Select(_ => Evaluator.Evaluate(problem with { Channel = csi.Channel + Drawn(1e-3) }, weights, cancel: false).Sinr)
            .ToList();
        Assert.Equal(3, spreads.Count);
        Assert.All(spreads, view =>
            Assert.Equal(1, view.Spread / trials.Select(sinr => Math.Log(sinr[view.Stream])).StandardDeviation(), 0.06));
    }
}
