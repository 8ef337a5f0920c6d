using NomaTestbed.Controller.Dashboard;
using NomaTestbed.Controller.Records;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Tests.Dashboard;

public sealed class LiveRunTests
{
    private static readonly DeviceRecord Device = new("device", "simulator", "test", Address: null);
    private static readonly CycleGoal Goal = new(LoopDesign.Gee, [1], 1, null, new PowerModel(0.5, 1, 0), 1);

    private static readonly RfState On = new(RfOutput.On, TimeSpan.Zero, "on.");

    private static readonly RunHeader Header = new()
    {
        Name = "bench",
        StartUtc = DateTimeOffset.UnixEpoch,
        SoftwareVersion = "",
        Arguments = [],
        ProfileYaml = "",
        IsSimulated = true,
        Antennas = 1,
        Users = 1,
        Array = Device,
        Meters = [Device, Device with { IsLogOnly = true }, Device],
    };

    private readonly SetClock clock = new();
    private readonly LiveRun live;

    public LiveRunTests()
    {
        live = new LiveRun(clock);
        live.Begin(Header);
    }

    [Fact]
    public void The_oldest_cycles_are_dropped_and_a_reader_keeps_its_copy()
    {
        AddCycle(0);
        var copy = live.CyclesAfter(-1);
        Enumerable.Range(1, LiveRun.KeptCycles + 4).ToList().ForEach(AddCycle);
        Assert.Equal(0, Assert.Single(copy).Cycle);
        Assert.Equal(5, live.CyclesAfter(-1).First().Cycle);
        Assert.Equal(LiveRun.KeptCycles + 4, Assert.Single(live.CyclesAfter(LiveRun.KeptCycles + 3)).Cycle);
    }

    [Fact]
    public void The_latest_reading_needs_every_meter_that_counts()
    {
        live.Add(new ReadingRecord(0, default, 1));
        live.Add(new ReadingRecord(1, default, 10));
        AddCycle(0);
        live.Add(new ReadingRecord(2, default, 2));
        AddCycle(1);
        Assert.Equal([null, 3], live.CyclesAfter(-1).Select(cycle => cycle.LatestReadingWatts));
    }

    [Theory]
    [InlineData(0.1, 1.4, false)]
    [InlineData(0.1, 1.6, true)]
    [InlineData(5, 14, false)]
    [InlineData(5, 16, true)]
    public void A_value_is_stale_once_it_is_well_overdue_at_its_own_pace(double gapSeconds, double ageSeconds, bool isStale)
    {
        // One long outage must not make the next seem usual.
        foreach (var gap in new[] { gapSeconds, gapSeconds, 500, gapSeconds })
        {
            clock.Seconds += gap;
            Enumerable.Range(0, 3).ToList().ForEach(meter => live.Add(new ReadingRecord(meter, default, 1)));
            AddCycle(0);
        }

        clock.Seconds += ageSeconds;
        var snapshot = live.Snapshot()!;
        Assert.Equal(isStale ? null : 2, LiveRun.DrawWatts(Header, snapshot.Readings));
        Assert.Equal(isStale ? ["meter", "meter", "meter", "stale"] : [],
            new Health(snapshot, On, null).Warnings().Select(warning => warning.Kind));
    }

    [Theory]
    [InlineData(true, "it broke.")]
    [InlineData(false, null)]
    public void A_failed_cycle_is_a_fault_of_the_array_only_if_the_array_failed_it(bool didArrayFail, string? arrayFault)
    {
        live.Add(new CycleRecord
        {
            Cycle = 0,
            Time = TimeSpan.Zero,
            Goal = Goal,
            Status = CycleStatus.Failed,
            Reason = "it broke.",
            Cause = didArrayFail ? CycleCause.Array : CycleCause.Design,
        });

        var health = new Health(live.Snapshot()!, On, null);
        Assert.Equal(arrayFault, health.ArrayFault);
        Assert.Equal("The last cycle failed: it broke.", Assert.Single(health.Warnings()).Message);
    }

    [Fact]
    public void A_fault_outlasts_the_events_that_follow_it()
    {
        live.Add(new RunEvent(TimeSpan.Zero, RunEvent.Loop, "meter-lag", "It lags."));
        Enumerable.Range(0, 60).ToList().ForEach(_ => live.Add(new RunEvent(TimeSpan.Zero, RunEvent.Loop, "change", "")));

        Assert.Equal("It lags.", Assert.Single(live.Snapshot()!.Faults).Last.Message);
    }

    private void AddCycle(int number) => live.Add(new CycleRecord { Cycle = number, Time = TimeSpan.Zero, Goal = Goal });

    private sealed class SetClock : TimeProvider
    {
        public double Seconds { get; set; }

        public override long GetTimestamp() => (long)(Seconds * TimestampFrequency);
    }
}
