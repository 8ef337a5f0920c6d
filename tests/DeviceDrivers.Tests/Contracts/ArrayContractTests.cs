using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Contracts;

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
        Assert.Equal(new(3, 2, CanSwitchChains: true) { CanCancelInGroups = true, CanSendCommonStream = true }, array.Layout);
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
    public async Task Carries_subbands_cancel_lists_a_common_stream_and_any_chains(string link)
    {
        await using var bench = new KnownBench(subbands: 2);
        var array = await bench.OpenArrayAsync(link);
        var weights = Matrix<Complex>.Build.Dense(6, 3, (row, chain) => chain == 1 ? 0 : new Complex(0.1 * row, 0.2 * chain));
        var plan = new SignalPlan(weights, [[1], [0]], [0, 0, 0], [true, false, true]) { CommonShares = [0.25, 0.75] };

        var sounding = await array.SoundAsync(default);
        await array.ApplyAsync(plan, default);
        var whole = bench.Truth.OnAir!;
        await array.ApplyAsync(SignalPlan.OfChain(weights.SubMatrix(0, 4, 0, 3), null, [0, 0], 3), default);

        var channel = (sounding as EstimatedSounding)?.Channel
            ?? ((PilotSounding)sounding!).Received * ((PilotSounding)sounding).Sent.PseudoInverse();
        Assert.InRange((channel - KnownBench.Channel.Stack(KnownBench.Channel)).FrobeniusNorm(), 0, 1e-4);
        Assert.InRange((whole.Weights - weights).FrobeniusNorm(), 0, 1e-10);
        Assert.Equal(plan.Cancels, whole.Cancels);
        Assert.Equal(plan.CommonShares, whole.CommonShares);
        Assert.Equal(plan.AntennasOn, whole.AntennasOn);
        Assert.Equal((2, 0), (bench.Truth.OnAir!.Streams, bench.Truth.OnAir.Cancels.Sum(list => list.Count)));
    }

    [SkippableTheory]
    [MemberData(nameof(Links))]
    public async Task Keeps_the_contract_that_plug_ins_are_held_to(string link)
    {
        await using var bench = new KnownBench();

        Assert.Empty(await DriverContract.CheckArrayAsync(bench.NewArray(link), () => bench.Truth.OnAir is not null, watts: 1));
    }
}
