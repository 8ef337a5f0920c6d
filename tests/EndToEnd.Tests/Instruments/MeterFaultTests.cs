using NomaTestbed.Controller.Records;

namespace NomaTestbed.EndToEnd.Tests.Instruments;

public class MeterFaultTests
{
    [SkippableTheory]
    [InlineData("tcp")]
    [InlineData("serial")]
    public async Task One_missing_meter_of_two_leaves_null_until_it_is_back(string link)
    {
        await using var lab = await EmulatedLab.StartAsync(link);
        await lab.StartRunAsync(EmulatedLab.Timeouts(0.25));

        lab.Inject("radio:away");
        await lab.WaitForStoreAsync(stored =>
            stored.Cycles.Exists(cycle => cycle is { Sent: not null, Reason: null, Draw: null }));
        lab.Inject("heal");
        await lab.WaitForMeasuredCycleAsync();
        await lab.StrikeAsync("amps:silent");
        await lab.WaitForMeasuredCycleAsync();

        // The wattmeter shows volts after a reboot, until it is set up again.
        lab.Inject("amps:reboot");
        await lab.WaitForAppliesAsync(4);
        await lab.WaitForMeasuredCycleAsync();
        var stored = await lab.StopAsync();

        Assert.Contains(stored.Events, happened => happened is { Source: "radio", Kind: "meter-back" });
        Assert.Contains(stored.Events, happened => happened is { Source: "amps", Kind: "reconnected" });
    }

    [SkippableFact]
    public async Task The_profile_can_demand_a_stop()
    {
        await using var lab = await EmulatedLab.StartAsync();
        await lab.StartRunAsync(["safety.stop_on_meter_loss=true", "safety.meter_timeout_s=2"]);

        lab.Inject("radio:away");
        var stored = await lab.EndAsync(1);

        Assert.Contains("stop_on_meter_loss", stored.End!.Reason);
        Assert.False(lab.Bench.Array.IsOutputOn);
    }

    [SkippableFact]
    public async Task A_log_only_meter_is_stored_but_neither_summed_nor_missed()
    {
        await using var lab = await EmulatedLab.StartAsync("tcp", "meters.0.gain=1", "meters.1.log_only=true");
        await lab.StartRunAsync([]);
        await lab.WaitForStoreAsync(stored => stored.Readings.Exists(reading => reading is { Meter: 1, Watts: > 1 }));

        lab.Inject("radio:away");
        await lab.WaitForMeasuredCycleAsync();

        Assert.Equal(RunOutcome.Stopped, (await lab.StopAsync()).End!.Outcome);
    }
}
