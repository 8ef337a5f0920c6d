using NomaTestbed.Controller.Experiments.PowerCalibration;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.Controller.Tests.Experiments;

public class PowerCalibrationTests
{
    [Fact]
    public async Task A_linear_bench_gives_back_its_true_values()
    {
        using var lab = new Lab("simulator", "simulator.pa_spread=0", "simulator.pa_efficiency=0.42", "simulator.idle_w=7");

        var result = await lab.CalibrateAsync();

        var written = Calibrated(lab).PowerModel;
        Assert.Equal((DrawLaw.Linear, 1), (result.Model, written.PaExponent));
        Assert.True(result.Chosen().PaEfficiency!.Value.Covers(0.42));
        Assert.True(result.Chosen().IdleWatts.Covers(9));
        Assert.Equal(0.42, written.PaEfficiency, 0.002);
        Assert.Equal(7, written.StaticWatts, 0.02);
        Assert.Equal(0.5, written.PerAntennaWatts, 0.01);
    }

    [Fact]
    public async Task The_measured_model_beats_the_data_sheet_on_a_class_b_bench()
    {
        using var lab = new Lab("class-b");
        await lab.CalibrateAsync();

        var (before, after) = (await RunAsync(ProfileFile.Read("class-b")), await RunAsync(Calibrated(lab)));

        Assert.InRange((after.MeasuredGeeBitsPerJoule / before.MeasuredGeeBitsPerJoule)!.Value, 1.15, 1.25);
        Assert.Equal(1, (after.MeasuredDrawWatts / after.PredictedDrawWatts)!.Value, 0.01);
    }

    [Fact]
    public async Task The_model_predicts_the_draw_for_every_number_of_antennas_and_the_loop_chooses_well()
    {
        using var lab = new Lab("class-b");
        Assert.True((await lab.CalibrateAsync()).IsPerChain);

        var bestFixed = 0.0;
        foreach (var antennas in Enumerable.Range(1, 4))
        {
            var run = await RunAsync(Calibrated(lab).With([$"loop.active_antennas={antennas}"]), cycles: 60);

            Assert.Equal(1, (run.PredictedDrawWatts / run.MeasuredDrawWatts)!.Value, 0.02);
            bestFixed = Math.Max(bestFixed, run.MeasuredGeeBitsPerJoule!.Value);
        }

        var choosing = await RunAsync(Calibrated(lab).With(["loop.choose_antennas=true"]), cycles: 60);
        Assert.True(choosing.MeasuredGeeBitsPerJoule > 1.03 * bestFixed);
    }

    [Fact]
    public async Task The_paper_s_algorithms_get_a_model_of_the_total_power()
    {
        using var lab = new Lab("class-b", "loop.method=dinkelbach", "loop.design=srm");

        var result = await lab.CalibrateAsync();

        Assert.Equal((DrawLaw.ClassB, false, "srm"), (result.Model, Calibrated(lab).PowerModel.IsPerChain, result.Design));
    }

    [Theory]
    [InlineData("simulator.amplifier=constant")]
    [InlineData("simulator.idle_w=200")]
    public async Task A_draw_that_barely_rises_is_called_flat(string assignment)
    {
        using var lab = new Lab("simulator", assignment);

        var result = await lab.CalibrateAsync();

        Assert.True(result.IsFlat);
        Assert.Contains("no green power to find without an amplifier", result.Headline);
        Assert.Equal(result.IdleWatts, Calibrated(lab).PowerModel.ToModel().TotalWatts(0.001, 4), 0.02);
    }

    [Theory]
    [InlineData(0.1, 0)]
    [InlineData(0.1, 0.13)]
    [InlineData(0.1, 2)]
    [InlineData(1, 2.5)]
    [InlineData(0.005, 0.04)]
    public async Task The_lag_is_measured_and_the_new_profile_waits_it_out(double windowSeconds, double lagSeconds)
    {
        using var lab = new Lab("class-b", $"meters.0.window_s={windowSeconds}", $"meters.0.lag_s={lagSeconds}");

        var result = await lab.CalibrateAsync();

        Assert.Equal(lagSeconds, result.Step.LagSeconds!.Value, 0.1 * windowSeconds);
        Assert.InRange(Calibrated(lab).Loop.Settle.TotalSeconds, lagSeconds, 0.02 + (1.25 * lagSeconds));
        Assert.Equal(0.02, (Calibrated(lab).Loop.SinrSettle ?? Calibrated(lab).Loop.Settle).TotalSeconds);
        Assert.Equal(DrawLaw.ClassB, result.Model);
    }

    [Theory]
    [InlineData("class-b", true)]
    [InlineData("simulator", false)]
    public async Task An_impossible_efficiency_is_named_and_still_gives_a_valid_profile(string bench, bool isExact)
    {
        using var lab = new Lab(bench, "meters.0.gain=0.1", "meters.0.noise_w=0.001");

        var result = await lab.CalibrateAsync();

        var top = result.Points.MaxBy(point => point.TransmitWatts)!;
        var modelledWatts = Calibrated(lab).PowerModel.ToModel().TotalWatts(top.TransmitWatts, top.Antennas);
        Assert.Contains(result.Notes, note => note.Contains("impossible", StringComparison.Ordinal));
        Assert.Equal(isExact, Math.Abs((modelledWatts / (result.IdleWatts + result.Chosen().RiseWatts.Value)) - 1) < 0.001);
    }

    [Fact]
    public async Task A_resumed_calibration_has_every_repeat_once()
    {
        using var lab = new Lab("class-b");
        Assert.Null(await lab.StopAfterAsync(points: 100, lab.CalibrateAsync));

        var result = await lab.CalibrateAsync();

        // Besides the points: two steps up, and a warm-up in each sitting.
        Assert.Equal((result.Points.Count * 12) + 4, lab.Cycles.Count(cycle => cycle.Sent is not null));
    }

    private static Profile Calibrated(Lab lab) => ProfileFile.Read(lab.Folder.PathOf(CalibrationOptions.ProfileName));

    private static async Task<RunSummary> RunAsync(Profile profile, int cycles = 300)
    {
        var summary = new RunSummary();
        var loop = new LoopRun(new BenchRunner(profile) { Sinks = [summary] }, cycles);
        await loop.RunAsync(CancellationToken.None);
        return summary;
    }
}
