using NomaTestbed.Controller.Records;

namespace NomaTestbed.EndToEnd.Tests.Instruments;

public class ProtectionTests
{
    [SkippableTheory]
    [InlineData("amps:overdraw", "loop.pace=meter", "above safety.trip_w")]
    [InlineData("amps:overrange", "loop.pace=meter", "over range")]
    [InlineData("radio:away amps:overdraw", "loop.pace=meter", "above safety.trip_w")]
    [InlineData("amps:overdraw", "loop.pace=channel", "above safety.trip_w")]
    [InlineData("radio:away", "safety.meter_timeout_s=2", "no valid reading")]
    public async Task A_trip_keeps_rf_and_sounding_off_across_a_reconnect(string faults, string assignment, string reason)
    {
        await using var lab = await EmulatedLab.StartAsync();
        await lab.StartRunAsync(["safety.trip_w=20", assignment]);

        Array.ForEach(faults.Split(' '), lab.Inject);
        await lab.WaitForStoreAsync(stored => stored.ReasonsOf(CycleStatus.Muted).Length > 0);
        Assert.False(lab.Bench.Array.IsOutputOn);
        var heardBefore = lab.ArrayLog.Length;
        lab.Inject("heal");
        lab.Inject("array:reboot");
        await lab.Run.WaitUntilAsync(() => lab.ArrayLog[heardBefore..].SkipWhile(line => line != "*IDN?").Count() > 6);
        lab.Run.Send(Signal.Terminate);
        var stored = await lab.EndAsync(1, isDrawTrue: false);

        Assert.All(stored.ReasonsOf(CycleStatus.Muted), given => Assert.Contains(reason, given));
        Assert.DoesNotContain(lab.ArrayLog[heardBefore..], line => line is "CHAN:EST?" or "OUTP ON" or "BEAM:APPL");
    }

    [SkippableFact]
    public async Task An_array_that_refuses_to_mute_is_left_to_its_watchdog()
    {
        await using var lab = await EmulatedLab.StartAsync();
        await lab.StartRunAsync(["safety.trip_w=20", "array.watchdog_s=100", "array.timeout_s=60"]);

        lab.Inject("array:refuse,on=OUTP OFF,for=100000");
        lab.Inject("amps:overdraw");
        await lab.WaitForStoreAsync(stored => stored.ReasonsOf(CycleStatus.Muted).Length > 0);

        Assert.Equal("RF off (watchdog)", lab.ArrayLog.Last(line => line.StartsWith("RF", StringComparison.Ordinal)));
    }

    [SkippableFact]
    public async Task A_second_noma_is_refused_and_after_a_kill_the_watchdog_turns_rf_off()
    {
        await using var lab = await EmulatedLab.StartAsync();
        await lab.StartRunAsync(["array.watchdog_s=2", "array.timeout_s=60"]);

        string[][] others =
        [
            ["run", lab.ProfilePath, "--out", lab.Folder.PathOf("second")],
            ["check", lab.ProfilePath],
            ["meter", $"localhost:{lab.Bench.Devices[1].Station.TcpPort}"],
        ];
        foreach (var arguments in others)
        {
            Assert.Contains("in use by another noma", (await Noma.RunAsync(arguments)).Expect(1).Errors);
        }

        await lab.WaitForAppliesAsync();
        lab.Run.Send(Signal.Kill);
        await lab.Run.WaitAsync();
        await lab.WaitForRfOffAsync();

        Assert.Equal("RF off (watchdog)", lab.ArrayLog.Last(line => line.StartsWith("RF", StringComparison.Ordinal)));
        (await Noma.RunAsync("check", lab.ProfilePath, "--set", "array.timeout_s=60")).Expect(0);
    }

    [SkippableFact]
    public async Task The_watchdog_is_fed_through_a_long_dwell()
    {
        await using var lab = await EmulatedLab.StartAsync();
        await lab.StartRunAsync(["array.watchdog_s=1", "loop.settle_s=1.5"]);

        await lab.WaitForStoreAsync(stored => stored.Cycles.Exists(cycle => cycle.Draw is not null));
        await lab.StopAsync();
    }

    [SkippableFact]
    public async Task The_watchdog_is_not_fed_while_the_loop_hangs()
    {
        var python = OutsidePrograms.RequirePython();
        await using var lab = await EmulatedLab.StartAsync();
        var hang = lab.Folder.PathOf("hang");
        var design = lab.Folder.Write("design.py", $$$"""
            import json, os, sys, time
            for line in sys.stdin:
                time.sleep(600 if os.path.exists("{{{hang}}}") else 0)
                print(json.dumps({"weights": {"re": [[0.1] * 4] * 3, "im": [[0] * 4] * 3}}), flush=True)
            """);
        await lab.StartRunAsync(
            ["array.watchdog_s=1", "loop.design=external", $"loop.program={python} {design}", "loop.program_timeout_s=600"]);

        lab.Folder.Write("hang", "");

        await lab.Run.WaitUntilAsync(() => lab.ArrayLog[^1] == "RF off (watchdog)");
    }
}
