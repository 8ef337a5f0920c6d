using NomaTestbed.Controller.Experiments.Checking;
using NomaTestbed.Controller.Tests.Loop;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Tests.Experiments.Checking;

public class BenchCheckTests
{
    [Theory]
    [InlineData(-13, "wired backwards", null)]
    [InlineData(0, null, "no draw")]
    [InlineData(-0.002, null, "no draw")]
    [InlineData(13, null, null)]
    public async Task A_negative_reading_fails_and_none_at_all_gets_a_warning(double watts, string? problem, string? warning)
    {
        var meter = (await CheckAsync(new Rig { Meter = (_, reading) => reading with { Watts = watts } }))[1];

        Assert.Equal((problem is null, warning is null), (meter.Problem is null, meter.Warning is null));
        Assert.Contains(problem ?? warning ?? "", meter.Problem ?? meter.Warning ?? "");
    }

    [Fact]
    public async Task Meters_that_trip_only_together_fail()
    {
        var checks = await CheckAsync(new Rig("meters.1.driver=simulator", "safety.trip_w=9"));

        Assert.Null(checks[1].Problem);
        Assert.Contains("safety.trip_w", checks[2].Problem);
    }

    [Theory]
    [InlineData("link.min_sinr=[1, 2]")]
    [InlineData("loop.active_antennas=9")]
    [InlineData("loop.design=external", "loop.program=no-such-program-anywhere")]
    public async Task It_refuses_what_a_run_refuses_in_the_same_words(params string[] bench)
    {
        var run = await Assert.ThrowsAsync<InputException>(() => Rig.RunAsync(1, bench));

        Assert.Equal(run.Message, (await Assert.ThrowsAsync<InputException>(() => CheckAsync(new Rig(bench)))).Message);
    }

    [Fact]
    public async Task It_neither_sounds_nor_applies()
    {
        var rig = new Rig();

        Assert.All(await CheckAsync(rig), check => Assert.Null(check.Problem));
        Assert.DoesNotContain(rig.Calls, call => call.Name is "sound" or "apply");
    }

    private static Task<DeviceCheck[]> CheckAsync(Rig rig) => BenchCheck.RunAsync(rig.Runner().Profile, (_, _) => { }, default);
}
