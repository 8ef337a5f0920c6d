using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Commands;
using NomaTestbed.Controller.Commands.Summaries;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Tests.Store;

/// <summary>Two users in 1 Hz, whose floors are 1 bit/s.</summary>
public class RunSummaryTests
{
    private static readonly CycleGoal Goal = new(LoopDesign.Gee, [1, 1], 1, null, new PowerModel(1, 1), BandwidthHertz: 1);
    private static readonly Matrix<Complex> Weights = Matrix<Complex>.Build.DenseIdentity(2);

    [Fact]
    public void Predicted_and_measured_figures_rest_on_the_same_cycles()
    {
        var summary = SummaryOf(Sent(predictedBits: 4, watts: 2, 3, 3), Sent(40, 5, 3, 3) with { Draw = null });

        Assert.Equal((2, 2, 1), (summary.PredictedGeeBitsPerJoule, summary.PredictedDrawWatts, summary.CyclesWithGee));
        Assert.Equal(2, summary.MeasuredGeeBitsPerJoule!.Value, 1e-12);
        Assert.Contains("both over the 1 of 2 cycles", RunSummaryText.Of(summary, "run"));
    }

    [Fact]
    public void Each_user_has_its_share_of_floors_met_and_a_cycle_off_the_air_is_a_miss()
    {
        var failed = new CycleRecord { Cycle = 0, Time = default, Goal = Goal, Status = CycleStatus.Failed };

        var summary = SummaryOf(Sent(1, 1, 3, 3), Sent(1, 1, 3, 0.5), Sent(1, 1, 3, 0.5), failed);

        Assert.Equal([0.75, 0.25], summary.Users.Select(user => user.FloorMetShare));
        Assert.Matches("25.* % of 4 cycles, of which 1 count as misses", RunSummaryText.Of(summary, "run"));
        Assert.Equal(3, summary.Plans[PlanKind.Sdma]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Lost_packets_miss_a_delivered_floor_and_are_a_warning_at_any_rate(bool isDelivered)
    {
        var cycle = Sent(predictedBits: 4, watts: 2, 3, 3) with
        {
            Goal = Goal with { Delivery = isDelivered ? new LinkCurve(1, 1, 8) : null },
            Reception = [new(null, 0, 0, Frames: 10, FrameErrors: 0, 1.5), new(null, 0, 0, Frames: 10, FrameErrors: 8, 0.3)],
        };

        var summary = SummaryOf(cycle);

        Assert.Equal(isDelivered ? 0.9 : 2, summary.MeasuredGeeBitsPerJoule!.Value, 1e-12);
        Assert.Equal(isDelivered ? 0 : 1, summary.FloorsMetShare);
        Assert.Contains("warning: user 1 lost 80", RunSummaryText.Of(summary, "run"));
        Assert.Equal(isDelivered ? null : 0.8, summary.Users[1].LossDespiteFloor);
        Assert.Equal((0.3, 0.8), (summary.Users[1].GoodputBitsPerSecond, summary.Users[1].PacketErrorShare));
    }

    private static CycleRecord Sent(double predictedBits, double watts, params double?[] measuredSinr) => new()
    {
        Cycle = 0,
        Time = default,
        Goal = Goal,
        Beams = new Beams(Weights, null, [3, 3], 1, predictedBits, watts, predictedBits / watts),
        Sent = new SentWeights(Weights, 1, default),
        CycleMicroseconds = 1,
        MeasuredSinr = measuredSinr,
        Draw = new MeasuredDraw(watts, default),
    };

    private static RunSummary SummaryOf(params CycleRecord[] cycles)
    {
        var summary = new RunSummary();
        summary.Begin(new RunHeader
        {
            Name = "bench",
            StartUtc = default,
            SoftwareVersion = "",
            Arguments = [],
            ProfileYaml = "",
            IsSimulated = true,
            Antennas = 2,
            Users = 2,
            Array = new DeviceRecord("array", "", "", null),
            Meters = [],
        });
        Array.ForEach(cycles, summary.Add);
        return summary;
    }
}
