using System.Numerics;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Tests.Soapy;
using Xunit.Abstractions;

namespace NomaTestbed.DeviceDrivers.Tests.Link;

[Collection(nameof(VirtualRadios))]
public sealed class TddTests(ITestOutputHelper output)
{
    private const string Calibrated = "reciprocity-calibrated";

    [SkippableTheory]
    [InlineData(false, false)]
    [InlineData(true, true)]
    public async Task Beams_from_the_uplink_work_with_calibration_on_a_channel_that_it_never_saw(bool isFree, bool isSplit)
    {
        var plan = new BenchPlan { IsTdd = true, Users = "ppm=1.5", AreUsersFreeRunning = isFree, IsArraySplit = isSplit };
        await using var bench = await VirtualBench.OpenAsync(plan);
        await bench.SoundAsync();
        bench.UserRadio.Set("seed", 5);

        Assert.All(await ShortfallsAsync(bench), decibels => Assert.InRange(decibels, -1, 1));
        Assert.Equal([Calibrated, "motion"], bench.EventKinds);
    }

    [SkippableFact]
    public async Task In_a_room_that_moves_at_1_Hz_the_ratios_are_those_of_a_still_one_and_packets_arrive()
    {
        var room = new BenchPlan { IsTdd = true, Users = "ppm=2", AreUsersFreeRunning = true, Subbands = 4 };
        await using var bench = await VirtualBench.OpenAsync(room with { Array = "delay_spread_s=50e-9,loss_db=94" });
        var still = await bench.Array.CalibrateReciprocityAsync(default);
        bench.UserRadio.Set("doppler_hz", 1);
        var moving = await bench.Array.CalibrateReciprocityAsync(default);
        Assert.All(moving.Zip(still, Complex.Divide), ratio => Assert.InRange((ratio - 1).Magnitude, 0, 0.03));

        var receptions = new List<StreamReception>();
        for (var cycle = 0; cycle < 12; cycle++)
        {
            receptions.AddRange((await bench.SendAsync(Plans.ZeroForcing(await bench.SoundAsync(), 0.3))).Reception!);
        }

        Assert.InRange(
            (double)receptions.Skip(9).Sum(user => user.FrameErrors) / receptions.Skip(9).Sum(user => user.Frames), 0, 0.15);
        Assert.Equal([Calibrated, "motion"], bench.EventKinds.Distinct());
    }

    [SkippableFact]
    public async Task Beams_from_the_uplink_fail_without_calibration()
    {
        await using var bench = await VirtualBench.OpenAsync(
            new() { Array = "loss_db=92", IsTdd = true, AdjustUplink = usual => usual with { FixedRatios = [1, 1, 1, 1] } });

        Assert.All(await ShortfallsAsync(bench), decibels => Assert.InRange(decibels, 6, double.PositiveInfinity));
        Assert.Equal(["not-reciprocal"], bench.EventKinds);
    }

    [SkippableFact]
    public async Task The_gain_is_held_between_cycles_and_a_mute_brings_a_new_calibration()
    {
        await using var bench = await VirtualBench.OpenAsync(new() { IsTdd = true });
        await ShortfallsAsync(bench);
        var before = bench.Truth().Channel;
        await ShortfallsAsync(bench);
        Assert.Equal(before, bench.Truth().Channel);
        Assert.Equal([Calibrated], bench.EventKinds);

        await bench.Array.MuteAsync(default);
        Assert.All(await ShortfallsAsync(bench), decibels => Assert.InRange(decibels, -1, 1));
        Assert.NotEqual(before, bench.Truth().Channel);
        Assert.Equal([Calibrated, Calibrated], bench.EventKinds);
    }

    [SkippableFact]
    public async Task It_calibrates_again_when_the_interval_has_passed()
    {
        await using var bench = await VirtualBench.OpenAsync(
            new() { IsTdd = true, AdjustUplink = usual => usual with { CalibrationInterval = TimeSpan.Zero } });
        await bench.SoundAsync();
        await bench.SoundAsync();
        Assert.Equal([Calibrated, Calibrated], bench.EventKinds);
    }

    [SkippableFact]
    public async Task An_uplink_chain_that_slips_gives_no_estimate()
    {
        await using var bench = await VirtualBench.OpenAsync(new() { IsTdd = true });
        await bench.SoundAsync();
        bench.ArrayRadios[0].Inject("slip_rx", bench.Tick);
        await Assert.ThrowsAsync<DeviceException>(bench.SoundAsync);
        Assert.Equal([Calibrated, "sample-slip"], bench.EventKinds);
    }

    private async Task<double[]> ShortfallsAsync(VirtualBench bench)
    {
        var plan = Plans.ZeroForcing(await bench.SoundAsync(), 0.3);
        var report = await bench.SendAsync(plan);
        double[] shortfalls =
            [.. plan.ExpectedSinr.Zip(report.Sinr, (expected, measured) => VirtualBench.Decibels(expected / measured!.Value))];
        output.WriteLine($"Short of the prediction by {string.Join(", ", shortfalls.Select(decibels => $"{decibels:F2}"))} dB");
        return shortfalls;
    }
}
