using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Safety;
using NomaTestbed.Controller.Tests.Loop;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Tests.Safety;

public class WayOutTests
{
    public static TheoryData<string> Steps => ["sound", "apply", "link", "feed"];

    [Theory]
    [MemberData(nameof(Steps))]
    public async Task A_bug_at_any_step_ends_with_RF_off(string step)
    {
        var rig = new Rig { Before = (call, time) => ThrowIf(call == step && time.TotalSeconds > 1, new FormatException()) };

        await Assert.ThrowsAsync<FormatException>(() => rig.RunAsync(100));

        Assert.Equal([step, "mute"], rig.Calls.TakeLast(2).Select(call => call.Name));
        Assert.Equal(RunOutcome.Failed, rig.Summary.End!.Outcome);
    }

    [Theory]
    [MemberData(nameof(Steps))]
    public async Task A_stop_at_any_step_ends_with_RF_off(string step)
    {
        using var stop = new CancellationTokenSource();
        var rig = new Rig();
        rig.Before = (call, _) => CancelIf(call == step && rig.Cycles.Count == 3, stop);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => rig.RunAsync(null, stop.Token));

        Assert.Equal("mute", rig.Calls[^1].Name);
        Assert.All(rig.Cycles, cycle => Assert.NotNull(cycle.MeasuredGeeBitsPerJoule));
        Assert.Equal(RunOutcome.Stopped, rig.Summary.End!.Outcome);
    }

    [Theory]
    [MemberData(nameof(Steps))]
    public async Task A_fault_at_any_step_fails_that_cycle_with_RF_off_and_the_loop_goes_on(string step)
    {
        var rig = new Rig();
        rig.Before = (call, _) => ThrowIf(call == step && rig.Cycles.Count == 2, new DeviceException("refused"));

        await rig.RunAsync(5);

        var failed = Assert.Single(rig.Cycles, cycle => cycle.Status == CycleStatus.Failed);
        Assert.Equal((2, "array: refused", null, null), (failed.Cycle, failed.Reason, failed.MeasuredSinr, failed.Draw));
        Assert.Contains((step, "mute"), rig.Calls.Zip(rig.Calls.Skip(1), (first, next) => (first.Name, next.Name)).SkipLast(1));
    }

    [Fact]
    public async Task An_array_that_stays_away_ends_the_run_with_a_warning_about_RF()
    {
        var rig = new Rig { Before = (_, time) => ThrowIf(time.TotalSeconds > 1, new DeviceException("gone")) };

        var error = await Assert.ThrowsAsync<DeviceException>(() => rig.RunAsync(null));

        Assert.Contains("safety.array_timeout_s", error.Message);
        Assert.Contains("RF MAY STILL BE ON", error.Message);
        Assert.InRange(rig.Summary.End!.Time.TotalSeconds, 11, 12.5);
    }

    [Theory]
    [InlineData("above safety.trip_w", "safety.trip_w=9")]
    [InlineData("above safety.trip_w", "safety.trip_w=9", "loop.pace=channel")]
    [InlineData("over range", "safety.trip_w=99", "meters.0.range_w=9")]
    public async Task A_trip_mutes_at_the_first_high_reading_and_nothing_is_sent_again(string reason, params string[] bench)
    {
        var rig = new Rig([.. bench, "loop.design=srm", "loop.period_s=0.05"]);

        var error = await Assert.ThrowsAsync<RfOffException>(() => rig.RunAsync(20));

        var tripped = rig.Readings.First(reading => reading.IsOverRange || reading.Watts > 9).Window.End;
        var after = rig.Calls.SkipWhile(call => call.Name != "mute").ToList();
        Assert.Contains(reason, error.Message);
        Assert.Equal(tripped, after[0].Time);
        Assert.All(after, call => Assert.Equal("mute", call.Name));
        Assert.Equal((20, CycleStatus.Muted), (rig.Cycles.Count, rig.Cycles[^1].Status));
    }

    [Fact]
    public async Task With_a_trip_level_nothing_is_sent_until_the_meter_has_answered()
    {
        var rig = new Rig("safety.trip_w=50") { Meter = (_, reading) => reading with { Watts = null } };

        var error = await Assert.ThrowsAsync<RfOffException>(() => rig.RunAsync(3));

        Assert.Contains("no valid reading for 10 s", error.Message);
        Assert.DoesNotContain(rig.Calls, call => call.Name is "sound" or "apply");
    }

    [Fact]
    public async Task A_log_only_meter_trips_nothing()
    {
        var rig = await Rig.RunAsync(5, "safety.trip_w=9", "meters.1={driver: simulator, log_only: true, gain: 5}");

        Assert.Equal(5, rig.Summary.Count(CycleStatus.Solved));
    }

    [Fact]
    public async Task The_profile_can_demand_a_stop_when_a_meter_is_lost()
    {
        var rig = new Rig("safety.stop_on_meter_loss=true") { Meter = (_, _) => throw new DeviceException("gone") };

        var error = await Assert.ThrowsAsync<DeviceException>(() => rig.RunAsync(null));

        Assert.Matches("^meter0 has given no valid reading .* safety.stop_on_meter_loss", error.Message);
        Assert.Equal("mute", rig.Calls[^1].Name);
    }

    [Theory]
    [InlineData("gee", "srm", "Fallback")]
    [InlineData("pmin", "srm", "Fallback")]
    [InlineData("zf-gee", "srm", "Fallback")]
    [InlineData("gee", "mute", "Muted")]
    [InlineData("pmin", "mute", "Muted")]
    public async Task Floors_that_do_not_fit_never_raise_the_power(string design, string fallback, string status)
    {
        var rig = await Rig.RunAsync(5, "link.min_sinr=60 dB", $"loop.design={design}", $"loop.fallback={fallback}");

        Assert.All(rig.Cycles, cycle => Assert.Equal(status, cycle.Status.ToString()));
        Assert.All(rig.Cycles, cycle => Assert.InRange(cycle.Sent?.PowerWatts ?? 2, 1.99, 2));
        Assert.Equal(fallback == "srm", rig.Calls.Any(call => call.Name == "apply"));
    }

    [Fact]
    public async Task The_watchdog_is_fed_through_a_long_dwell()
    {
        var rig = await Rig.RunAsync(2, "loop.settle_s=7", "meters.0.window_s=3");

        Assert.All(rig.Calls.Zip(rig.Calls.Skip(1), (call, next) => next.Time - call.Time), gap =>
            Assert.InRange(gap.TotalSeconds, 0, 0.5));
        Assert.True(rig.Calls[^1].Time.TotalSeconds > 20);
    }

    [Fact]
    public async Task A_live_change_is_held_to_the_limits_and_recorded()
    {
        var rig = new Rig("safety.max_power_w=3", "loop.design=srm");

        await rig.Runner().RunAsync(
            async loop =>
            {
                Assert.Throws<InputException>(() => loop.Change(settings => settings with { PowerBudgetWatts = 3.1 }));
                Assert.Throws<InputException>(() => loop.Change(settings => settings with { PowerBudgetWatts = double.NaN }));
                loop.Change(settings => settings with { PowerBudgetWatts = 3 });
                return await loop.RunCycleAsync(default);
            },
            default);

        Assert.InRange(rig.Cycles[0].Sent!.PowerWatts, 2.99, 3);
        Assert.Equal("Changed the power budget from 2 W to 3 W.", Assert.Single(rig.Events).Message);
    }

    [Fact]
    public async Task RF_off_before_the_bench_is_open_holds_from_the_first_cycle()
    {
        var rig = new Rig();
        var service = new LoopRun(rig.Runner(), cycles: 3);

        await service.TurnRfOffAsync("asked");
        await service.RunAsync(default);

        Assert.Equal(3, rig.Summary.Count(CycleStatus.Muted));
        Assert.DoesNotContain(rig.Calls, call => call.Name is "sound" or "apply");
    }

    [Fact]
    public void A_bench_is_locked_until_its_holder_lets_go()
    {
        var (first, second) = ($"test {Guid.NewGuid()}", $"test {Guid.NewGuid()}");
        using (new BenchLock([first]))
        {
            Assert.Contains("in use", Assert.Throws<DeviceException>(() => new BenchLock([second, first])).Message);
        }

        new BenchLock([first, second, first]).Dispose();
    }

    private static void ThrowIf(bool condition, Exception error)
    {
        if (condition)
        {
            throw error;
        }
    }

    private static void CancelIf(bool condition, CancellationTokenSource stop)
    {
        if (condition)
        {
            stop.Cancel();
        }
    }
}
