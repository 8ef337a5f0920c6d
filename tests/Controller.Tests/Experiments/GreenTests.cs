using NomaTestbed.Controller.Experiments.Green;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Safety;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Tests.Experiments;

public class GreenTests
{
    private static readonly GreenOptions Short = new(Seed: 1) { DurationSeconds = 50 };

    [Fact]
    public async Task By_default_it_takes_two_minutes_and_goes_past_both_peaks_within_the_limit()
    {
        using var lab = new Lab("class-b");

        var result = await lab.GreenAsync();

        Assert.Equal(Verdict.Refuted, result.Verdict);
        Assert.InRange(lab.Cycles[^1].Time.TotalSeconds, 110, 130);
        Assert.True(result.Curve[0].TransmitWatts < result.MeasuredGreenPowerWatts / 3);
        Assert.True(result.Curve[^1].TransmitWatts > result.PredictedGreenPowerWatts * 3);
        Assert.InRange(lab.Cycles.Max(cycle => cycle.Sent!.PowerWatts), 7.9, 8 * (1 + 1e-6));
        Assert.Equal(
            [Verdict.Confirmed, Verdict.Confirmed, Verdict.Refuted, Verdict.Confirmed],
            result.Claims.Select(claim => claim.Verdict));
        Assert.Equal([true, true, false, true], result.Claims.Select(claim => claim.IsFromPaper));
    }

    [Fact]
    public async Task One_static_user_gives_the_green_power_of_the_closed_form()
    {
        using var lab = new Lab("paper", "simulator.distances_m=[1]", "simulator.rician_factor=1e12", "link.power_budget_w=100");

        var result = await lab.GreenAsync(Short);

        // Three antennas at unit gain and 2 W of noise.
        var truth = Search.Highest(watts => Math.Log2(1 + (1.5 * watts)) / ((watts / 0.65) + 10), 0.1, 100);
        Assert.Equal(1, result.MeasuredGreenPowerWatts!.Value / truth, 0.01);
        Assert.Equal(1, result.PredictedGreenPowerWatts!.Value / truth, 0.01);
    }

    [Theory]
    [InlineData("simulator.amplifier=constant", "Refuted", "almost flat")]
    [InlineData("link.power_budget_w=0.05", "Confirmed", "one-sided")]
    [InlineData("link.antenna_limit_w=0.01", "Confirmed", "one-sided")]
    public async Task A_peak_beyond_the_limit_has_no_upper_bound(string assignment, string verdict, string note)
    {
        using var lab = new Lab("simulator", "link.min_sinr=0.01", assignment);

        var result = await lab.GreenAsync(Short);

        Assert.Equal((PeakPlace.BeyondLimit, verdict), (result.MeasuredPeak, result.Verdict.ToString()));
        Assert.Null(result.IntervalWatts[1]);
        Assert.InRange(result.IntervalWatts[0]!.Value, result.LimitWatts / 2, result.LimitWatts);
        Assert.Contains(result.Notes, text => text.Contains(note, StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_peak_far_below_the_first_survey_is_still_found()
    {
        using var near = new Lab("class-b");
        using var far = new Lab("class-b", "link.power_budget_w=1e4");

        var (usual, found) = (await near.GreenAsync(), await far.GreenAsync());

        Assert.Equal(1, (found.MeasuredGreenPowerWatts / usual.MeasuredGreenPowerWatts)!.Value, 0.15);
    }

    [Fact]
    public async Task Powers_that_miss_the_peak_confirm_nothing_and_stay_below_their_own_limit()
    {
        using var lab = new Lab("simulator");

        var result = await lab.GreenAsync(Short with { LowestWatts = 0.6, HighestWatts = 1.5 });

        Assert.Equal((PeakPlace.BelowRange, Verdict.Inconclusive), (result.MeasuredPeak, result.Verdict));
        Assert.Contains(result.Notes, note => note.Contains("--min-power 0.02", StringComparison.Ordinal));
        Assert.InRange(lab.Cycles.Max(cycle => cycle.Sent!.PowerWatts), 1.4, 1.5 * (1 + 1e-6));
    }

    [Theory]
    [InlineData("srm")]
    [InlineData("mute")]
    public async Task Under_high_floors_every_setting_still_meets_them(string fallback)
    {
        using var lab = new Lab("simulator", "link.min_sinr=12 dB", "link.power_budget_w=20", $"loop.fallback={fallback}");

        var result = await lab.GreenAsync(Short with { Rivals = [] });

        Assert.All(result.Curve, point => Assert.InRange(point.FloorsFit, 0.9, 1));
        Assert.True(result.IntervalWatts[0] > 0);
    }

    [Fact]
    public async Task Budgets_that_the_floors_do_not_fit_into_are_left_out()
    {
        using var lab = new Lab("class-b", "loop.design=zf", "link.min_sinr=20 dB", "loop.fallback=mute");

        var result = await lab.GreenAsync(Short with { Rivals = [] });

        Assert.Contains(lab.Cycles, cycle => cycle.Status == CycleStatus.Muted);
        Assert.All(result.Curve.Where(point => point.IsFitted), point => Assert.InRange(point.FloorsFit, 0.5, 1));
        Assert.Contains(result.Notes, note => note.Contains("its budget was varied", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_right_power_model_is_not_blamed_for_amplifiers_that_compress()
    {
        using var lab = new Lab("simulator", "simulator.amplifier=saturating", "simulator.pa_rated_w=0.07");

        var result = await lab.GreenAsync(lab.Options with { Rivals = [] });

        Assert.Equal(Verdict.Confirmed, result.Verdict);
        Assert.True(result.GeeLostInterval![0] > result.Tolerance);
        Assert.Contains("misjudges the rate", result.Headline);
    }

    [Fact]
    public async Task Delivered_bits_are_those_that_passed_their_check()
    {
        using var lab = new Lab("class-b", "link.rate=delivered");

        var result = await lab.GreenAsync(Short with { DurationSeconds = 1, Rivals = [] });

        var rates = StoredExperiment.Read(lab.Folder.Root)!.Entries.OfType<PointEntry>()
            .Select(point => point.Observation.RateBitsPerSecond);
        Assert.True(result.CountsDelivered);
        Assert.Equal(lab.Cycles.TakeLast(50).Select(cycle => cycle.GoodputBitsPerSecond), rates.TakeLast(50));
    }

    [Fact]
    public async Task The_profiles_design_is_tested_against_the_chosen_rivals()
    {
        using var lab = new Lab("class-b", "loop.design=zf-gee");

        var result = await lab.GreenAsync(Short with { Rivals = [LoopDesign.Gee] });

        var claim = Assert.Single(result.Claims);
        Assert.Equal("zf-gee", result.Design);
        Assert.Equal(("beats_gee", Verdict.Confirmed, false), (claim.Name, claim.Verdict, claim.IsFromPaper));
        var own = lab.Cycles.Where(cycle => cycle.Goal.Design == LoopDesign.ZfGee && cycle.Goal.PowerModel.StaticWatts == 6);
        Assert.Equal(1, result.PredictedGreenPowerWatts!.Value / own.Average(cycle => cycle.Sent!.PowerWatts), 0.05);
    }

    [Theory]
    [InlineData("meters.0.noise_w=2", "--duration")]
    [InlineData("meters.0.accuracy_w=5", "more accurate meter")]
    public async Task An_open_verdict_says_what_would_settle_it(string assignment, string remedy)
    {
        using var lab = new Lab("simulator", assignment);

        var result = await lab.GreenAsync(Short);

        Assert.Equal(Verdict.Inconclusive, result.Verdict);
        Assert.Contains(result.Notes, note => note.Contains(remedy, StringComparison.Ordinal));
    }

    [Fact]
    public async Task Zero_forcing_is_untestable_with_more_users_than_antennas()
    {
        using var lab = new Lab("class-b", "loop.active_antennas=2");

        var claims = (await lab.GreenAsync(Short)).Claims.ToDictionary(claim => claim.Name, claim => claim.Verdict);

        Assert.Equal((Verdict.Confirmed, Verdict.Untestable), (claims["beats_srm"], claims["beats_zf_gee"]));
    }

    [Fact]
    public async Task A_lagging_meter_is_waited_for()
    {
        using var lab = new Lab("paper", "meters.0.lag_s=0.3");

        var result = await lab.GreenAsync();

        Assert.Equal(Verdict.Confirmed, result.Verdict);
        Assert.All(result.Curve, point => Assert.Equal(point.ModelledDrawWatts, point.MeasuredDrawWatts.Value, 0.05));
    }

    [Fact]
    public async Task Waiting_for_a_lagging_meter_does_not_age_the_rates()
    {
        using var prompt = new Lab("simulator");
        using var late = new Lab("simulator", "meters.0.lag_s=0.6");

        var (expected, result) = (await prompt.GreenAsync(), await late.GreenAsync());

        Assert.Equal(1, result.PeakGeeBitsPerJoule!.Value.Value / expected.PeakGeeBitsPerJoule!.Value.Value, 0.04);
        Assert.Equal(Verdict.Refuted, result.Claims.Single(claim => claim.Name == "beats_zf_gee").Verdict);
    }

    [Fact]
    public async Task Stopped_again_and_again_it_measures_each_point_once()
    {
        using var lab = new Lab("simulator");
        GreenResult? result = null;
        var sittings = 0;
        for (; result is null; sittings++)
        {
            result = await lab.StopAfterAsync(points: 35, stop => lab.GreenAsync(Short, stop));
        }

        var entries = StoredExperiment.Read(lab.Folder.Root)!.Entries;
        var planned = entries.OfType<StageEntry>().Sum(entry => entry.Stage.Arms.Count * entry.Stage.Blocks);
        var measured = entries.OfType<PointEntry>()
            .Select(point => (point.Stage, point.Observation.Block, point.Observation.Arm));
        Assert.True(sittings > 5);
        Assert.Equal((planned, planned), (measured.Count(), measured.Distinct().Count()));
        Assert.Single(entries.OfType<StepEntry>());
        Assert.Equal(Verdict.Confirmed, result.Verdict);
    }

    [Theory]
    [InlineData("safety.trip_w=9", typeof(RfOffException), "trip")]
    [InlineData("meters.0.range_w=9", typeof(DeviceException), "too few valid readings")]
    [InlineData("meters.0.log_only=true", typeof(InputException), "not log-only")]
    public async Task A_bench_that_cannot_be_measured_gives_no_result(string assignment, Type error, string cause)
    {
        using var lab = new Lab("simulator", assignment);

        Assert.Contains(cause, (await Assert.ThrowsAsync(error, () => lab.GreenAsync())).Message);
        Assert.False(File.Exists(lab.Folder.PathOf(StoredExperiment.ResultName)));
    }
}
