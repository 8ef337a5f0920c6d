using NomaTestbed.Controller.Experiments.Green;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.PowerCalibration;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Tests.Experiments.Honesty;

namespace NomaTestbed.Controller.Tests.Experiments;

/// <summary>Benches whose power model is right, and whose meters would refute it if they were believed.</summary>
public class AssumptionTests
{
    private const string PromptAndLate =
        "meters=[{driver: simulator, gain: 0.2}, {driver: simulator, name: late, gain: 0.8, window_s: 0.25, lag_s: ";

    private static readonly GreenOptions Short = new(Seed: 1) { DurationSeconds = 40, Rivals = [] };

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public async Task A_prompt_meter_does_not_hide_a_late_one(double lagSeconds)
    {
        using var lab = new Lab(Right($"{PromptAndLate}{lagSeconds}}}]"));

        var result = await lab.GreenAsync(Short);

        Assert.Equal(Verdict.Confirmed, result.Verdict);
        Assert.Equal([0, lagSeconds], result.Step.Meters.Select(meter => Math.Round(meter.LagSeconds!.Value, 1)));
        Assert.Contains(result.Notes, note => note.StartsWith("late lags", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_meter_that_averages_is_waited_for_until_it_is_within_two_per_cent()
    {
        using var lab = new Lab(Right("meters.0.smoothing_s=0.3", "meters.0.window_s=0.02"));

        var result = await lab.GreenAsync(Short);

        Assert.Equal(0.3 * Math.Log(50), result.Step.LagSeconds!.Value, 0.03);
        Assert.Equal(Verdict.Confirmed, result.Verdict);
    }

    [Fact]
    public async Task A_meter_on_a_steady_supply_is_no_obstacle()
    {
        using var lab = new Lab(Right("meters=[{driver: simulator}, {driver: simulator, gain: 0}]"));

        var result = await lab.GreenAsync(Short);

        Assert.Equal((Verdict.Confirmed, Reaction.Steady), (result.Verdict, result.Step.Meters[1].Reaction));
    }

    [Theory]
    [InlineData("MeterLag", "lag of supply is unknown", "meters.0.lag_s=25")]
    [InlineData("MeterLag", "supply stood still", "meters.0.lag_s=45", "meters.0.noise_w=0.001")]
    [InlineData("CoarseMeter", "steps of 2 W", "meters.0.resolution_w=2")]
    [InlineData("FailedCycles", "no valid reading", "meters.0.outage_share=0.37", "meters.0.outage_s=0.1")]
    [InlineData("Drift", "drifted", "simulator.warm_up_drift=1")]
    [InlineData("Floors", "lower the floors", "link.min_sinr=40 dB")]
    [InlineData("Design", "no green power", "loop.design=pmin")]
    public async Task A_failed_assumption_leads_an_open_verdict(string kind, string cause, params string[] assignments)
    {
        using var lab = new Lab(Right(assignments));

        var result = await lab.GreenAsync(Short with { DurationSeconds = 100 });

        Assert.Equal((Verdict.Inconclusive, kind), (result.Verdict, result.Doubts[0].Kind.ToString()));
        Assert.Contains(cause, result.Headline);
        Assert.Equal([0, null], result.IntervalWatts);
    }

    [Theory]
    [InlineData("lag of supply is unknown", "meters.0.lag_s=25")]
    [InlineData("steps of 1 W", "meters.0.resolution_w=1")]
    [InlineData("no valid reading", "meters.0.outage_share=0.6", "meters.0.outage_s=0.1")]
    public async Task A_calibration_writes_no_model_from_such_data(string cause, params string[] assignments)
    {
        using var lab = new Lab(Right(assignments));

        var error = await Assert.ThrowsAsync<UntrustedDataException>(() => lab.CalibrateAsync());

        Assert.Contains(cause, error.Message);
        Assert.False(File.Exists(lab.Folder.PathOf(CalibrationOptions.ProfileName)));
    }

    [Fact]
    public async Task A_calibration_waits_for_the_latest_meter()
    {
        using var lab = new Lab(Right($"{PromptAndLate}1}}]"));

        var result = await lab.CalibrateAsync();

        Assert.Equal(DrawLaw.ClassB, result.Model);
        Assert.Equal(8, result.IdleWatts, 0.02);
    }

    private static Profile Right(params string[] assignments) => new Scenario("class-b") { Meters = assignments }.TestedProfile();
}
