using System.Globalization;
using System.Text.RegularExpressions;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Tests.Soapy;

namespace NomaTestbed.DeviceDrivers.Tests.Link;

/// <summary>One cause at a time is put on the virtual radio, and the link must name that one and no other.</summary>
[Collection(nameof(VirtualRadios))]
public sealed class DiagnosisTests
{
    private static readonly BenchPlan OneBoard = new() { Users = null, AntennaCount = 2, UserCount = 2 };

    [SkippableTheory]
    [InlineData("loss_db=92", "", 40, "")]
    [InlineData("loss_db=92,delay_spread_s=300e-9", "", 40, "frequency-selective")]
    [InlineData("loss_db=92,doppler_hz=2", "", 40, "motion")]
    [InlineData("loss_db=92,foreign_dbm=-65", "", 40, "interference")]
    [InlineData("loss_db=92,foreign_dbm=-30", "", 40, "interference")]
    [InlineData("loss_db=88,image_db=-25", "", 35, "distortion")]
    [InlineData("loss_db=88,phase_noise_deg=3", "", 35, "distortion")]
    [InlineData("loss_db=88,saturation_db=-16", "", 35, "distortion")]
    [InlineData("loss_db=92", "bits=8", 20, "low-gain")]
    public async Task A_lasting_flaw_is_named_and_every_cycle_still_works(string air, string users, int gainDb, string kind)
    {
        await using var bench = await VirtualBench.OpenAsync(new() { Array = air, Users = users, ReceiveGainDb = gainDb });
        for (var cycle = 0; cycle < 5; cycle++)
        {
            await bench.SendAsync(Plans.ZeroForcing(await bench.SoundAsync(), 0.3));
        }

        Assert.Equal(kind, string.Join(',', bench.EventKinds.Distinct()));
    }

    [SkippableFact]
    public async Task The_subbands_that_are_advised_are_enough_and_the_delay_spread_is_the_rooms()
    {
        var room = new BenchPlan { Array = "loss_db=86,delay_spread_s=100e-9", BandwidthHz = 5e6, ReceiveGainDb = 25 };
        await using var narrow = await VirtualBench.OpenAsync(room);
        await narrow.SoundAsync();
        var advice = Assert.Single(narrow.Events).Message;
        Assert.InRange(NumberIn(advice, @"of (\d+) ns"), 50, 150);

        await using var wide = await VirtualBench.OpenAsync(room with { Subbands = (int)NumberIn(advice, @"subbands to (\d+)") });
        await wide.SoundAsync();
        Assert.Empty(wide.Events);
    }

    [SkippableFact]
    public async Task Motion_on_one_board_is_never_blamed_on_its_reference()
    {
        await using var bench =
            await VirtualBench.OpenAsync(OneBoard with { Array = "loss_db=90,doppler_hz=4", ReceiveGainDb = 30 });
        for (var cycle = 0; cycle < 60; cycle++)
        {
            await bench.SoundAsync();
        }

        Assert.InRange(NumberIn(bench.Events.Single(happened => happened.Kind == "motion").Message, @"([\d.]+) Hz"), 1, 10);
        Assert.DoesNotContain("coherence-lost", bench.EventKinds);
    }

    [SkippableTheory]
    [InlineData(200, "leakage")]
    [InlineData(43, "")]
    public async Task A_board_that_may_hear_only_itself_is_told_so(int lossDb, string kind)
    {
        var plan = OneBoard with { Array = $"loss_db={lossDb},loss_step_db=-3,leakage_db=-60", ReceiveGainDb = 0 };
        await using var bench = await VirtualBench.OpenAsync(plan);
        await bench.SoundAsync();
        Assert.Equal(kind, string.Join(',', bench.EventKinds));
    }

    [SkippableTheory]
    [InlineData("loss_db=60", "", 40, "clipping")]
    [InlineData("loss_db=150", "", 40, "no-preamble")]
    [InlineData("loss_db=120", "bits=8", 0, "low-gain")]
    public async Task A_level_out_of_range_voids_the_frame(string air, string users, int gainDb, string kind)
    {
        await using var bench =
            await VirtualBench.OpenAsync(new() { Array = air, Users = users, ReceiveGainDb = gainDb, UserCount = 1 });
        var error = await Assert.ThrowsAsync<DeviceException>(bench.SoundAsync);
        Assert.Contains("user 1", error.Message, StringComparison.Ordinal);
        Assert.Equal([kind], bench.EventKinds);
    }

    [SkippableTheory]
    [InlineData("offset_hz", 100)]
    [InlineData("reference", "missing")]
    public async Task A_radio_that_leaves_the_common_reference_voids_the_frame(string key, object value)
    {
        await using var bench = await VirtualBench.OpenAsync(new() { IsArraySplit = true });
        await bench.SoundAsync();
        bench.ArrayRadios[1].Set(key, value);
        await Assert.ThrowsAsync<DeviceException>(bench.SoundAsync);
        Assert.Equal(["coherence-lost"], bench.EventKinds);
    }

    [SkippableFact]
    public async Task A_chain_that_turns_between_frames_is_reported_but_a_mute_is_not()
    {
        await using var bench = await VirtualBench.OpenAsync();
        await bench.SoundAsync();
        await bench.Array.MuteAsync(default);
        await bench.SoundAsync();
        bench.ArrayRadios[0].Inject("phase", bench.Tick);
        await bench.SoundAsync();
        Assert.Equal(["coherence-lost"], bench.EventKinds);
    }

    // The moments of each fall in a cycle's sounding, between its frames, and in the frame that is measured.
    public static TheoryData<string, int, string> Accidents => new()
    {
        { "slip_rx", 1, "sample-slip" },
        { "slip_rx", -16, "sample-slip" },
        { "slip_rx", 100, "sample-slip" },
        { "slip_rx", 700, "sample-slip" },
        { "overflow", 0, "overflow" },
        { "jump", 0, "overflow" },
        { "foreign", 0, "interference" },
    };

    [SkippableTheory]
    [MemberData(nameof(Accidents))]
    public async Task Wherever_an_accident_falls_it_is_named_once_and_spoils_no_measurement(
        string fault, int samples, string kind)
    {
        await using var bench = await VirtualBench.OpenAsync(
            new() { Array = "foreign_dbm=-65,foreign_share=0", AntennaCount = 2, UserCount = 1, Users = $"slip={samples}" });
        var (startTick, named) = (0L, 0);
        for (var cycle = 0; cycle < 2; cycle++)
        {
            startTick = bench.Tick;
            await RunCycleAsync(bench);
        }

        var cycleTicks = bench.Tick - startTick;
        for (var moment = 0; moment < 12; moment++)
        {
            var known = bench.Events.Length;
            bench.UserRadio.Inject(fault, bench.Tick + (cycleTicks * moment / 12));
            var error = await Record.ExceptionAsync(() => RunCycleAsync(bench));
            Assert.True(error is null || (error is DeviceException && samples > 128), $"Moment {moment}: {error}");
            await RunCycleAsync(bench);

            // A burst that falls outside the frames that are looked at goes unseen.
            var kinds = bench.EventKinds[known..];
            var isRight = kinds.SequenceEqual([kind]) || (fault == "foreign" && kinds.Length == 0);
            Assert.True(isRight, $"Moment {moment}: {string.Join(',', kinds)}");
            named += kinds.Length;
        }

        Assert.InRange(named, 3, 12);
    }

    [SkippableTheory]
    [InlineData(1, true)]
    [InlineData(-3, true)]
    [InlineData(60, false)]
    [InlineData(-1020, false)]
    [InlineData(30_000, false)]
    public async Task An_antenna_that_slips_is_named_and_voids_the_soundings_only_beyond_the_prefix(int samples, bool isUsable)
    {
        await using var bench = await VirtualBench.OpenAsync(new() { Array = $"slip={samples},loss_db=92", Subbands = 32 });
        await bench.SoundAsync();
        bench.ArrayRadios[0].Inject("slip_tx", bench.Tick);

        Assert.Equal(isUsable, await Record.ExceptionAsync(bench.SoundAsync) is null);
        Assert.Equal("sample-slip", bench.EventKinds[0]);
        Assert.StartsWith("Antenna 4 ", bench.Events[0].Message, StringComparison.Ordinal);
    }

    [SkippableFact]
    public async Task A_gap_in_sending_voids_the_readings_taken_meanwhile_and_nothing_after()
    {
        await using var bench = await VirtualBench.OpenAsync();
        await bench.Array.ApplyAsync(Plans.ZeroForcing(await bench.SoundAsync(), 0.3), default);
        bench.ArrayRadios[0].Inject("underflow", bench.TickIn(0.002));

        await Assert.ThrowsAsync<DeviceException>(async () => await bench.Array.MeasureLinkAsync(default));
        await Assert.ThrowsAsync<DeviceException>(async () => await bench.Array.FeedAsync(default));
        await RunCycleAsync(bench);
        Assert.Equal(["underflow"], bench.EventKinds);
    }

    private static double NumberIn(string advice, string pattern) =>
        double.Parse(Regex.Match(advice, pattern).Groups[1].Value, CultureInfo.InvariantCulture);

    private static async Task RunCycleAsync(VirtualBench bench)
    {
        var plan = Plans.ZeroForcing(await bench.SoundAsync(), 0.3);
        var report = await bench.SendAsync(plan);
        Assert.All(report.Sinr.Zip(plan.ExpectedSinr), user =>
            Assert.InRange(VirtualBench.Decibels(user.First!.Value / user.Second), -1, 1));
    }
}
