using System.Numerics;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Soapy;
using Xunit.Abstractions;

namespace NomaTestbed.DeviceDrivers.Tests.Soapy;

[Collection(nameof(VirtualBench))]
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
        VirtualBench.Set(bench.UserRadio, "seed", 5);

        Assert.All(await ShortfallsAsync(bench), decibels => Assert.InRange(decibels, -1, 1));
        Assert.Equal([Calibrated], bench.EventKinds);
    }

    [SkippableFact]
    public async Task Beams_from_the_uplink_fail_without_calibration()
    {
        Complex[] none = [1, 1, 1, 1];

        // A quarter of all draws of the chains' phases happen to spare one user, so the test names its draw.
        var plan = WithUplink(usual => usual with { FixedRatios = none }) with { Array = "chain_seed=3" };
        await using var bench = await VirtualBench.OpenAsync(plan);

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
        var plan = WithUplink(usual => usual with { CalibrationInterval = TimeSpan.Zero });
        await using var bench = await VirtualBench.OpenAsync(plan);
        await bench.SoundAsync();
        await bench.SoundAsync();
        Assert.Equal([Calibrated, Calibrated], bench.EventKinds);
    }

    [SkippableFact]
    public async Task An_uplink_channel_that_slips_gives_no_estimate()
    {
        await using var bench = await VirtualBench.OpenAsync(new() { IsTdd = true });
        await bench.SoundAsync();
        VirtualBench.Set(bench.ArrayRadios[0], "fault", "slip_rx");
        await Assert.ThrowsAsync<DeviceException>(bench.SoundAsync);
        Assert.Equal([Calibrated, "sample-slip"], bench.EventKinds);
    }

    private static BenchPlan WithUplink(Func<UplinkSettings, UplinkSettings> change) =>
        new() { IsTdd = true, Adjust = usual => usual with { Uplink = change(usual.Uplink!) } };

    // Zero-forcing, since its nulls are the first thing that a wrong phase spoils.
    private async Task<double[]> ShortfallsAsync(VirtualBench bench)
    {
        var csi = await bench.SoundAsync();
        var plan = VirtualBench.Plan(VirtualBench.ZeroForcing(csi, 0.3), null, csi);
        var report = await bench.SendAsync(plan);
        double[] shortfalls =
            [.. plan.ExpectedSinr.Zip(report.Sinr, (expected, measured) => VirtualBench.Decibels(expected / measured!.Value))];
        output.WriteLine($"Short of the prediction by {string.Join(", ", shortfalls.Select(decibels => $"{decibels:F2}"))} dB");
        return shortfalls;
    }
}
