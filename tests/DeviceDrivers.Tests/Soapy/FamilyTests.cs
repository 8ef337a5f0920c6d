using System.Globalization;
using System.Numerics;
using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Soapy;
using NomaTestbed.DeviceDrivers.Soapy.Families;

namespace NomaTestbed.DeviceDrivers.Tests.Soapy;

/// <summary>Each family's habits, against the virtual radio's pose of it.</summary>
[Collection(nameof(VirtualRadios))]
public sealed class FamilyTests
{
    private static readonly RadioChannel FirstSender = new(Direction.Transmit, 0);

    [SkippableTheory]
    [InlineData(1, 2)]
    [InlineData(2, 1)]
    public async Task A_B210_opens_with_unequal_numbers_of_antennas_and_users(int antennas, int users)
    {
        await using var bench = await VirtualRig.OpenAsync(OneBoard("b200") with { AntennaCount = antennas, UserCount = users });
        var signal = TestSignal.Chips();

        Assert.InRange(await bench.ErrorDbAsync(signal, await bench.PlayAsync(signal)), -50, -30);
        Assert.Equal([30, antennas == 2 ? 30 : 0], bench.ArrayRadio.ReadTransmitGains());
    }

    [SkippableFact]
    public async Task The_pose_of_a_B210_refuses_what_a_real_one_does()
    {
        await using var bench = await VirtualRig.CreateAsync(OneBoard("b200"));
        bench.ArrayRadio.SetBandwidth(FirstSender, 2e6);
        using var receiver = bench.ArrayRadio.SetUpStream(Direction.Receive, [0, 1], "");

        Assert.Equal(30.72e6, bench.ArrayRadio.GetBandwidth(FirstSender));
        Assert.Throws<DeviceException>(() => bench.ArrayRadio.SetUpStream(Direction.Transmit, [0], ""));
    }

    [SkippableFact]
    public async Task A_USRP_that_a_meter_shares_is_opened_once()
    {
        await VirtualRadios.LoadAsync();
        var arguments = $"driver=noma_virtual,family=b200,bench={Guid.NewGuid():N}";
        string[] spellings = [arguments, string.Join(", ", arguments.Split(',').Reverse())];
        var devices = await Task.WhenAll(spellings.Select(spelling => Task.Run(() => RadioFamily.Open(spelling))));

        Assert.Equal(devices[0].Handle, devices[1].Handle);
        Assert.Equal(0, SoapyNative.MakeStrArgs(arguments));
        Array.ForEach(devices, device => device.Dispose());
    }

    [SkippableTheory]
    [InlineData("", 256)]
    [InlineData(",num_send_frames=32", 32)]
    public async Task A_B210_gets_more_USB_frames_unless_the_profile_says_how_many(string stated, int frames)
    {
        await using var bench = await VirtualRig.OpenAsync(OneBoard("b200" + stated));
        Assert.Equal(frames * 2040 / 2, int.Parse(bench.ArrayRadio.Get("buffer"), CultureInfo.InvariantCulture));
    }

    [SkippableTheory]
    [InlineData("b200", "b200", 5e6, 7.68e6)]
    [InlineData("b200", "b200", 20e6, 30.72e6)]
    [InlineData("b200", "b200", 24e6, 30e6)]
    [InlineData("x300", "b200", 1e6, 200e6 / 130)]
    [InlineData("x300", "b200", 20e6, 25e6)]
    [InlineData("x300", "x300", 20e6, 200e6 / 6)]
    [InlineData("b200", "rtlsdr", 4e5, 960e3)]
    [InlineData("x300", "hackrf", 1e6, 2e6)]
    [InlineData("x300", "pluto", 1e6, 200e6 / 130)]
    [InlineData("none", "none", 333e3, 511e3)]
    public async Task The_sample_rate_is_one_that_every_radio_has(string array, string users, double bandwidthHz, double rateHz)
    {
        var plan = Apart(array, users) with { Adjust = usual => usual with { BandwidthHz = bandwidthHz } };
        await using var bench = await VirtualRig.OpenAsync(plan);
        Assert.Equal(rateHz, bench.Rig.SampleRateHz, tolerance: 1e-3);
    }

    [SkippableTheory]
    [InlineData("b200", "b200", 30e6, "stops at 30.72 MS/s on the channels in use. Lower link.bandwidth_hz to 20 MHz")]
    [InlineData("b200", "rtlsdr", 5e6, "stops at 3.2 MS/s")]
    [InlineData("hackrf", "b200", 1e6, "has no hardware clock, so it cannot send for antenna 1")]
    public async Task A_bench_that_cannot_work_says_why(string array, string users, double bandwidthHz, string message)
    {
        var plan = Apart(array, users) with { Adjust = usual => usual with { BandwidthHz = bandwidthHz } };
        await using var bench = await VirtualRig.CreateAsync(plan with { AntennaCount = array == "b200" ? 2 : 1 });
        var error = await Assert.ThrowsAsync<DeviceException>(() => bench.Rig.OpenAsync(default));
        Assert.Contains(message, error.Message, StringComparison.Ordinal);
    }

    [SkippableTheory]
    [InlineData("", double.NegativeInfinity, -100)]
    [InlineData("OFFSET=0", -45, -25)]
    public async Task An_X310_is_tuned_beside_its_carrier_unless_told_otherwise(string stated, double least, double most)
    {
        var plan = Apart("x300", "b200,flaws=none,offset_hz=5000") with
        {
            AntennaCount = 1,
            Adjust = usual => usual with { TuneArguments = stated },
        };
        await using var bench = await VirtualRig.OpenAsync(plan);
        var tick = await bench.PlayAsync(new TestSignal((_, _) => 0)) + 100;
        var heard = await bench.HearAsync(bench.Rig.Users[0], bench.Rig.Users[0].TickAt(tick), 2000);

        var offset = heard.Aggregate(Complex.Add) / heard.Length;
        var leak = VirtualRig.PowerOf(heard.Select(sample => sample - offset)) / bench.Truth(tick)[0].MagnitudeSquared();
        Assert.InRange(VirtualRig.Decibels(leak), least, most);
    }

    [SkippableFact]
    public async Task A_LimeSDR_calibrates_at_its_working_gain_and_does_not_slip_after_a_long_silence()
    {
        await using var bench = await VirtualRig.OpenAsync(OneBoard("lime,phase_noise_deg=0"));
        var (rig, signal) = (bench.Rig, TestSignal.Chips());
        var openTick = rig.Antennas.Now;
        await bench.PlayAsync(signal);
        await rig.MuteAsync();
        await rig.WaitUntilAsync(rig.Antennas.Now + rig.Ticks(TimeSpan.FromMilliseconds(150)), default);
        var tick = await bench.PlayAsync(signal);

        // Two images of -40 dB and a carrier of -45 dB. Uncalibrated, they are ten times as large.
        Assert.InRange(await bench.ErrorDbAsync(signal, tick), -50, -30);
        Assert.True(tick > openTick);
        Assert.Empty(bench.EventKinds);
    }

    [SkippableFact]
    public async Task A_LimeSDR_is_in_step_again_after_the_computer_has_stalled()
    {
        await using var bench = await VirtualRig.OpenAsync(OneBoard("lime,phase_noise_deg=0,receive_buffer=250000"));
        var signal = TestSignal.Chips();
        var stallTick = await bench.PlayAsync(signal) + 1000;
        bench.ArrayRadio.Set("fault", "stall");
        await bench.Rig.WaitUntilAsync(stallTick + 5000, default);

        Assert.InRange(await bench.ErrorDbAsync(signal, bench.Rig.Antennas.NextTick), -50, -30);
        Assert.Equal(["underflow"], bench.EventKinds);
    }

    [SkippableFact]
    public async Task A_LimeSDR_says_when_it_cannot_calibrate_or_is_on_the_wrong_connector()
    {
        await using var bench = await VirtualRig.OpenAsync(OneBoard("lime") with
        {
            AntennaCount = 1,
            Adjust = usual => usual with { Antennas = [usual.Antennas[0] with { Antenna = "BAND2", GainDb = 5 }] },
        });
        await bench.Rig.SwitchOnAsync(default);
        Assert.Equal(["mismatched-port", "self-calibration"], bench.EventKinds);
    }

    [SkippableTheory]
    [InlineData("rtlsdr,ppm=30")]
    [InlineData("hackrf,ppm=-30")]
    [InlineData("pluto,ppm=20")]
    [InlineData("none,timestamps=false,latency_s=0.015")]
    public async Task A_user_without_a_clock_hears_a_burst_where_its_count_says(string user)
    {
        await using var bench = await VirtualRig.OpenAsync(Apart("b200,loss_db=0", user));
        var (rig, listener) = (bench.Rig, bench.Rig.Users[0]);
        var onTick = rig.Antennas.NextTick + rig.Ticks(TimeSpan.FromMilliseconds(60));
        await bench.PlayAsync(TestSignal.Chips(isSilent: tick => tick < onTick));

        var doubt = (int)listener.UncertaintyTicks;
        var heard = await bench.HearAsync(listener, listener.TickAt(onTick) - doubt, 2 * doubt);
        Assert.False(listener.HasTime);
        Assert.InRange(Array.FindIndex(heard, sample => sample.Magnitude > 0.015), doubt, 2 * doubt);
        Assert.Empty(bench.EventKinds);
    }

    [SkippableFact]
    public async Task Several_users_without_clocks_are_all_placed_by_the_time_that_the_radios_are_open()
    {
        await using var bench = await VirtualRig.OpenAsync(Apart("b200", "hackrf") with
        {
            Adjust = usual => usual with { Users = [.. Enumerable.Range(0, 4).Select(user => Another(usual.Users[0], user))] },
        });

        // They were started at one instant of the stepped clock, and have the same latency.
        var ticks = bench.Rig.Users.Select(user => user.TickAt(0)).ToArray();
        Assert.InRange(ticks.Max() - ticks.Min(), 0, 2);

        static PortSettings Another(PortSettings user, int index) =>
            user with { Radio = new RadioSettings($"{user.Radio.Arguments},first={index}") };
    }

    [SkippableFact]
    public async Task A_count_that_has_lost_samples_says_so()
    {
        await using var bench = await VirtualRig.OpenAsync(Apart("b200", "hackrf"));
        var (rig, before) = (bench.Rig, bench.Rig.Users[0].Continuity);
        bench.UserRadio.Inject("overflow", rig.Antennas.Now + 1000);
        await rig.WaitUntilAsync(rig.Antennas.Now + rig.Ticks(TimeSpan.FromMilliseconds(20)), default);

        Assert.Equal(before + 1, rig.Users[0].Continuity);
        Assert.Equal(["overflow"], bench.EventKinds);
    }

    [Theory]
    [InlineData("b200", typeof(UsrpB200))]
    [InlineData("FT601", typeof(LimeSdr))]
    [InlineData("bladeRF", typeof(BladeRf))]
    [InlineData("airspy", typeof(RadioFamily))]
    public void A_family_is_found_by_its_driver_key(string driverKey, Type family) =>
        Assert.IsType(family, RadioFamily.Of(driverKey));

    private static RigPlan OneBoard(string family) =>
        new() { Array = $"family={family},loss_db={(family == "b200" ? 5 : 20)}", Users = null };

    private static RigPlan Apart(string array, string users) => new()
    {
        Array = $"family={array}",
        Users = $"family={users}",
        UserCount = users == "b200" ? 2 : 1,
        AreUsersFreeRunning = true,
    };
}
