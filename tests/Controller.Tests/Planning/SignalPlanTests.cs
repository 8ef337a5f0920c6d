using System.Text.Json.Nodes;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Tests.Loop;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Tests.Planning;

/// <summary>From the design, through the guard, to the simulator's own receivers and the record.</summary>
public sealed class SignalPlanTests : IDisposable
{
    private static readonly string[] Ideal =
        ["simulator.perfect_csi=true", "simulator.cancellation_residue=0", "simulator.weight_bits=32", "simulator.pa_spread=0"];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public async Task The_simulator_measures_what_the_optimiser_predicts_for_a_whole_plan()
    {
        var rig = await Rig.RunAsync(3, [.. FixedDesign.WholePlanBench(folder), .. Ideal]);

        Assert.All(rig.Cycles, cycle =>
        {
            Assert.Equal(PlanKind.HybridRsma, cycle.Beams!.Kind);
            Assert.All(cycle.Beams.Sinr.Zip(cycle.MeasuredSinr!), pair => Assert.Equal(1, pair.First / pair.Second!.Value, 1e-6));
            Assert.Equal(4 + 0.5 + (1.0175 / 0.3), cycle.Beams.TotalPowerWatts, 1e-9);
            Assert.Equal(cycle.Beams.TotalPowerWatts, cycle.MeasuredPowerWatts!.Value, 0.05);
        });
    }

    [SkippableFact]
    public async Task A_reply_that_the_guard_scales_back_keeps_its_own_order()
    {
        const string Reply = """
            "weights": {"re": [[1.2], [0.7], [0.283]], "im": [[0], [0], [0]]}, "decoding_order": [2, 1, 0]
            """;

        var cycle = (await Rig.RunAsync(1, [.. FixedDesign.Bench(folder, Reply), .. Ideal, "simulator.antennas=1"])).Cycles[0];

        Assert.Equal([2, 1, 0], cycle.Beams!.DecodingOrder!);
        Assert.Equal(2, cycle.Beams.TransmitPowerWatts, 1e-6);
        Assert.All(cycle.Beams.Sinr.Zip(cycle.MeasuredSinr!), pair => Assert.Equal(1, pair.First / pair.Second!.Value, 1e-6));
    }

    [SkippableFact]
    public async Task A_program_is_told_how_its_last_cycle_went()
    {
        var rig = await Rig.RunAsync(2, FixedDesign.WholePlanBench(folder));

        var asked = File.ReadAllLines(folder.PathOf("asked.jsonl")).Select(line => JsonNode.Parse(line)!).ToList();
        Assert.Null(asked[0]["last_measured_sinr"]);
        Assert.Equal(rig.Cycles[1].Csi!.ErrorVariance![2], (double)asked[1]["error_variance"]![2]!);
        Assert.Equal(rig.Cycles[0].MeasuredSinr![1], (double)asked[1]["last_measured_sinr"]![1]!);
        Assert.Equal(rig.Cycles[0].MeasuredPowerWatts, (double)asked[1]["last_measured_power_w"]!);

        // The feedback delay, and half of 16 pilot symbols of 2 µs.
        Assert.Equal(0.010016, (double)asked[1]["csi_age_s"]!, 1e-9);
    }

    [SkippableFact]
    public async Task A_plan_that_the_array_cannot_carry_is_the_designs_fault_and_is_never_sent()
    {
        var rig = new Rig(FixedDesign.WholePlanBench(folder)) { Layout = whole => whole with { CanSendCommonStream = false } };

        await Assert.ThrowsAsync<DeviceException>(() => rig.RunAsync(1));

        Assert.Equal((CycleStatus.Failed, CycleCause.Design), (rig.Cycles[0].Status, rig.Cycles[0].Cause));
        Assert.Contains("common stream", rig.Cycles[0].Reason);
        Assert.DoesNotContain(rig.Calls, call => call.Name == "apply");
    }

    [Theory]
    [InlineData("loop.design=rsma", "option COMMON")]
    [InlineData("loop.design=hybrid", "option GROUPS")]
    [InlineData("link.subbands=4", "option SUBBANDS")]
    [InlineData("loop.choose_antennas=true", "option ENABLE")]
    [InlineData("link.rate=delivered", "count no packets")]
    public async Task What_a_plain_array_cannot_do_is_refused_before_anything_is_sent(string setting, string advice)
    {
        var rig = new Rig(setting) { Layout = whole => new ArrayLayout(whole.Antennas, whole.Users) };

        Assert.Contains(advice, (await Assert.ThrowsAsync<InputException>(() => rig.RunAsync(1))).Message);
        Assert.DoesNotContain(rig.Calls, call => call.Name is "sound" or "apply");
    }

    [Fact]
    public async Task Best_keeps_to_the_plans_that_a_plain_array_carries()
    {
        string[] bench = ["loop.design=best", "simulator.user_correlation=0.9"];
        var plain = new Rig(bench) { Layout = whole => new ArrayLayout(whole.Antennas, whole.Users) };

        await plain.RunAsync(10);

        Assert.All(plain.Cycles, cycle => Assert.True(cycle.Beams!.Kind is PlanKind.Sdma or PlanKind.Chain));
        Assert.Contains((await Rig.RunAsync(10, bench)).Cycles, cycle => cycle.Beams!.Common is not null);
    }

    [Fact]
    public async Task The_chains_that_a_design_switches_off_draw_nothing()
    {
        string[] bench = ["loop.design=zf-gee", "simulator.antennas=8", "simulator.doppler_hz=0.1"];

        var all = await Rig.RunAsync(20, bench);
        var chosen = await Rig.RunAsync(20, [.. bench, "loop.choose_antennas=true"]);

        Assert.Contains(chosen.Cycles, cycle => cycle.Beams!.AntennasOn.SkipWhile(isOn => isOn).Contains(true));
        Assert.All(chosen.Cycles, cycle => Assert.Equal(cycle.Beams!.TotalPowerWatts, cycle.MeasuredPowerWatts!.Value, 0.1));
        Assert.True(chosen.Summary.MeasuredGeeBitsPerJoule > all.Summary.MeasuredGeeBitsPerJoule);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public async Task On_a_moving_channel_best_beats_the_papers_designs_and_knows_what_it_will_get(double dopplerHertz)
    {
        var moving = $"simulator.doppler_hz={dopplerHertz}";

        var best = (await Rig.RunAsync(300, moving, "loop.design=best")).Summary;
        var gee = (await Rig.RunAsync(300, moving)).Summary;
        var zeroForcing = (await Rig.RunAsync(300, moving, "loop.design=zf-gee")).Summary;

        var measured = best.MeasuredGeeBitsPerJoule!.Value;
        Assert.InRange(measured / gee.MeasuredGeeBitsPerJoule!.Value, 1.03, 2);
        Assert.InRange(measured / zeroForcing.MeasuredGeeBitsPerJoule!.Value, 1.03, 2);
        Assert.Equal(1, best.PredictedGeeBitsPerJoule!.Value / measured, 0.07);
        Assert.InRange(best.FloorsMetShare!.Value, 0.93, 1);
    }

    [Theory]
    [InlineData("srm")]
    [InlineData("mute")]
    public async Task What_was_learned_while_the_users_heard_nothing_is_soon_forgotten(string fallback)
    {
        var rig = new Rig("loop.design=sdma", $"loop.fallback={fallback}", "loop.margin=false");
        rig.Link = report => rig.Cycles.Count is >= 40 and < 80 ? report with { Sinr = [0, 0, 0] } : report;

        await rig.RunAsync(130);

        var after = rig.Cycles[105..];
        Assert.All(after, cycle => Assert.Equal(CycleStatus.Solved, cycle.Status));
        Assert.Equal(1, after.Average(cycle => cycle.Beams!.SumRateBitsPerSecond / cycle.MeasuredRateBitsPerSecond!.Value), 0.05);
    }

    [Fact]
    public async Task On_a_known_channel_the_packets_that_pass_follow_the_links_curve()
    {
        var summary = (await Rig.RunAsync(150, [.. Ideal, "link.rate=delivered", "loop.design=zf-gee"])).Summary;

        Assert.Equal(1, summary.MeasuredGeeBitsPerJoule / summary.PredictedGeeBitsPerJoule ?? 0, 0.05);
        Assert.InRange(summary.MeasuredGeeBitsPerJoule / summary.ShannonGeeBitsPerJoule ?? 0, 0.6, 0.85);
        Assert.All(summary.Users, user => Assert.InRange(user.PacketErrorShare!.Value, 0, 0.1));
    }

    [Fact]
    public async Task A_stream_that_is_uneven_across_the_band_still_gets_its_packets_through()
    {
        var rig = await Rig.RunAsync(15, [.. Ideal, "link.rate=delivered", "link.subbands=8", "simulator.delay_spread_s=50 ns"]);

        Assert.All(rig.Summary.Users, user => Assert.InRange(user.PacketErrorShare!.Value, 0, 0.1));
    }

    [Fact]
    public async Task A_design_that_learns_predicts_its_goodput_though_the_link_backs_off()
    {
        var rig = await Rig.RunAsync(150, "link.rate=delivered", "loop.design=sdma", "simulator.doppler_hz=1");

        Assert.InRange(rig.Cycles[^1].Outlook!.LinkYield, 0.5, 0.95);
        Assert.Equal(1, rig.Summary.MeasuredGeeBitsPerJoule / rig.Summary.PredictedGeeBitsPerJoule ?? 0, 0.07);
    }

    [Fact]
    public async Task A_missed_deadline_is_a_time_out_and_never_drops_the_floors()
    {
        var rig = await Rig.RunAsync(20, "link.min_sinr=12", "loop.deadline_s=100 ns");

        Assert.Contains(rig.Cycles, cycle => cycle is { Status: CycleStatus.Timeout, Cause: CycleCause.Design, Sent: null });
        Assert.DoesNotContain(rig.Cycles, cycle => cycle.Status == CycleStatus.Fallback);
    }

    [Fact]
    public async Task Each_cycle_that_is_kept_off_the_air_says_by_what()
    {
        var rig = new Rig("link.min_sinr=60 dB", "loop.fallback=mute");
        rig.Before = (call, _) => _ = (call, rig.Cycles.Count) is ("sound", 1)
            ? throw new DeviceException("gone")
            : default(TimeSpan);

        await rig.RunAsync(2);

        Assert.Equal([CycleCause.Floors, CycleCause.Array], rig.Cycles.Select(cycle => cycle.Cause));
    }

    [Fact]
    public async Task Pilots_and_solve_time_cost_what_they_should()
    {
        var free = await Rig.RunAsync(5, "simulator.pilot_symbols=4000", "loop.period_s=0.4");
        var charged = await Rig.RunAsync(5, "simulator.pilot_symbols=4000", "loop.period_s=0.4", "simulator.charge_pilots=true");
        var slow = await Rig.RunAsync(5, "simulator.solve_s=3");

        Assert.Equal(0.99, charged.Cycles[4].MeasuredRateBitsPerSecond / free.Cycles[4].MeasuredRateBitsPerSecond ?? 0, 1e-9);
        Assert.Equal(3.010008, slow.Cycles[4].CsiAge!.Value.TotalSeconds, 1e-9);
        Assert.Empty(slow.Events);
    }
}
