using System.Text.Json.Nodes;

namespace NomaTestbed.EndToEnd.Tests;

[Collection(nameof(VirtualSdr))]
public sealed class SdrRunTests
{
    [SkippableTheory]
    [InlineData("feedback")]
    [InlineData("tdd")]
    public async Task GEE_Max_delivers_the_SINR_that_it_predicts(string mode)
    {
        using var sdr = await VirtualSdr.CreateAsync();
        var (summary, cycles) = await sdr.RunLoopAsync(VirtualSdr.Profile, 4, [.. sdr.OwnRadios, "--set", $"array.mode={mode}"]);

        Assert.Equal((true, false), ((bool)summary["simulated"]!, (bool)summary["power_calibrated"]!));
        Assert.All(cycles, AssertMeetsPrediction);
        Assert.All(cycles, cycle =>
        {
            Assert.InRange((double)cycle["goodput_bit_per_joule"]!, 1, (double)cycle["measured_gee_bit_per_joule"]!);
            Assert.InRange((double)cycle["duty_cycle"]!, 1e-3, 0.9999);
        });
    }

    [SkippableFact]
    public async Task Stream_errors_are_counted_in_the_run_and_fail_no_cycle()
    {
        using var sdr = await VirtualSdr.CreateAsync();

        var faulty = VirtualSdr.Set($"array.user_device={sdr.UserRadio},fault=overflow,fault_every_s=0.1");
        var (summary, cycles) = await sdr.RunLoopAsync(VirtualSdr.Profile, 4, [.. sdr.OwnRadios, .. faulty]);

        Assert.All(cycles, AssertMeetsPrediction);
        Assert.InRange((int)summary["events"]!["overflow"]!, 1, int.MaxValue);
    }

    [SkippableFact]
    public async Task A_signal_ends_the_run_cleanly()
    {
        using var sdr = await VirtualSdr.CreateAsync();
        var threaded = sdr.OwnRadios.Select(option => option.Replace("stepped", "patient", StringComparison.Ordinal));
        using var noma = sdr.Start(["run", VirtualSdr.Profile, "--out", sdr.PathOf("run"), .. threaded]);
        await noma.WaitForTextAsync("solved");
        noma.Send(Signal.Terminate);
        Assert.DoesNotContain("RF MAY", (await noma.WaitAsync()).Expect(0).Errors, StringComparison.Ordinal);
    }

    [SkippableFact]
    public async Task Check_shows_what_the_radios_read_back_and_names_a_missing_module()
    {
        using var sdr = await VirtualSdr.CreateAsync();
        var found = await sdr.RunAsync(["check", VirtualSdr.Profile, .. sdr.OwnRadios]);
        Assert.Contains("2450 MHz, 0.768 MS/s", found.Expect(0).Output, StringComparison.Ordinal);

        sdr.Environment["SOAPY_SDR_PLUGIN_PATH"] = "";
        var missing = (await sdr.RunAsync(["check", VirtualSdr.Profile, .. sdr.OwnRadios])).Expect(1);
        Assert.Contains("SOAPY_SDR_PLUGIN_PATH", missing.Output + missing.Errors, StringComparison.Ordinal);
    }

    [SkippableFact]
    public async Task A_library_that_is_missing_or_of_another_ABI_is_named_and_only_an_SDR_needs_it()
    {
        using var sdr = await VirtualSdr.CreateAsync();
        var (source, library) = (sdr.PathOf("old.cpp"), sdr.PathOf("libOld.so"));
        sdr.Environment["NOMA_SOAPY_LIBRARY"] = library;
        string[] run = ["run", VirtualSdr.Profile, "--out", sdr.PathOf("run"), .. sdr.OwnRadios];
        Assert.Contains("was not found", (await sdr.RunAsync(run)).Expect(1).Errors, StringComparison.Ordinal);
        (await sdr.RunAsync("check", "simulator")).Expect(0);

        File.WriteAllText(source, "extern \"C\" const char* SoapySDR_getABIVersion() { return \"0.7\"; }");
        (await ChildProcess.RunAsync("c++", "-shared", "-fPIC", source, "-o", library)).Expect(0);
        Assert.Contains("ABI 0.7", (await sdr.RunAsync(run)).Expect(1).Errors, StringComparison.Ordinal);
    }

    private static void AssertMeetsPrediction(JsonNode cycle)
    {
        Assert.True((string?)cycle["status"] == "solved", $"{cycle["status"]}: {cycle["reason"]}");
        var ratios = VirtualSdr.Numbers(cycle["measured_sinr"]).Zip(VirtualSdr.Numbers(cycle["sinr"]), (got, due) => got / due);
        Assert.All(ratios, ratio => Assert.InRange(10 * Math.Log10(ratio), -1, 1));
    }
}
