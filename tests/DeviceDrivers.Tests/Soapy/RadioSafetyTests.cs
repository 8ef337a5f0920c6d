using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Soapy;

namespace NomaTestbed.DeviceDrivers.Tests.Soapy;

[Collection(nameof(VirtualRadios))]
public sealed class RadioSafetyTests
{
    private const int FirstPin = 3;
    private const string Amplifiers = "enable_pin=3,wake_s=0.004,amplifier_w=2";

    private static readonly RigPlan Wired = new()
    {
        Array = Amplifiers,
        Adjust = usual => usual with
        {
            Antennas = [.. usual.Antennas.Select(port => port with { EnablePin = FirstPin + port.Channel })],
            WakeUp = TimeSpan.FromMilliseconds(4),
        },
    };

    [SkippableTheory]
    [InlineData("stepped")]
    [InlineData("patient")]
    public async Task RF_is_off_when_the_radios_open_and_after_a_mute(string clock)
    {
        await using var bench = await VirtualRig.OpenAsync(Wired with { Clock = clock });
        AssertOff(bench);
        await TransmitAsync(bench);
        await bench.Rig.MuteAsync();
        AssertOff(bench);
        Assert.Throws<DeviceException>(() => bench.Rig.Antennas.Play(TestSignal.Chips()));
    }

    [SkippableFact]
    public async Task Nothing_from_before_a_mute_is_sent_after_it()
    {
        await using var bench = await VirtualRig.OpenAsync();
        var tick = await TransmitAsync(bench);
        await bench.Rig.MuteAsync();
        await bench.Rig.SwitchOnAsync(default);
        await bench.Rig.WaitUntilAsync(bench.Rig.Antennas.Now + 1000, default);

        Assert.Equal(0, bench.ArrayRadio.ReadWatts("rf_power"));
        Assert.NotNull(bench.Rig.Antennas.FaultIn(tick, bench.Rig.Antennas.Now));
    }

    [SkippableFact]
    public async Task Disposing_mutes_and_releases_the_radios()
    {
        await using var bench = await VirtualRig.OpenAsync(Wired);
        await TransmitAsync(bench);
        await bench.Rig.DisposeAsync();
        AssertOff(bench);
        Assert.Equal("0", bench.ArrayRadio.Get("streams"));

        // With the test's own handle closed too, the radio is made anew, at its power-on gain.
        bench.ArrayRadio.Dispose();
        using var again = SoapyDevice.Open(bench.Settings.Antennas[0].Radio.Arguments);
        Assert.Equal([20, 20], again.ReadTransmitGains());
    }

    [SkippableTheory]
    [InlineData("write")]
    [InlineData("read")]
    public async Task A_mute_does_not_wait_for_a_stream_that_hangs(string call)
    {
        await using var bench = await VirtualRig.OpenAsync(Wired with { Clock = "patient" });
        await TransmitAsync(bench);
        bench.ArrayRadio.Set("hang", call);
        var mute = bench.Rig.MuteAsync();
        await UntilAsync(() => bench.ArrayRadio.ReadTransmitGains().Sum() == 0);

        Assert.Equal(0u, bench.ArrayRadio.ReadGpio("MAIN"));
        bench.ArrayRadio.Set("hang", "nothing");
        await mute;
    }

    [SkippableFact]
    public async Task A_radio_that_hangs_leaves_no_other_on_and_the_mute_unconfirmed()
    {
        await using var bench = await VirtualRig.OpenAsync(Wired with { IsTdd = true });
        await TransmitAsync(bench);
        bench.ArrayRadio.Set("hang", "gain");
        var mute = bench.Rig.MuteAsync();
        await UntilAsync(() => bench.UserRadio.ReadTransmitGains().Sum() == 0 && bench.ArrayRadio.ReadGpio("MAIN") == 0);

        Assert.False(mute.IsCompleted);
        bench.ArrayRadio.Set("hang", "nothing");
        await mute;
        AssertOff(bench);
    }

    [SkippableFact]
    public async Task A_mute_wins_over_a_switching_on_that_is_under_way()
    {
        await using var bench = await VirtualRig.OpenAsync(Wired);
        bench.ArrayRadio.Set("hang", "gain");
        var switching = bench.Rig.SwitchOnAsync(default);
        await Task.Delay(20);
        var mute = bench.Rig.MuteAsync();
        bench.ArrayRadio.Set("hang", "nothing");

        await Assert.ThrowsAsync<DeviceException>(() => switching);
        await mute;
        AssertOff(bench);
    }

    [SkippableTheory]
    [InlineData("gain")]
    [InlineData("gpio")]
    public async Task A_mute_that_the_radio_ignores_is_fatal_and_still_does_the_rest(string ignored)
    {
        await using var bench = await VirtualRig.OpenAsync(Wired);
        await TransmitAsync(bench);
        bench.ArrayRadio.Set("ignore", ignored);

        Assert.True((await Assert.ThrowsAsync<DeviceException>(bench.Rig.MuteAsync)).IsFatal);
        Assert.Equal(ignored == "gpio", bench.ArrayRadio.ReadTransmitGains().Sum() == 0);
        Assert.Equal(ignored == "gain", bench.ArrayRadio.ReadGpio("MAIN") == 0);
    }

    [SkippableTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_loop_that_stops_calling_loses_its_gain_whether_or_not_it_sends(bool isSending)
    {
        var time = new HandClock();
        await using var bench = await VirtualRig.OpenAsync(Wired with { Time = time });
        await (isSending ? TransmitAsync(bench) : bench.Rig.SwitchOnAsync(default));
        time.Timestamp = (long)(bench.Settings.Watchdog.TotalSeconds + 1) * time.TimestampFrequency;
        await UntilAsync(() => bench.EventKinds.Length > 0);

        Assert.Equal(["watchdog"], bench.EventKinds);
        AssertOff(bench);
    }

    [SkippableTheory]
    [InlineData("", "MAIN")]
    [InlineData("family=b200,flaws=none", "FP0")]
    public async Task An_amplifier_that_is_switched_off_saves_power_and_is_awake_when_it_returns(string family, string bank)
    {
        await using var bench = await VirtualRig.OpenAsync(Wired with { Array = $"{Amplifiers},{family}" });
        var signal = TestSignal.Chips();
        await bench.PlayAsync(signal);
        Assert.Equal(14, bench.ArrayRadio.ReadWatts("supply_power"), tolerance: 0.03);
        var awake = bench.Truth(bench.Rig.Antennas.Now + 1);

        await bench.Rig.PowerAsync([false, true], default);
        Assert.Equal(2u << FirstPin, bench.ArrayRadio.ReadGpio(bank));
        Assert.Equal(12, bench.ArrayRadio.ReadWatts("supply_power"), tolerance: 0.03);
        Assert.Equal([0, awake[1]], bench.Truth(bench.Rig.Antennas.Now + 1));

        await bench.Rig.PowerAsync([true, true], default);
        Assert.Equal(awake, bench.Truth(bench.Rig.Antennas.Now + 1));
        Assert.DoesNotContain(0, awake);
    }

    [SkippableTheory]
    [InlineData("ignore=frequency", "frequency of antenna 1")]
    [InlineData("ignore=rate", "sample rate of antenna 1")]
    [InlineData("ignore=bandwidth", "filter bandwidth of antenna 1")]
    [InlineData("ignore=gain", "gain of antenna 1")]
    [InlineData("ignore=antenna", "antenna of antenna 1")]
    [InlineData("ignore=clock_source", "clock source")]
    [InlineData("ignore=time_source", "time source")]
    [InlineData("reference=missing", "does not lock")]
    public async Task A_setting_that_the_radio_ignores_is_found_out(string arguments, string named)
    {
        await using var bench = await VirtualRig.CreateAsync(new()
        {
            Array = arguments,
            Adjust = usual => usual with
            {
                SampleRateHz = 2e6,
                Antennas = [.. usual.Antennas.Select(port => port with { Antenna = "band1" })],
            },
        });
        var error = await Assert.ThrowsAsync<DeviceException>(() => bench.Rig.OpenAsync(default));
        Assert.Contains(named, error.Message, StringComparison.Ordinal);
    }

    [SkippableTheory]
    [InlineData("", 50.2, "50.25 dB, above the ceiling")]
    [InlineData("family=lime", 30.6, "31 dB, above the ceiling")]
    public async Task A_gain_that_the_radio_rounds_past_the_ceiling_does_not_open(string radio, double gainDb, string message)
    {
        await using var bench = await VirtualRig.CreateAsync(
            new() { Array = radio, Users = null, GainDb = gainDb, Adjust = usual => usual with { MaxGainDb = gainDb } });
        var error = await Assert.ThrowsAsync<DeviceException>(() => bench.Rig.OpenAsync(default));
        Assert.Contains(message, error.Message, StringComparison.Ordinal);
        Assert.Equal("0", bench.ArrayRadio.Get("peak"));
    }

    private static async Task<long> TransmitAsync(VirtualRig bench)
    {
        var tick = await bench.PlayAsync(TestSignal.Chips());
        await bench.Rig.WaitUntilAsync(tick + 1000, default);

        // Two antennas at a mean power of 0.08 of full scale, which is 0.1 µW at this gain, give or take their own 1.6 dB.
        Assert.InRange(bench.ArrayRadio.ReadWatts("rf_power") / 1.6e-8, 0.69, 1.45);
        return tick;
    }

    private static async Task UntilAsync(Func<bool> isDone)
    {
        while (!isDone())
        {
            await Task.Delay(2);
        }
    }

    private static void AssertOff(VirtualRig bench)
    {
        Assert.False(bench.Rig.IsOn);
        Assert.Equal([0, 0], bench.ArrayRadio.ReadTransmitGains());
        Assert.Equal((0u, "false"), (bench.ArrayRadio.ReadGpio("MAIN"), bench.ArrayRadio.Get("in_burst")));
        Assert.Equal(0, bench.ArrayRadio.ReadWatts("rf_power"));
    }

    private sealed class HandClock : TimeProvider
    {
        public long Timestamp { get; set; }

        public override long GetTimestamp() => Timestamp;
    }
}
