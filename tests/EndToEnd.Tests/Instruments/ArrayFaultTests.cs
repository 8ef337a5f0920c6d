using NomaTestbed.Controller.Records;

namespace NomaTestbed.EndToEnd.Tests.Instruments;

public class ArrayFaultTests
{
    [SkippableTheory]
    [InlineData("tcp")]
    [InlineData("serial")]
    public async Task A_drop_a_reboot_or_a_refusal_fails_a_cycle_and_the_whole_state_is_sent_again(string link)
    {
        await using var lab = await EmulatedLab.StartAsync(link);
        await lab.StartRunAsync(EmulatedLab.Timeouts(0.25));

        string[] faults = ["drop", "reboot", "reboot,on=BEAM:POW 2", "silent", "refuse,on=BEAM:WEIG 2", "refuse,on=BEAM:APPL"];
        foreach (var fault in faults)
        {
            await lab.StrikeAsync($"array:{fault}");
        }

        await lab.WaitForMeasuredCycleAsync();
        var reasons = (await lab.StopAsync()).ReasonsOf(CycleStatus.Failed);

        Assert.InRange(reasons.Length, faults.Length, int.MaxValue);
        Assert.Contains(reasons, reason => reason.Contains("refused") && reason.Contains("-200"));
        var beforeEachStart = string.Join('\n', lab.ArrayLog).Split("RF on")[..^1];
        Assert.InRange(beforeEachStart.Length, faults.Length, int.MaxValue);
        Assert.All(beforeEachStart, stretch => Assert.Matches(
            @"(?s)\*IDN\?.*ARR:SIZE\?.*WEIG 1.*POW 1.*WEIG 3.*POW 3.*BEAM:ORD.*ARR:ENAB.*SYST:WATC.*BEAM:APPL", stretch));
    }

    [SkippableTheory]
    [InlineData("swap", "Another instrument")]
    [InlineData("resize", "another size")]
    [InlineData("away", "array_timeout_s")]
    public async Task An_array_that_stays_away_or_comes_back_as_another_ends_the_run(string fault, string reason)
    {
        await using var lab = await EmulatedLab.StartAsync();
        await lab.StartRunAsync([fault == "away" ? "safety.array_timeout_s=0.5" : "array.timeout_s=60", "array.watchdog_s=1"]);

        lab.Inject($"array:{fault}");
        var stored = await lab.EndAsync(1);

        Assert.Contains(reason, stored.End!.Reason);
        Assert.Equal(CycleStatus.Failed, stored.Cycles[^1].Status);
        await lab.WaitForRfOffAsync();
    }

    [SkippableTheory]
    [InlineData("tcp")]
    [InlineData("serial")]
    public async Task A_stop_turns_rf_off_while_a_query_hangs(string link)
    {
        await using var lab = await EmulatedLab.StartAsync(link);
        await lab.StartRunAsync(["array.timeout_s=600", "array.watchdog_s=600"]);
        lab.Inject("array:missing,on=LINK:SINR?");
        await lab.Run.WaitUntilAsync(() => lab.Bench.Array.Faults.Hits == 1);

        await lab.StopAsync();

        Assert.False(lab.Bench.Array.IsOutputOn);
    }
}
