using System.Net;
using System.Numerics;
using System.Text.RegularExpressions;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Reports.Stored;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Tests.Reports;

/// <summary>Runs made by hand, a cycle a second, so that what their pages must say is known exactly.</summary>
public sealed class RunReportTests : IDisposable
{
    private static readonly CycleGoal Goal = new(LoopDesign.Gee, [0.5, 0.5, 0.5], 1, null, new PowerModel(0.5, 1, 0), 1e6);
    private static readonly Matrix<Complex> Weights = Matrix<Complex>.Build.Dense(3, 2, 0.25);
    private static readonly RfState Off = new(RfOutput.Off, TimeSpan.Zero, "the array confirmed the mute.");

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_lost_meter_comes_first_and_only_its_measured_cycles_are_compared()
    {
        // The six measured cycles are predicted exactly, and the others at twice that.
        var page = Page(Cycles(60,
            cycle => cycle.Cycle < 6 ? cycle : cycle with { Draw = null, Beams = cycle.Beams! with { TotalPowerWatts = 1 } }));

        Assert.Equal(["meter lost", "partly measured"], Labels(page));
        Assert.Contains("1.5 Mbit/J in the 6 of 60 cycles that were measured, 0.00 % above the prediction", page);
        Assert.Equal(["A", "5.9", "59.9", "supply", "no-reading"], Fault(0));
    }

    [Fact]
    public void Failed_cycles_lead_the_finding_and_the_floors_have_their_base()
    {
        var page = Page(Cycles(100, cycle => cycle.Cycle is < 20 or > 60 ? cycle : Silent(cycle, CycleStatus.Failed)));

        Assert.Equal(["cycles failed"], Labels(page));
        Assert.Contains("41 of 100 cycles failed.", page);
        Assert.Contains("100.0 % of the 59 cycles", page);
        Assert.Equal(["A", "20", "61", "loop", "failed-cycle"], Fault(0));
        Assert.Contains(">A</text>", File.ReadAllText(folder.PathOf("figures/gee.svg")));
    }

    [Fact]
    public void RF_left_unknown_comes_before_a_trip_and_nothing_is_plotted_that_was_not_measured()
    {
        var end = new RunEnd(Second(3), RunOutcome.Failed, "It ended.") { Rf = Off with { Output = RfOutput.Unknown } };
        RunEvent[] events =
            [new(Second(0.5), "loop", "trip", "tripped: too much."), new(Second(1), "array", RfState.UnknownEvent, "silent.")];

        var page = Page(Cycles(3, cycle => Silent(cycle, CycleStatus.Muted)), end, events);

        Assert.Equal(["RF unknown", "tripped", "not measured"], Labels(page));
        Assert.Contains("That was 0.5 s into the run, at 00:00:00 UTC.", page);
        Assert.Equal([["A", "0.5", "3", "loop", "trip"], ["B", "1", "3", "array", "rf-unknown"]], new[] { Fault(0), Fault(1) });
        Assert.Equal(["draw.svg"], Directory.GetFiles(folder.PathOf("figures"), "*.svg").Select(Path.GetFileName));
    }

    [Fact]
    public void A_clean_stop_a_fallback_and_the_user_s_own_orders_are_no_faults()
    {
        var cycles = Cycles(40,
            cycle => cycle.Cycle == 39 ? Silent(cycle, CycleStatus.Muted) : cycle with { Status = CycleStatus.Fallback });
        RunEvent[] events = [new(Second(2), "loop", "change", "Changed it."), new(Second(39), "loop", "rf-off", "Turned off.")];

        var page = Page(cycles, new RunEnd(Second(40), RunOutcome.Stopped) { Rf = Off }, events);

        Assert.Equal(["as predicted"], Labels(page));
        Assert.Contains("None was recorded.", page);
        Assert.Contains("RF was turned off by hand, 39 s into the run.", page);
        Assert.Contains("noma run resolved-profile.yaml --cycles 500 --out again", page);
    }

    [Fact]
    public void The_plans_and_each_user_s_packets_are_told_and_nominal_watts_are_marked()
    {
        var page = Page(Cycles(4, cycle => cycle with
        {
            Reception = [.. Enumerable.Range(0, 3).Select(user => new StreamReception(null, 0, 0, 10, user, 1000 * (3 - user)))],
            Beams = cycle.Cycle == 0
                ? cycle.Beams
                : cycle.Beams! with { DecodingOrder = null, Cancels = [[], [], [0]], AntennasOn = [true, false] },
        }), isCalibrated: false);

        string[] plans = ["NOMA in groups,3,0.75,(2 0) (1),,1", "\"NOMA, all in one group\",1,0.25,(0 1 2),,2"];
        Assert.All(plans.Index(), plan => Assert.StartsWith(plan.Item, Lines("tables/plans.csv")[plan.Index + 1]));
        Assert.EndsWith(",1000,0.2,true", Lines("tables/users.csv")[3]);
        Assert.Contains("nominal_transmit_power_mw", Lines("figures/transmit-power.csv")[0]);
        Assert.Contains("<dfn>Nominal watts</dfn>", page);
    }

    [Theory]
    [InlineData("[{}]")]
    [InlineData("[null]")]
    [InlineData("[{\"key\":")]
    public void A_damaged_list_of_inputs_is_named(string json)
    {
        folder.Write(KeptInputs.ListName, json);

        Assert.Contains("inputs.json is damaged", Assert.Throws<InputException>(() => Page([])).Message);
    }

    private static TimeSpan Second(double seconds) => TimeSpan.FromSeconds(seconds);

    private static TimeWindow Reading(CycleRecord cycle) => new(cycle.Time + Second(0.1), cycle.Time + Second(0.9));

    private static CycleRecord Silent(CycleRecord cycle, CycleStatus status) =>
        new() { Cycle = cycle.Cycle, Time = cycle.Time, Goal = Goal, Status = status, Reason = "array: it broke." };

    // Each user gets 1 Mbit/s, for a draw of 2 W.
    private static List<CycleRecord> Cycles(int count, Func<CycleRecord, CycleRecord> change) =>
    [
        .. from number in Enumerable.Range(0, count)
           let bare = new CycleRecord { Cycle = number, Time = Second(number), Goal = Goal }
           select change(bare with
           {
               Csi = new Csi(Weights, [1, 1, 1], null),
               Beams = new Beams(Weights, [0, 1, 2], [1, 1, 1], 0.375, 3e6, 2, 1.5e6),
               Sent = new SentWeights(Weights, 0.375, bare.Time),
               MeasuredSinr = [1, 1, 1],
               Draw = new MeasuredDraw(2, Reading(bare)),
           }),
    ];

    private static string[] Labels(string page) =>
        [.. Regex.Matches(page, "<span class=\"label\">([^<]+)").Select(match => match.Groups[1].Value)];

    private string[] Lines(string file) => File.ReadAllLines(folder.PathOf(file));

    /// <summary>Its mark, times, source and kind.</summary>
    private string[] Fault(int row) =>
        [.. Lines("tables/faults.csv")[row + 1].Split(',').Where((_, column) => column is 0 or 3 or 4 or 6 or 7)];

    private string Page(List<CycleRecord> cycles, RunEnd? end = null, RunEvent[]? events = null, bool isCalibrated = true)
    {
        var writer = new RunWriter(folder.Root);
        writer.Begin(new RunHeader
        {
            Name = "bench",
            StartUtc = DateTimeOffset.UnixEpoch,
            SoftwareVersion = "1",
            Arguments = ["run", "bench.yaml", "--cycles=500"],
            ProfileYaml = "",
            IsSimulated = true,
            IsPowerCalibrated = isCalibrated,
            Antennas = 2,
            Users = 3,
            Array = new("array", "bridge", "test", null),
            Meters = [new("supply", "scpi", "test", null)],
        });
        cycles.ForEach(writer.Add);
        cycles.ForEach(
            cycle => writer.Add(new ReadingRecord(0, Reading(cycle), cycle.Sent is null ? 1 : cycle.MeasuredPowerWatts)));
        Array.ForEach(events ?? [], writer.Add);
        writer.End(end ?? new RunEnd(Second(cycles.Count), RunOutcome.Done) { Rf = Off });
        writer.Flush();
        return WebUtility.HtmlDecode(File.ReadAllText(StoredReport.Write(folder.Root)));
    }
}
