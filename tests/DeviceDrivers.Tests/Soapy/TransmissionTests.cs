using System.Globalization;
using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;
using Xunit.Abstractions;

namespace NomaTestbed.DeviceDrivers.Tests.Soapy;

[Collection(nameof(VirtualBench))]
public sealed class TransmissionTests(ITestOutputHelper output)
{
    private static readonly int[] StrongestFirst = [0, 1, 2];

    [SkippableTheory]
    [InlineData("", "", false, 0.3, 0.3, 0.6)]
    [InlineData("delay=20.5,loss_db=88", "ppm=2", true, 0.3, 0.3, 0.6)]
    [InlineData("loss_db=112", "ppm=-2", true, 0.2, 0.2, 0.2)]
    public async Task Measured_SINR_meets_the_prediction_and_the_data_arrive(
        string air, string users, bool isFree, double firstWatts, double secondWatts, double thirdWatts)
    {
        await using var bench = await VirtualBench.OpenAsync(new() { Array = air, Users = users, AreUsersFreeRunning = isFree });
        var csi = await bench.SoundAsync();
        var plan = VirtualBench.Plan(VirtualBench.CommonBeam(csi, firstWatts, secondWatts, thirdWatts), StrongestFirst, csi);
        var report = await bench.SendAsync(plan);

        var (channel, noiseWatts) = bench.Truth();
        var trueSinr = VirtualBench.SinrOf(plan.Weights, StrongestFirst, channel, noiseWatts);
        for (var user = 0; user < VirtualBench.Users; user++)
        {
            var (measured, reception) = (VirtualBench.Decibels(report.Sinr[user]!.Value), report.Reception![user]);
            output.WriteLine($"Measured {measured:F2} dB, true {VirtualBench.Decibels(trueSinr[user]):F2} dB, "
                + $"predicted {VirtualBench.Decibels(plan.ExpectedSinr[user]):F2} dB. {reception}");
            Assert.InRange(measured - VirtualBench.Decibels(trueSinr[user]), -1, 1);
            Assert.InRange(reception.BitErrors, 0, VirtualBench.ChanceBitErrors);
            var capacity = bench.Settings.ChipRateHz * Math.Log2(1 + trueSinr[user]);
            Assert.InRange(reception.GoodputBitsPerSecond, reception.BitErrors == 0 ? 1 : 0, capacity);
        }

        // The strong user's stream is not spread, so its EVM is the root of its noise-to-signal ratio.
        if (plan.ExpectedSinr[0] > 25)
        {
            Assert.InRange(report.Reception![0].Evm!.Value * Math.Sqrt(report.Sinr[0]!.Value), 0.95, 1.05);
        }
    }

    [SkippableFact]
    public async Task The_strong_user_decodes_streams_of_equal_power_only_when_it_cancels()
    {
        await using var bench = await VirtualBench.OpenAsync();
        var csi = await bench.SoundAsync();
        var plan = VirtualBench.Plan(VirtualBench.CommonBeam(csi, 0.4, 0.4, 0.4), StrongestFirst, csi);

        var cancelling = (await bench.SendAsync(plan)).Reception![0];
        var notCancelling = await bench.SendAsync(plan with { Cancels = SignalPlan.CancelsOf(null, plan.Users) });

        Assert.Equal(0, cancelling.FrameErrors);
        Assert.True(cancelling.Bits > 10_000);
        Assert.Equal(cancelling.Frames, notCancelling.Reception![0].FrameErrors);
        Assert.Equal(0, notCancelling.Reception[0].GoodputBitsPerSecond);
        Assert.InRange(notCancelling.Sinr[0]!.Value, 0.45, 0.55);
    }

    [SkippableFact]
    public async Task Cancellation_uses_the_receivers_own_decisions_so_wrong_ones_harm_it()
    {
        await using var bench = await VirtualBench.OpenAsync();
        var csi = await bench.SoundAsync();
        var plan = VirtualBench.Plan(VirtualBench.CommonBeam(csi, 0.4, 0.4, 0.4), StrongestFirst, csi);

        // With no spreading, the weaker streams cannot be told apart.
        var report = await bench.SendAsync(plan with { ExpectedSinr = [100, 100, 100] });

        Assert.True(plan.ExpectedSinr[0] > 100);
        Assert.InRange(report.Sinr[0]!.Value, 0, 2);
        Assert.Equal(report.Reception![0].Frames, report.Reception[0].FrameErrors);
    }

    [SkippableFact]
    public async Task Weights_that_would_clip_are_turned_down_together()
    {
        await using var bench = await VirtualBench.OpenAsync(new() { Array = "loss_db=110" });
        var weights = Matrix<Complex>.Build.Dense(VirtualBench.Users, VirtualBench.Antennas, (_, column) => 10.0 / (1 + column));
        var sent = bench.Array.AsSent(weights);
        await bench.SoundAsync();
        await bench.SendAsync(SignalPlan.OfChain(weights, null, [1e3, 1e3, 1e3], VirtualBench.Antennas));

        Assert.InRange(double.Parse(VirtualBench.Get(bench.UserRadio, "peak"), CultureInfo.InvariantCulture), 0.5, 0.9);
        Assert.InRange(((sent / sent[0, 0]) - (weights / weights[0, 0])).FrobeniusNorm(), 0, 1e-12);
        Assert.Equal(sent, bench.Array.AsSent(sent));
        Assert.Equal(["headroom"], bench.EventKinds);
    }

    [SkippableFact]
    public async Task The_burst_has_no_gap_while_the_weights_are_on_and_a_sounding_counts_against_the_duty_cycle()
    {
        await using var bench = await VirtualBench.OpenAsync();
        var csi = await bench.SoundAsync();
        var plan = VirtualBench.Plan(VirtualBench.ZeroForcing(csi, 0.3), null, csi);
        await bench.SendAsync(plan);

        double[] watts = [.. Enumerable.Range(0, 8).Select(_ => bench.ReadRfWatts())];
        await bench.Array.FeedAsync(default);
        Assert.InRange(watts.Min() / watts.Max(), 0.93, 1);
        Assert.Equal(1, (await bench.Array.MeasureLinkAsync(default)).DutyCycle);

        await bench.SoundAsync();
        Assert.InRange((await bench.SendAsync(plan)).DutyCycle!.Value, 1e-3, 0.999);
    }

    [SkippableFact]
    public async Task Nothing_is_measured_before_a_sounding_and_a_silent_stream_has_no_goodput()
    {
        await using var bench = await VirtualBench.OpenAsync();
        var weights = Matrix<Complex>.Build.Dense(VirtualBench.Users, VirtualBench.Antennas, (user, _) => user == 0 ? 0.3 : 0);
        var plan = SignalPlan.OfChain(weights, StrongestFirst, [1, 0, 0], VirtualBench.Antennas);
        Assert.Equal([null, null, null], (await bench.SendAsync(plan)).Sinr);

        await bench.SoundAsync();
        var report = await bench.SendAsync(plan);
        Assert.InRange(report.Sinr[2]!.Value, 0, 0.003);
        Assert.Equal(0, report.Reception![2].GoodputBitsPerSecond);
        Assert.Equal(0, report.Reception[0].FrameErrors);
    }
}
