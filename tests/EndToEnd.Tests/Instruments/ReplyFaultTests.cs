using NomaTestbed.Controller.Records;

namespace NomaTestbed.EndToEnd.Tests.Instruments;

public class ReplyFaultTests
{
    [SkippableTheory]
    [InlineData("tcp")]
    [InlineData("serial")]
    [InlineData("vxi11")]
    public async Task The_loop_outlives_every_kind_of_bad_reply(string link)
    {
        await using var lab = await EmulatedLab.StartAsync(link);
        await lab.StartRunAsync(EmulatedLab.Timeouts(0.25));

        string[] faults = ["split", "late,delay=0.35", "garbled", "endless,delay=0.1", "missing", "invalid", "overrange"];
        foreach (var fault in faults)
        {
            await lab.StrikeAsync(fault);
        }

        await lab.WaitForMeasuredCycleAsync();
        var stored = await lab.StopAsync();

        var reasons = stored.ReasonsOf(CycleStatus.Failed);
        Assert.Contains(reasons, reason => reason.Contains("timed out"));
        Assert.Contains(reasons, reason => reason.Contains("unreadable reply") || reason.Contains("did not end"));
        Assert.Contains(stored.Readings, reading => reading is { Watts: null, IsOverRange: true });
        Assert.Contains(stored.Readings, reading => reading is { Watts: null, IsOverRange: false });
        Assert.All(stored.Readings, reading => Assert.InRange(reading.Watts ?? 1, 1, 10));
        await lab.WaitForRfOffAsync();
    }

    [SkippableTheory]
    [InlineData("tcp")]
    [InlineData("serial")]
    public async Task Split_replies_with_echoes_signs_and_units_cost_nothing(string link)
    {
        await using var lab = await EmulatedLab.StartAsync(link);
        lab.Inject("chatty");
        lab.Inject("split,rate=30%");

        await lab.StartRunAsync([.. EmulatedLab.Timeouts(60), "array.watchdog_s=60"], cycles: 8);
        var stored = await lab.EndAsync(0);

        Assert.Equal(8, stored.Cycles.Count(cycle => cycle.MeasuredGeeBitsPerJoule > 0));
    }
}
