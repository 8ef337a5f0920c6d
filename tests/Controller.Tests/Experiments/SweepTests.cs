using System.Text;
using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Sweeps;
using NomaTestbed.Controller.Experiments.Tables;
using NomaTestbed.Controller.Formats.Exports;
using NomaTestbed.Controller.Planning;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Tests.Experiments;

public sealed class SweepTests : IDisposable
{
    private readonly Profile profile = ProfileFile.Read("simulator", "link.min_sinr=0.01");
    private readonly Lab lab = new("simulator");

    public void Dispose() => lab.Dispose();

    [Theory]
    [InlineData("Link.Power-Budget_W = 100 mW, 1 W", "link.power_budget_w", "100 mW", "1 W")]
    [InlineData("link.min_sinr=[1,2,3],0.5", "link.min_sinr", "[1,2,3]", "0.5")]
    [InlineData("meters[0].name='a,b',it's", "meters.0.name", "'a,b'", "it's")]
    public void Values_are_split_at_their_own_commas(string text, string key, params string[] values)
    {
        var axis = SweepAxis.Parse(text);

        Assert.Equal(key, axis.Key);
        Assert.Equal(values, axis.Values);
    }

    [Theory]
    [InlineData("key=a,b,c", "link.power_budget_w")]
    [InlineData("key=a,b,c", "link.power_budget_w=1,,2")]
    [InlineData("comes twice", "link.power_budget_w=0,5,1,5")]
    [InlineData("varied twice", "loop.design=gee", "loop.design=srm")]
    [InlineData("power_budget_w", "link.power_budget=1,2")]
    [InlineData("oma", "loop.design=gee,oma")]
    [InlineData("active_antennas", "loop.active_antennas=1,2,3,4,5")]
    public async Task A_wrong_value_is_refused_before_anything_is_run(string fix, params string[] axes)
    {
        Assert.Contains(fix, (await Assert.ThrowsAsync<InputException>(() => SweepAsync(Plan(axes)))).Message);
        Assert.Empty(Directory.GetFileSystemEntries(lab.Folder.Root));
    }

    [Fact]
    public void On_hardware_it_stays_within_the_profile_s_limit()
    {
        var bench = ProfileFile.Parse("{array: {driver: bridge, address: '127.0.0.1:1'}, link: {power_budget_w: 2}}");

        var error = Assert.Throws<InputException>(() => Plan("link.power_budget_w=1,5").Profiles(bench));

        Assert.Contains("safety.max_power_w=5", error.Message);
    }

    [Fact]
    public async Task Idle_chains_are_switched_off_and_a_design_with_no_answer_is_null()
    {
        var result = await SweepAsync(Plan("loop.active_antennas=2,4", "loop.design=srm,zf"));

        var (two, twoByZf, four) = (result.Points[0], result.Points[1], result.Points[2]);
        Assert.Equal(2 * 0.5, (four.MeasuredPowerWatts - two.MeasuredPowerWatts)!.Value, 0.15);
        Assert.Equal((null, twoByZf.Cycles), (twoByZf.MeasuredGeeBitsPerJoule, twoByZf.SilentCycles));
        var table = File.ReadAllLines(lab.Folder.PathOf(SweepCsv.FileName));
        Assert.StartsWith("loop.active_antennas,loop.design,simulated,cycles,", table[0]);
        Assert.StartsWith("2,zf,true,10,", table[2]);
    }

    [Fact]
    public async Task A_resumed_sweep_gives_what_an_unbroken_one_does()
    {
        var plan = Plan("link.power_budget_w=0.1,1", "loop.design=gee,srm") with { Repeats = 2 };
        using var other = new Lab(profile);
        var unbroken = await SweepAsync(plan, other);

        Assert.Null(await lab.StopAfterAsync(points: 40, stop => SweepAsync(plan, lab, stop)));
        var resumed = await SweepAsync(plan);

        Assert.Equal(unbroken.Points.Select(point => point.MeasuredGee()), resumed.Points.Select(point => point.MeasuredGee()));
        Assert.All(resumed.Points, point => Assert.Equal(20, point.Cycles));
        Assert.Equal(9, StoredExperiment.Read(lab.Folder.Root)!.Entries.OfType<RunEntry>().Count());
    }

    [Fact]
    public async Task Designs_that_differ_less_than_the_fading_are_told_apart_in_pairs()
    {
        var result = await SweepAsync(Plan("link.power_budget_w=0.45,2", "loop.design=gee,srm") with { Cycles = 100 });

        var (gee, srm) = (result.Points[0], result.Points[1]);
        Assert.True(srm.MeasuredGeeHighBitsPerJoule > gee.MeasuredGeeLowBitsPerJoule);
        Assert.Equal([1, 1], gee.GeeRatioInterval!);
        Assert.Equal((srm.MeasuredGeeBitsPerJoule / gee.MeasuredGeeBitsPerJoule)!.Value, srm.GeeRatio!.Value, 1e-12);
        Assert.InRange(srm.GeeRatioInterval![1], srm.GeeRatio.Value, 0.999);
        Assert.Equal(1, result.Points[2].GeeRatio);
    }

    [Fact]
    public void The_paired_interval_covers_the_true_ratio()
    {
        var random = new Random(1);

        var covered = Enumerable.Range(0, 400).Count(_ =>
        {
            double[] fading = [.. Enumerable.Range(0, 5).Select(_ => LogNormal.Sample(random, 0, 0.3))];
            return Pairing.GeeRatio([Run(fading, 1.02)], [Run(fading, 1)])!.Value.Covers(1.02);
        });

        Assert.InRange(covered, 368, 392);

        SweepEntry Run(double[] fading, double gee) => new(0, 0, "", new RunTotals
        {
            Batches = [.. fading.Select((gain, at) => new Batch(gee * gain, Normal.Sample(random, 1, 0.01)) { Number = at })],
        });
    }

    [Fact]
    public async Task At_the_channel_s_pace_the_intervals_stay()
    {
        var result = await SweepAsync(Plan("loop.pace=channel", "loop.design=gee,srm") with { Cycles = 100 });

        Assert.All(result.Points, point => Assert.NotNull(point.MeasuredGeeLowBitsPerJoule));
        Assert.True(result.Points[1].GeeRatioInterval![1] < 1);
    }

    [Fact]
    public async Task A_point_whose_meter_was_mostly_lost_is_not_the_best()
    {
        var plan = Plan("simulator.idle_w=1", "meters.0.outage_s=0.2", "meters.0.outage_share=0.8") with { Cycles = 60 };

        var result = await SweepAsync(plan);

        var point = Assert.Single(result.Points);
        Assert.InRange(point.MeasuredCycles!.Value, 1, 30);
        Assert.Equal((false, DoubtKind.LostPoints), (point.IsTrusted, Assert.Single(result.Doubts).Kind));
        Assert.StartsWith("None of 1 points", result.Headline);
    }

    [Theory]
    [InlineData(false, 7)]
    [InlineData(true, 7)]
    [InlineData(true, 3)]
    public void Points_that_share_a_run_get_equal_turns_in_every_batch(bool takesBatches, int cycles)
    {
        var order = new Turns(3, cycles, takesBatches, Seed: 1);

        var turns = Enumerable.Range(0, 3 * cycles).Select(cycle => order.Of(cycle)).ToList();

        Assert.Equal(turns.Select(turn => turn.Batch).Order(), turns.Select(turn => turn.Batch));
        Assert.All(turns.GroupBy(turn => turn.Batch), batch => Assert.Equal(
            Enumerable.Repeat(batch.Count() / 3, 3), batch.CountBy(turn => turn.Point).Select(point => point.Value)));
    }

    [Fact]
    public async Task An_unfinished_experiment_exports_its_points()
    {
        Assert.Null(await lab.StopAfterAsync(points: 20, stop => lab.GreenAsync(cancellation: stop)));
        var stored = StoredExperiment.Read(lab.Folder.Root)!;
        using var output = new MemoryStream();

        await new ExperimentExport(stored, ExportFormat.Jsonl).WriteAsync(output, default);

        var rows = Encoding.UTF8.GetString(output.ToArray()).TrimEnd().Split('\n').Select(line => JsonNode.Parse(line)!);
        Assert.Equal(
            stored.Entries.OfType<PointEntry>().Select(point => ("gee", point.Observation.DrawWatts)),
            rows.Select(row => ((string)row["design"]!, (double?)row["measured_power_w"])));
    }

    private static SweepPlan Plan(params string[] axes) =>
        new([.. axes.Select(SweepAxis.Parse)], Cycles: 10, Repeats: 1, Seed: 1);

    private async Task<SweepResult> SweepAsync(SweepPlan plan, Lab? place = null, CancellationToken cancellation = default)
    {
        place ??= lab;
        using var journal = Journal.Open(place.Folder.Root, JournalHeader.For(SweepPlan.Kind, profile));
        return await new SweepExperiment(plan, plan.Profiles(profile), journal, place).RunAsync(cancellation);
    }
}
