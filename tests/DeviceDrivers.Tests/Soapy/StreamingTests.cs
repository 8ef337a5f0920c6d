using System.Numerics;
using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Soapy.Radios;

namespace NomaTestbed.DeviceDrivers.Tests.Soapy;

[Collection(nameof(VirtualRadios))]
public sealed class StreamingTests
{
    private const double ExactDb = -100;

    // So that a stall does not overflow the receivers as well.
    private const string Roomy = "receive_buffer=250000";

    [SkippableTheory]
    [InlineData("stepped", "")]
    [InlineData("stepped", "mtu=97,buffer=500")]
    [InlineData("patient", "")]
    [InlineData("patient", "mtu=97,buffer=500")]
    public async Task Sources_follow_each_other_without_a_gap_though_writes_block(string clock, string radio)
    {
        // At this rate the history lasts for seven seconds, however long the test itself is kept waiting.
        await using var bench = await VirtualRig.OpenAsync(new()
        {
            Clock = clock,
            Array = radio,
            Adjust = usual => usual with { BandwidthHz = 5e4, Lead = TimeSpan.FromMilliseconds(20) },
        });
        var (first, second) = (TestSignal.Chips(1), TestSignal.Chips(2));
        await bench.Rig.WaitUntilAsync(await bench.PlayAsync(first) + 5000, default);
        var swapTick = bench.Rig.Antennas.Play(second);

        var both = new TestSignal((port, tick) => (tick < swapTick ? first : second).At(port, tick));
        Assert.InRange(await bench.ErrorDbAsync(both, swapTick - 4000, 12_000), double.NegativeInfinity, ExactDb);
        Assert.Null(bench.Rig.Antennas.FaultIn(swapTick - 4000, swapTick + 8000));
        Assert.Empty(bench.EventKinds);
    }

    [SkippableFact]
    public async Task A_new_source_is_on_the_air_little_more_than_one_lead_later()
    {
        await using var bench = await VirtualRig.OpenAsync();
        var firstTick = await bench.PlayAsync(TestSignal.Chips());
        Assert.InRange((firstTick - bench.Rig.Antennas.Now) / bench.Rig.SampleRateHz, 5e-3, 6e-3);
    }

    [SkippableFact]
    public async Task A_stepped_bench_gives_the_same_samples_however_long_the_computer_takes()
    {
        Assert.Equal(await HearAsync(TimeSpan.Zero), await HearAsync(TimeSpan.FromMilliseconds(30)));

        static async Task<Complex[]> HearAsync(TimeSpan pause)
        {
            var room = "noise_dbm_hz=-150,delay_spread_s=1e-6,doppler_hz=20,flaws=b200,foreign_dbm=-80";
            var plan = new RigPlan { Array = room, Users = "ppm=9", AreUsersFreeRunning = true };
            await using var bench = await VirtualRig.OpenAsync(plan);
            await Task.Delay(pause);
            await bench.PlayAsync(TestSignal.Chips());
            await Task.Delay(pause);
            await bench.Rig.MuteAsync();
            await Task.Delay(pause);
            var tick = await bench.PlayAsync(TestSignal.Chips());
            return await bench.HearAsync(bench.Rig.Users[1], bench.Rig.Users[1].TickAt(tick), 3000);
        }
    }

    [SkippableFact]
    public async Task What_the_chains_draw_does_not_depend_on_how_long_the_streams_ran()
    {
        Assert.Equal(await TruthAsync(1000), await TruthAsync(20_000));

        static async Task<Complex[]> TruthAsync(int idleTicks)
        {
            await using var bench = await VirtualRig.OpenAsync(new() { Array = "noise_dbm_hz=-150" });
            await bench.Rig.WaitUntilAsync(bench.Rig.Antennas.Now + idleTicks, default);
            return bench.Truth(await bench.PlayAsync(TestSignal.Chips()));
        }
    }

    [SkippableTheory]
    [InlineData("users", "overflow", "overflow")]
    [InlineData("users", "jump", "overflow")]
    [InlineData("users", "timeout", "timeout")]
    [InlineData("users", "corruption", "corruption")]
    [InlineData("users", "broken", "stream-error")]
    [InlineData("array", "underflow", "underflow")]
    [InlineData("array", "stall", "underflow")]
    public async Task A_stream_error_is_counted_once_and_voids_only_what_it_touched(string radio, string fault, string kind)
    {
        await using var bench = await VirtualRig.OpenAsync(new() { Array = Roomy, Users = Roomy });
        var (rig, signal) = (bench.Rig, TestSignal.Chips());
        var faultTick = await bench.PlayAsync(signal) + 6000;
        (radio == "array" ? bench.ArrayRadio : bench.UserRadio).Inject(fault, faultTick);

        await rig.WaitAsync(rig.Users[0], faultTick + 100, default);
        Assert.NotNull(FaultIn(faultTick - 100, faultTick + 100));
        Assert.Equal(radio == "users", rig.Users[0].Copy(faultTick - 100, new Complex32[200]) == ReadResult.Lost);
        foreach (var tick in new[] { faultTick - 4000, Math.Max(rig.Antennas.NextTick, rig.Users[0].Position) })
        {
            Assert.InRange(await bench.ErrorDbAsync(signal, tick), double.NegativeInfinity, ExactDb);
            Assert.Null(FaultIn(tick, tick + 2000));
        }

        Assert.Equal([kind], bench.EventKinds);

        string? FaultIn(long from, long to) => rig.Antennas.FaultIn(from, to) ?? rig.Users[0].FaultIn(from, to);
    }

    [SkippableFact]
    public async Task A_burst_that_reaches_the_radio_late_is_named_and_the_next_one_is_good()
    {
        await using var bench = await VirtualRig.OpenAsync(new() { Array = $"fault=late,{Roomy}", Users = Roomy });
        var signal = TestSignal.Chips();
        var tick = await bench.PlayAsync(signal);
        await bench.Rig.WaitUntilAsync(tick + 100, default);

        Assert.NotNull(bench.Rig.Antennas.FaultIn(tick, tick + 100));
        Assert.InRange(await bench.ErrorDbAsync(signal, bench.Rig.Antennas.NextTick), double.NegativeInfinity, ExactDb);
        Assert.Equal(["late-burst"], bench.EventKinds);
    }

    [SkippableTheory]
    [InlineData("overflow", "overflow")]
    [InlineData("broken", "stream-error")]
    public async Task An_error_on_the_arrays_own_receiver_is_counted_and_leaves_no_gap_in_the_sending(string fault, string kind)
    {
        await using var bench = await VirtualRig.OpenAsync(new() { Array = $"fault={fault}" });
        var signal = TestSignal.Chips();
        Assert.InRange(await bench.ErrorDbAsync(signal, await bench.PlayAsync(signal), 8000), double.NegativeInfinity, ExactDb);
        Assert.Equal([kind], bench.EventKinds);
    }

    [SkippableFact]
    public async Task Stale_samples_at_the_start_are_no_overflow()
    {
        await using var bench = await VirtualRig.OpenAsync(new() { Array = "stale=5000", Users = "stale=900" });
        var signal = TestSignal.Chips();
        Assert.InRange(await bench.ErrorDbAsync(signal, await bench.PlayAsync(signal)), double.NegativeInfinity, ExactDb);
        Assert.Empty(bench.EventKinds);
    }

    [SkippableFact]
    public async Task A_radio_whose_timestamps_stand_still_does_not_open()
    {
        await using var bench = await VirtualRig.CreateAsync(new() { Array = "timestamps=still", Users = null });
        var error = await Assert.ThrowsAsync<DeviceException>(() => bench.Rig.OpenAsync(default));
        Assert.Contains("timestamps that do not advance", error.Message, StringComparison.Ordinal);
    }

    [SkippableFact]
    public async Task Samples_that_are_too_old_or_not_there_yet_are_not_given_out()
    {
        await using var bench = await VirtualRig.OpenAsync();
        var (user, buffer) = (bench.Rig.Users[0], new Complex32[10]);
        var tick = user.Position - 10;
        Assert.Equal((ReadResult.Ok, ReadResult.NotYet), (user.Copy(tick, buffer), user.Copy(tick + 1, buffer)));
        await bench.Rig.WaitAsync(user, tick + user.HistoryTicks + 1, default);
        Assert.Equal(ReadResult.Overwritten, user.Copy(tick, buffer));
    }

    [SkippableFact]
    public async Task Sending_goes_on_while_another_radio_gives_no_samples()
    {
        await using var bench = await VirtualRig.OpenAsync(new() { Clock = "wall", AreUsersFreeRunning = true });
        await bench.PlayAsync(TestSignal.Chips());
        bench.UserRadio.Set("hang", "read");
        bench.ArrayRadio.Set("hang", "read");
        var dueTick = bench.Rig.Antennas.NextTick + 30_000;
        await bench.Rig.WaitUntilAsync(dueTick, default);

        Assert.True(bench.Rig.Antennas.NextTick >= dueTick);
        Assert.True(bench.Rig.Users[0].Position < bench.Rig.Users[0].TickAt(dueTick));
        bench.UserRadio.Set("hang", "nothing");
        bench.ArrayRadio.Set("hang", "nothing");
    }

    [SkippableFact]
    public async Task Receiving_goes_on_while_a_write_blocks()
    {
        await using var bench = await VirtualRig.OpenAsync(new() { Clock = "wall", Users = null });
        bench.ArrayRadio.Set("hang", "write");
        var dueTick = await bench.PlayAsync(TestSignal.Chips()) + 30_000;
        while (bench.Rig.Users[0].Position < dueTick)
        {
            await Task.Delay(5);
        }

        Assert.Equal("0", bench.ArrayRadio.Get("peak"));
        bench.ArrayRadio.Set("hang", "nothing");
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_USRP_hears_the_uplink_on_its_sending_port_because_silence_ends_the_burst(bool isFree)
    {
        const string Usrp = "family=b200,flaws=none";
        var plan = new RigPlan { Array = Usrp, Users = Usrp, IsTdd = true, AreUsersFreeRunning = isFree };
        await using var bench = await VirtualRig.OpenAsync(plan);
        var (rig, gapTick) = (bench.Rig, bench.Rig.Antennas.NextTick + 4000);
        await bench.PlayAsync(TestSignal.Chips(isSilent: tick => tick >= gapTick && tick < gapTick + 1500));
        rig.UplinkUsers[1].Play(TestSignal.Chips(3));

        var during = VirtualRig.PowerOf(await bench.HearAsync(rig.UplinkAntennas[0], gapTick - 2000, 1000));
        var between = VirtualRig.PowerOf(await bench.HearAsync(rig.UplinkAntennas[0], gapTick + 100, 1000));
        Assert.InRange(VirtualRig.Decibels(between / during), 20, 41);
        Assert.Empty(bench.EventKinds);
    }

    [SkippableTheory]
    [InlineData("stepped")]
    [InlineData("patient")]
    public async Task A_radio_that_is_unplugged_ends_the_run_and_the_others_are_muted(string clock)
    {
        await using var bench = await VirtualRig.OpenAsync(new() { Clock = clock, Users = "fault=unplug" });
        var tick = await bench.PlayAsync(TestSignal.Chips());
        var waiting = bench.Rig.WaitAsync(bench.Rig.Users[0], tick + 9000, default);
        Assert.True((await Assert.ThrowsAsync<DeviceException>(() => waiting)).IsFatal);
        while (bench.ArrayRadio.ReadTransmitGains().Any(gain => gain > 0))
        {
            await Task.Delay(5);
        }
    }
}
