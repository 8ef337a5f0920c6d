using NomaTestbed.Controller.Bench;

namespace NomaTestbed.Controller.Tests.Loop;

public class MeterWatchTests
{
    private const string SecondMeter = "meters.1={driver: simulator, gain: 0.5}";

    [Fact]
    public async Task A_meter_that_is_wired_backwards_lowers_neither_the_draw_nor_the_energy()
    {
        var rig = await RunAsync(watts => -watts);

        Assert.All(rig.Cycles, cycle => Assert.Null(cycle.Draw));
        Assert.All(rig.Readings.Where(reading => reading.Meter == 1), reading => Assert.Null(reading.Watts));
        Assert.Null(rig.Summary.MeasuredGeeBitsPerJoule);
        Assert.Equal([("meter1", "meter-negative")], Events(rig));
    }

    [Fact]
    public async Task A_meter_that_is_wired_backwards_still_trips()
    {
        var rig = new Rig("safety.trip_w=5") { Meter = (_, reading) => reading with { Watts = -reading.Watts } };

        Assert.Contains("above safety.trip_w", (await Assert.ThrowsAnyAsync<Exception>(() => rig.RunAsync(5))).Message);
    }

    [Theory]
    [InlineData(0, "meter-zero")]
    [InlineData(-0.004, "meter-zero")]
    [InlineData(7.5, "meter-frozen")]
    public async Task A_meter_that_shows_one_value_whatever_is_sent_gets_one_warning(double shownWatts, string kind)
    {
        var rig = await RunAsync(_ => shownWatts);

        Assert.Equal([("meter1", kind)], Events(rig));
        Assert.All(rig.Readings, reading => Assert.True(reading.Watts >= 0));
    }

    [Fact]
    public async Task A_log_only_meter_may_read_anything()
    {
        var rig = await RunAsync(_ => -3, "meters.1.log_only=true");

        Assert.Empty(rig.Events);
        Assert.Contains(rig.Readings, reading => reading.Watts == -3);
    }

    [Fact]
    public async Task An_exact_meter_under_a_steady_power_is_not_frozen()
    {
        var rig = await Rig.RunAsync(40, "loop.design=srm", "meters.0.resolution_w=4");

        Assert.Single(rig.Cycles.Select(cycle => cycle.Draw!.Watts).Distinct());
        Assert.Empty(rig.Events);
    }

    [Theory]
    [InlineData(0.4, 40)]
    [InlineData(4, 300)]
    public async Task The_one_meter_that_lags_is_named_however_small_its_share(double lagSeconds, int cycles)
    {
        var late = $"meters.1={{driver: simulator, window_s: 0.01, gain: 0.05, noise_w: 0.001, lag_s: {lagSeconds}}}";

        var rig = await Rig.RunAsync(cycles, "simulator.fading=block", "meters.0.window_s=0.01", late);

        Assert.Equal([("meter1", "meter-lag")], Events(rig));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    [InlineData(70)]
    [InlineData(3000)]
    public void A_lag_of_any_length_is_measured(int lag)
    {
        var (random, detector) = (new Random(lag), new LagDetector());
        var loads = Enumerable.Range(0, (4 * lag) + 30).Select(_ => random.NextDouble()).ToArray();

        var found = loads.Select((load, cycle) =>
            detector.Add(load, (cycle < lag ? 0 : loads[cycle - lag]) + (0.05 * random.NextDouble())));

        Assert.Equal([lag], found.OfType<int>());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_slow_drift_is_not_taken_for_the_echo_of_a_slow_load(double share)
    {
        for (var seed = 0; seed < 30; seed++)
        {
            var (random, detector) = (new Random(seed), new LagDetector());
            var (load, drift) = (Wander(random), Wander(random));

            var found = Enumerable.Range(0, 1000).Select(cycle =>
                detector.Add(load(cycle), (share * load(cycle)) + drift(cycle) + (0.002 * random.NextDouble())));

            Assert.Empty(found.OfType<int>());
        }
    }

    private static Func<int, double> Wander(Random random)
    {
        var waves = Enumerable.Range(0, 8).Select(_ => (Rate: 0.1 * random.NextDouble(), Phase: random.Next(99))).ToArray();
        return cycle => waves.Average(wave => Math.Sin((wave.Rate * cycle) + wave.Phase));
    }

    private static IEnumerable<(string, string)> Events(Rig rig) =>
        rig.Events.Select(happened => (happened.Source, happened.Kind));

    private static async Task<Rig> RunAsync(Func<double?, double?> show, params string[] more)
    {
        var rig = new Rig(["simulator.fading=block", SecondMeter, .. more])
        {
            Meter = (key, reading) => key == "meters.1" ? reading with { Watts = show(reading.Watts) } : reading,
        };
        await rig.RunAsync(30);
        return rig;
    }
}
