using NomaTestbed.Controller.Dashboard;
using NomaTestbed.Controller.Records;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Tests.Dashboard;

public sealed class LiveRunTests
{
    private static readonly DeviceRecord Device = new("device", "simulator", "test", Address: null);
    private static readonly CycleGoal Goal = new(LoopDesign.Gee, [1], 1, null, new PowerModel(0.5, 1, 0), 1);

    private readonly LiveRun live = new();

    public LiveRunTests() => live.Begin(new RunHeader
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
    });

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

    private void AddCycle(int number) => live.Add(new CycleRecord { Cycle = number, Time = TimeSpan.Zero, Goal = Goal });
}
