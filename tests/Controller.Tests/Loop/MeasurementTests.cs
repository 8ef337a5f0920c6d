using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Tests.Loop;

public class MeasurementTests
{
    // The draw jumps from cycle to cycle, so a reading that touches a neighbour is plainly wrong.
    private static readonly string[] Jumpy =
    [
        "simulator.fading=block", "loop.design=pmin", "link.min_sinr=4", "simulator.pa_spread=0",
        "meters.0.noise_w=0", "meters.0.resolution_w=0",
    ];

    [Theory]
    [InlineData("loop.settle_s=0")]
    [InlineData("meters.0.window_s=0.73")]
    [InlineData("meters.0.lag_s=0.25", "loop.settle_s=0.25")]
    [InlineData("loop.pace=channel", "loop.period_s=0.17")]
    [InlineData("meters.0.gain=0.25", "meters.1={driver: simulator, gain: 0.75, window_s: 0.03, noise_w: 0, resolution_w: 0}")]
    [InlineData("meters.1={driver: simulator, log_only: true, window_s: 5}")]
    public async Task A_cycle_is_credited_only_with_the_draw_of_its_own_weights(params string[] bench)
    {
        var rig = await Rig.RunAsync(200, [.. Jumpy, .. bench]);

        var measured = rig.Cycles.Where(cycle => cycle.Draw is not null).ToList();
        Assert.InRange(measured.Count, bench[0].Contains("pace") ? 60 : 200, bench[0].Contains("pace") ? 150 : 200);
        Assert.All(measured, cycle => Assert.Equal(6 + (cycle.Sent!.PowerWatts / 0.3), cycle.Draw!.Watts, 1e-9));
        Assert.Empty(rig.Events);
    }

    [Fact]
    public async Task At_the_channels_pace_no_cycle_has_a_draw_but_the_energy_is_whole()
    {
        var rig = await Rig.RunAsync(1000, [.. Jumpy, "loop.pace=channel"]);

        var end = rig.Readings[^1].Window.End;
        var joules = 6 * end.TotalSeconds;
        foreach (var (sent, next) in rig.Cycles.Zip(rig.Cycles.Skip(1).Select(cycle => cycle.Sent!.Since).Append(end)))
        {
            var secondsOnAir = Math.Min(next.TotalSeconds, end.TotalSeconds) - sent.Sent!.Since.TotalSeconds;
            joules += sent.Sent.PowerWatts / 0.3 * Math.Max(0, secondsOnAir);
        }

        Assert.All(rig.Cycles, cycle => Assert.Null(cycle.MeasuredGeeBitsPerJoule));
        Assert.Equal(1, rig.Summary.Energy.Joules!.Value / joules, 1e-4);
        Assert.Equal(joules / end.TotalSeconds, rig.Summary.MeasuredDrawWatts!.Value, 1e-3);
    }

    [Fact]
    public async Task One_meter_of_two_going_away_leaves_null_until_it_is_back()
    {
        var rig = new Rig("meters.1.driver=simulator")
        {
            Meter = (key, reading) =>
                key == "meters.1" && reading.Window.End.TotalSeconds is > 2 and < 6 ? throw new DeviceException("gone") : reading,
        };

        await rig.RunAsync(40);

        Assert.All(rig.Cycles, cycle => Assert.Equal(CycleStatus.Solved, cycle.Status));
        Assert.All(rig.Cycles.Where(cycle => cycle.Time.TotalSeconds is > 2 and < 5.5), cycle => Assert.Null(cycle.Draw));
        Assert.NotNull(rig.Cycles[0].Draw);
        Assert.NotNull(rig.Cycles[^1].Draw);
        Assert.Equal(["meter-fault", "meter-back"], rig.Events.Select(happened => happened.Kind));
    }

    [Fact]
    public async Task Without_a_meter_nothing_stands_in_for_a_measurement()
    {
        var rig = await Rig.RunAsync(5, "meters=[]");

        Assert.All(rig.Cycles, cycle => Assert.Null(cycle.MeasuredPowerWatts));
        Assert.Null(rig.Summary.MeasuredGeeBitsPerJoule);
        Assert.Null(rig.Summary.Energy.Joules);
    }

    [Theory]
    [InlineData(true, "meters.0.lag_s=0.15")]
    [InlineData(true, "meters.0.lag_s=0.5")]
    [InlineData(true, "meters.0.lag_s=0.3", "simulator.fading=block")]
    [InlineData(false, "meters.0.noise_correlation=0.9")]
    [InlineData(false, "simulator.amplifier=class-b")]
    [InlineData(false, "simulator.amplifier=class-b", "simulator.fading=block", "loop.design=pmin")]
    [InlineData(false, "simulator.amplifier=constant", "simulator.warm_up_drift=0.1")]
    public async Task A_lagging_meter_is_reported_and_a_prompt_one_is_not(bool lags, params string[] bench) =>
        Assert.Equal(lags ? 1 : 0, (await Rig.RunAsync(400, bench)).Events.Count(happened => happened.Kind == "meter-lag"));

    [Theory]
    [InlineData(true, "simulator.doppler_hz=20")]
    [InlineData(false, "simulator.doppler_hz=0.3")]
    [InlineData(false, "simulator.fading=block")]
    [InlineData(false, "simulator.cancellation_residue=0.1")]
    public async Task Stale_CSI_is_told_from_other_shortfalls(bool isStale, string bench) =>
        Assert.Equal(isStale, (await Rig.RunAsync(300, bench)).Summary.StaleCsi.IsWorrisome);

    [Fact]
    public async Task Idle_antennas_send_nothing_and_their_chains_draw_nothing()
    {
        var cycle = (await Rig.RunAsync(1, [.. Jumpy, "loop.active_antennas=2"])).Cycles[0];

        Assert.Equal(2, cycle.Csi!.Channel.ColumnCount);
        Assert.Equal([0, 0], cycle.Sent!.Weights.ColumnNorms(2).Skip(2));
        Assert.Equal(5 + (cycle.Sent.PowerWatts / 0.3), cycle.MeasuredPowerWatts!.Value, 1e-9);
        Assert.Equal(cycle.MeasuredPowerWatts.Value, cycle.Beams!.TotalPowerWatts, 0.01);
    }

    [Theory]
    [InlineData("srm")]
    [InlineData("pmin")]
    [InlineData("zf")]
    [InlineData("zf-gee")]
    [InlineData("gee", "loop.method=sca")]
    [InlineData("gee", "loop.method=dinkelbach")]
    [InlineData("gee", "link.antenna_limit_w=0.05")]
    public async Task On_ideal_hardware_the_simulator_measures_what_each_design_predicts(string design, params string[] more)
    {
        string[] ideal = ["simulator.perfect_csi=true", "simulator.weight_bits=null", "simulator.cancellation_residue=0"];

        var rig = await Rig.RunAsync(10, [.. ideal, $"loop.design={design}", .. more]);

        Assert.All(rig.Cycles, cycle => Assert.Equal(CycleStatus.Solved, cycle.Status));
        Assert.All(rig.Cycles, cycle => Assert.Equal(design.StartsWith('z'), cycle.Beams!.DecodingOrder is null));
        Assert.All(rig.Cycles.SelectMany(cycle => cycle.MeasuredSinr!.Zip(cycle.Beams!.Sinr)), sinr =>
            Assert.Equal(sinr.Second, sinr.First!.Value, 1e-6 * sinr.Second));
    }
}
