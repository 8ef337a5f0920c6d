using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Tests.Contracts;

/// <summary>What the loop relies on, of the simulator and of the bridge alike.</summary>
public class ArrayContractTests
{
    private static readonly Matrix<Complex> Weights = Matrix<Complex>.Build.DenseOfArray(
        new Complex[,] { { new(0.5, -0.7), new(0, 0.4), 0 }, { new(0.1, 0.1), 0.05, 0 } });

    public static TheoryData<string> Links => ["simulator", "tcp", "serial", "vxi11"];

    [SkippableTheory]
    [MemberData(nameof(Links))]
    public async Task Sounds_the_channel_with_rf_off(string link)
    {
        await using var bench = new KnownBench();
        var array = await bench.OpenArrayAsync(link);

        var before = KnownBench.Time.Now();
        var sounding = (await array.SoundAsync(default))!;

        var channel = sounding is PilotSounding pilots
            ? pilots.Received * pilots.Sent.PseudoInverse()
            : ((EstimatedSounding)sounding).Channel;
        Assert.Equal(new ArrayLayout(3, 2, CanSwitchChains: true), array.Layout);
        Assert.InRange((channel - KnownBench.Channel).FrobeniusNorm(), 0, 1e-4);
        Assert.Equal([KnownBench.NoiseWatts, KnownBench.NoiseWatts], sounding.NoiseWatts);
        Assert.True(new TimeWindow(before, KnownBench.Time.Now()).Contains(sounding.Window));
        Assert.Null(bench.Truth.OnAir);
    }

    [SkippableTheory]
    [MemberData(nameof(Links))]
    public async Task Sends_what_it_says_until_it_is_muted(string link)
    {
        await using var bench = new KnownBench();
        var array = await bench.OpenArrayAsync(link);

        await array.ApplyAsync(SignalPlan.OfChain(Weights, [1, 0], [0, 0], activeAntennas: 2), default);
        var onAir = bench.Truth.OnAir!;
        var sinr = (await array.MeasureLinkAsync(default)).Sinr;
        await array.MuteAsync(default);

        var watts = KnownBench.Channel.TransposeAndMultiply(Weights).Map(amplitude => amplitude.MagnitudeSquared());
        Assert.InRange((onAir.Weights - array.AsSent(Weights)).FrobeniusNorm(), 0, 1e-10);
        Assert.Equal([1, 0], onAir.DecodingOrder()!);
        Assert.Equal([true, true, false], onAir.AntennasOn);
        Assert.Equal(1, sinr[1]!.Value / (watts[1, 1] / KnownBench.NoiseWatts), 1e-8);
        Assert.Equal(Math.Min(watts[0, 0] / watts[0, 1], watts[1, 0] / watts[1, 1]), sinr[0]!.Value, 1e-6);
        Assert.Null(bench.Truth.OnAir);
        Assert.Equal([null, null], (await array.MeasureLinkAsync(default)).Sinr);
    }

    [SkippableTheory]
    [MemberData(nameof(Links))]
    public async Task Mutes_after_a_cancelled_call_and_when_it_is_released(string link)
    {
        await using var bench = new KnownBench();
        var array = await bench.OpenArrayAsync(link);
        var plan = SignalPlan.OfChain(Weights, decodingOrder: null, [0, 0], activeAntennas: 3);
        await array.ApplyAsync(plan, default);

        var cancelled = new CancellationToken(true);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(async () => await array.ApplyAsync(plan, cancelled));
        await array.MuteAsync(default);
        Assert.Null(bench.Truth.OnAir);

        await array.ApplyAsync(plan, default);
        Assert.Null(bench.Truth.OnAir!.DecodingOrder());
        await array.DisposeAsync();
        Assert.Null(bench.Truth.OnAir);
    }
}
