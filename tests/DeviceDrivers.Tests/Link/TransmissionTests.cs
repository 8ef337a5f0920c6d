using System.Globalization;
using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Tests.Soapy;
using Xunit.Abstractions;

namespace NomaTestbed.DeviceDrivers.Tests.Link;

[Collection(nameof(VirtualRadios))]
public sealed class TransmissionTests(ITestOutputHelper output)
{
    [SkippableTheory]
    [InlineData(1e6, 0, 1, 92)]
    [InlineData(1e6, 300e-9, 16, 92)]
    [InlineData(5e6, 50e-9, 16, 86)]
    [InlineData(20e6, 300e-9, 256, 80)]
    public async Task Goodput_is_over_60_percent_of_Shannon_at_the_true_SINR(
        double hertz, double spread, int subbands, int lossDb)
    {
        await using var bench = await VirtualBench.OpenAsync(new()
        {
            Array = FormattableString.Invariant($"delay_spread_s={spread},loss_db={lossDb + 4}"),
            BandwidthHz = hertz,
            Subbands = subbands,
            ReceiveGainDb = 25,
        });
        var (reports, plan) = (new List<LinkReport>(), (SignalPlan?)null);
        for (var cycle = 0; cycle < (hertz > 5e6 ? 2 : 8); cycle++)
        {
            reports.Add(await bench.SendAsync(plan = Plans.ZeroForcing(await bench.SoundAsync(), 0.3)));
        }

        AssertMeasuresTheTruth(bench, plan!, reports[^1], toleranceDb: 0.5);
        for (var user = 0; user < 3; user++)
        {
            var goodput = reports.Skip(1).Sum(report => report.Reception![user].GoodputBitsPerSecond);
            var share = goodput / reports.Skip(1).Sum(report => hertz * Math.Log2(1 + report.Sinr[user]!.Value));
            var lost = (double)reports.Sum(report => report.Reception![user].FrameErrors)
                / reports.Sum(report => report.Reception![user].Frames);
            output.WriteLine(
                $"{VirtualBench.Decibels(reports[^1].Sinr[user]!.Value):F1} dB: {share:P0} of Shannon, {lost:P0} lost");
            Assert.InRange(share, 0.6, 0.88);
            Assert.InRange(lost, 0, 0.1);

            var curve = bench.Array.Layout.Delivery!;
            var promised = hertz * curve.PayloadShare * Math.Log2(1 + (reports[^1].Sinr[user]!.Value / curve.Gap));
            Assert.InRange(goodput / (reports.Count - 1) / promised, 0.85, 1.25);
        }
    }

    [SkippableTheory]
    [InlineData("ppm=30,timestamps=false,bits=8,latency_s=0.01", 5e5)]
    [InlineData("ppm=-30,timestamps=false,bits=8", 1e6)]
    [InlineData("offset_hz=72000", 1e6)]
    public async Task A_cheap_receiver_gets_its_packets_from_the_first_cycle(string users, double hertz)
    {
        await using var bench = await VirtualBench.OpenAsync(
            new() { Array = "loss_db=104", Users = users, AreUsersFreeRunning = true, BandwidthHz = hertz, ReceiveGainDb = 53 });
        var plan = Plans.Chain(await bench.SoundAsync(), 0.1, 0.3, 0.8);
        var report = await bench.SendAsync(plan);

        AssertMeasuresTheTruth(bench, plan, report, toleranceDb: 1);
        Assert.All(report.Reception!, reception => Assert.Equal((true, 0), (reception.Frames > 0, reception.FrameErrors)));
        Assert.Empty(bench.EventKinds);
    }

    [SkippableTheory]
    [InlineData("chain")]
    [InlineData("group")]
    [InlineData("common")]
    [InlineData("nobody")]
    public async Task Every_kind_of_plan_is_cancelled_as_the_signal_model_says(string kind)
    {
        await using var bench = await VirtualBench.OpenAsync(new() { Array = "loss_db=94", Subbands = 2 });
        var chain = Plans.Chain(await bench.SoundAsync(), 0.05, 0.3, 0.8);
        var nobody = chain with { Cancels = SignalPlan.CancelsOf(null, 3) };
        var withCommon = Matrix<Complex>.Build.DenseOfRowVectors(
            from subband in Enumerable.Range(0, 2)
            from stream in new[] { (Row: 0, Size: 1.0), (Row: 0, Size: 0.5), (Row: 0, Size: 0), (Row: 2, Size: 1.0) }
            select chain.Weights.Row(chain.Row(subband, stream.Row)) * stream.Size);
        var plan = kind switch
        {
            "chain" => chain,
            "group" => chain with { Cancels = [[2], [], []] },
            "common" => nobody with { Weights = withCommon, CommonShares = [0, 0.25, 0.75] },
            _ => nobody,
        };
        var report = await bench.SendAsync(plan);

        AssertMeasuresTheTruth(bench, plan, report, toleranceDb: 0.7);
        Assert.All(report.Reception!.Zip(report.Sinr), user =>
            Assert.InRange(user.First.GoodputBitsPerSecond / (1e6 * Math.Log2(1 + user.Second!.Value)), 0.3, 0.88));
        Assert.All(report.Reception!, reception => Assert.Equal((0, 0L), (reception.FrameErrors, reception.BitErrors)));
    }

    [SkippableFact]
    public async Task A_stream_that_leaves_most_subbands_to_others_still_gets_its_share_of_Shannon()
    {
        await using var bench = await VirtualBench.OpenAsync(new() { Array = "loss_db=98", Subbands = 6 });
        var even = Plans.ZeroForcing(await bench.SoundAsync(), 0.9);
        var plan = even with { Weights = even.Weights.MapIndexed((row, _, weight) => row / 3 % 3 == row % 3 ? weight : 0) };
        var reports = new List<LinkReport>();
        while (reports.Count < 4)
        {
            reports.Add(await bench.SendAsync(plan));
        }

        AssertMeasuresTheTruth(bench, plan, reports[^1], toleranceDb: 0.5);
        Assert.All(reports[^1].Reception!.Zip(reports[^1].Sinr), user =>
            Assert.InRange(user.First.GoodputBitsPerSecond / (1e6 * Math.Log2(1 + user.Second!.Value)), 0.6, 0.88));
    }

    [SkippableFact]
    public async Task A_scheme_follows_the_measured_SINR_when_the_sounding_is_wrong()
    {
        await using var bench = await VirtualBench.OpenAsync(new() { Array = "loss_db=100", UserCount = 2 });
        var plan = Plans.Chain(await bench.SoundAsync(), 0.01, 1);
        var before = await bench.SendAsync(plan);

        // The schemes still suit the sounding, but the second stream is now too fast for its own user.
        bench.UserRadio.Set("noise_dbm_hz", -146);
        Assert.Equal(0, before.Reception![1].FrameErrors);
        var spoilt = (await bench.SendAsync(plan)).Reception![1];
        Assert.Equal((spoilt.Frames, 0.0), (spoilt.FrameErrors, spoilt.GoodputBitsPerSecond));
        await bench.SendAsync(plan);
        var adapted = (await bench.SendAsync(plan)).Reception![1];
        Assert.InRange(adapted.GoodputBitsPerSecond, 1, before.Reception[1].GoodputBitsPerSecond * 0.8);
    }

    [SkippableFact]
    public async Task Packets_that_fail_their_CRC_are_not_cancelled()
    {
        await using var bench = await VirtualBench.OpenAsync(new() { Array = "loss_db=90,loss_step_db=0", UserCount = 2 });
        var plan = Plans.Chain(await bench.SoundAsync(), 0.1, 1);
        bench.UserRadio.Set("noise_dbm_hz", -119);
        var measured = (await bench.SendAsync(plan)).Sinr[0]!.Value;

        var (channel, noiseWatts) = bench.Truth();
        var uncancelled = Plans.SinrsOn(plan with { Cancels = [[], []] }, channel, noiseWatts)[0];
        Assert.InRange(Plans.SinrsOn(plan, channel, noiseWatts)[0] / uncancelled, 4, 100);
        Assert.InRange(VirtualBench.Decibels(measured / uncancelled), -1, 1);
    }

    [SkippableFact]
    public async Task Weights_without_room_for_their_peaks_are_turned_down_together()
    {
        await using var bench = await VirtualBench.OpenAsync(new() { Array = "loss_db=110" });
        var weights = Matrix<Complex>.Build.Dense(3, 4, (_, column) => 10.0 / (1 + column));
        var sent = bench.Array.AsSent(weights);
        await bench.SoundAsync();
        await bench.SendAsync(SignalPlan.OfChain(weights, null, [1, 1, 1], 4));

        Assert.InRange(double.Parse(bench.UserRadio.Get("peak"), CultureInfo.InvariantCulture), 0.8, 0.9);
        Assert.InRange(((sent / sent[0, 0]) - (weights / weights[0, 0])).FrobeniusNorm(), 0, 1e-12);
        Assert.Equal(sent, bench.Array.AsSent(sent));
        Assert.Equal(["headroom"], bench.EventKinds);
    }

    [SkippableFact]
    public async Task A_narrowband_plan_on_a_wideband_array_sends_its_own_power_and_not_the_last_plans()
    {
        await using var bench = await VirtualBench.OpenAsync(new() { Subbands = 4 });
        await bench.SendAsync(Plans.ZeroForcing(await bench.SoundAsync(), 1));
        var weights = Matrix<Complex>.Build.Dense(3, 4, (user, _) => user == 0 ? 0.1 : 0);
        await bench.SendAsync(SignalPlan.OfChain(weights, null, [1, 0, 0], 4));

        // The chains are up to 1.6 dB from their nominal gains.
        Assert.InRange(bench.ArrayRadios[0].ReadWatts("rf_power") / 0.04, 0.7, 1.5);
    }

    [SkippableFact]
    public async Task Data_go_on_around_a_sounding_and_new_weights_follow_it_within_a_lead_and_a_frame()
    {
        await using var bench =
            await VirtualBench.OpenAsync(new() { Array = "loss_db=86", BandwidthHz = 5e6, ReceiveGainDb = 25 });
        await bench.SendAsync(Plans.ZeroForcing(await bench.SoundAsync(), 0.3));
        Assert.Equal(1, (await bench.Array.MeasureLinkAsync(default)).DutyCycle);

        var (startTick, csi) = (bench.Tick, await bench.SoundAsync());
        var report = await bench.SendAsync(Plans.ZeroForcing(csi, 0.3));

        // The sounding is 16 symbols of 544 samples with its guards, and nothing else interrupts the data.
        Assert.InRange((1 - report.DutyCycle!.Value) * (bench.Tick - startTick) / 544, 15.5, 16.5);
        Assert.InRange(report.CsiAge!.Value.TotalMilliseconds, 3, 5 + 3.4 + 1.5);
        Assert.InRange(report.Window.Start - csi.Window.Middle, report.CsiAge.Value, 2 * report.CsiAge.Value);
    }

    [SkippableFact]
    public async Task Nothing_is_measured_before_a_sounding_and_a_silent_stream_has_no_packets()
    {
        await using var bench = await VirtualBench.OpenAsync();
        var weights = Matrix<Complex>.Build.Dense(3, 4, (user, _) => user == 0 ? 0.3 : 0);
        var plan = SignalPlan.OfChain(weights, [0, 1, 2], [1, 0, 0], 4);
        Assert.Equal([null, null, null], (await bench.SendAsync(plan)).Sinr);

        await bench.SoundAsync();
        var report = await bench.SendAsync(plan);
        Assert.InRange(report.Sinr[2]!.Value, 0, 0.003);
        Assert.Equal((0, 0.0), (report.Reception![2].Frames, report.Reception[2].GoodputBitsPerSecond));
        Assert.Equal((true, 0), (report.Reception[0].Frames > 0, report.Reception[0].FrameErrors));
    }

    private void AssertMeasuresTheTruth(VirtualBench bench, SignalPlan plan, LinkReport report, double toleranceDb)
    {
        var (channel, noiseWatts) = bench.Truth(plan.Subbands * (plan.Subbands > 16 ? 4 : 8));
        foreach (var (measured, truth) in report.Sinr.Zip(Plans.SinrsOn(plan, channel, noiseWatts)))
        {
            output.WriteLine(
                $"Measured {VirtualBench.Decibels(measured!.Value):F2} dB, true {VirtualBench.Decibels(truth):F2} dB");
            Assert.InRange(VirtualBench.Decibels(measured.Value / truth), -toleranceDb, toleranceDb);
        }
    }
}
