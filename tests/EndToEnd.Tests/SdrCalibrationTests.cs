using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace NomaTestbed.EndToEnd.Tests;

[Collection(nameof(VirtualSdr))]
public sealed partial class SdrCalibrationTests
{
    private static readonly string[] Typed = VirtualSdr.Set("array.rf_probe.sensor=null", "array.antennas=[{channel: 0}]");

    [SkippableFact]
    public async Task After_an_RF_calibration_the_watts_that_are_asked_for_are_sent()
    {
        using var sdr = await VirtualSdr.CreateAsync();
        (await sdr.RunAsync([.. CalibrateRf(sdr), "--set", "array.full_scale_w=10 W"])).Expect(0);

        // The virtual amplifiers draw 10 W, and their output over 0.35.
        var profile = sdr.PathOf("rf/profile.yaml");
        var summary = await sdr.SummariseAsync(profile, 3);
        Assert.True((bool)summary["power_calibrated"]!);
        Assert.InRange(((double)summary["measured_power_w"]! - 10) * 0.35 / (double)summary["transmit_power_w"]!, 0.95, 1.05);

        var moved = await sdr.SummariseAsync(profile, 1, VirtualSdr.Set("array.gain_db=74"));
        Assert.False((bool)moved["power_calibrated"]!);
        Assert.Equal(1, (int)moved["events"]!["uncalibrated"]!);
    }

    [SkippableFact]
    public async Task Typed_readings_are_taken_through_the_attenuator_and_stay_within_the_limit()
    {
        using var sdr = await VirtualSdr.CreateAsync();
        using var noma = sdr.Start([.. CalibrateRf(sdr), .. Typed, "--set", "array.rf_probe.loss_db=30"]);
        for (var level = 1; level <= 3; level++)
        {
            await noma.WaitUntilAsync(() => NominalLevel().Count(noma.Errors) == level);

            // This antenna sends ten times its nominal power.
            var dbm = double.Parse(NominalLevel().Matches(noma.Errors)[^1].Groups[1].Value, null) + 10;
            await noma.Input.WriteLineAsync($"\r\n {dbm:F1} dBm".Replace('.', ','));
        }

        var antenna = (await noma.WaitAsync()).Expect(0).JsonLines().Single()["antennas"]![0]!;
        Assert.InRange((double)antenna["full_scale_w"]!, 295, 305);
        Assert.InRange((double)antenna["top_w"]!, 1.9, 2.5);
    }

    [SkippableTheory]
    [InlineData("13\n", 2, "line 1: the reading needs its unit")]
    [InlineData("20 mW\n", 2, "The input ended")]
    [InlineData("3 W\n", 1, "above the limit of 2.5 W")]
    [InlineData("20 mW\n500 mW\n1.2 W\n", 1, "is not linear")]
    public async Task Readings_that_cannot_be_right_write_no_profile(string input, int exitCode, string message)
    {
        using var sdr = await VirtualSdr.CreateAsync();
        using var noma = sdr.Start([.. CalibrateRf(sdr), .. Typed]);
        await noma.Input.WriteAsync(input);
        Assert.Contains(message, (await noma.WaitAsync()).Expect(exitCode).Errors, StringComparison.Ordinal);
        Assert.False(File.Exists(sdr.PathOf("rf/profile.yaml")));
    }

    [SkippableFact]
    public async Task An_SCPI_sensor_is_set_up_and_zeroed_and_is_moved_with_RF_off()
    {
        using var sdr = await VirtualSdr.CreateAsync();
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var heard = ServeSensorAsync(listener, "1.0E-4");
        var sensor = VirtualSdr.Set(
            $"array.rf_probe={{sensor: {{driver: rf_sensor, address: '{listener.LocalEndpoint}'}}}}",
            "array.rf_probe.loss_db=20",
            "array.antennas=[{channel: 0}]");
        using var noma = sdr.Start([.. CalibrateRf(sdr), .. sensor]);
        await noma.WaitForTextAsync("RF is off. Connect the sensor to antenna 1");
        await noma.Input.WriteLineAsync();

        // A sensor that always reads the same is on the wrong port.
        Assert.Contains("-6.0 dB from", (await noma.WaitAsync()).Expect(1).Errors, StringComparison.Ordinal);
        Assert.Equal(
            [
                "*CLS", "INIT:CONT OFF", "UNIT:POW W", "SENS:FREQ 2450000000", "SENS:AVER:COUN:AUTO OFF", "SENS:AVER:COUN 16",
                "SENS:AVER:STAT ON", "CAL:ZERO:AUTO ONCE", "*OPC?", "SYST:ERR?", "INIT", "FETC?",
            ],
            (await heard).Distinct());
    }

    [SkippableFact]
    public async Task Reciprocity_ratios_are_measured_and_do_not_outlast_the_opening()
    {
        using var sdr = await VirtualSdr.CreateAsync();
        string[] calibrate = ["calibrate", "reciprocity", VirtualSdr.Profile, "--out", sdr.PathOf("tdd"), "--json"];
        var chains = (await sdr.RunAsync([.. calibrate, .. sdr.OwnRadios])).Expect(0).JsonLines().Single()["antennas"]!.AsArray();
        Assert.All(chains, chain => Assert.InRange((double)chain!["spread_deg"]!, 0, 2));
        Assert.All(chains, (chain, index) => Assert.InRange((double)chain!["ratio_db"]! - BuiltRatioDb(index), -0.6, 0.6));

        var profile = sdr.PathOf("tdd/profile.yaml");
        var reopened = VirtualSdr.Set($"array.device={sdr.ArrayRadio},chain_seed=4", "loop.design=zf");
        var fresh = await sdr.SummariseAsync(profile, 1, reopened);
        var stored = await sdr.SummariseAsync(profile, 1, [.. reopened, "--set", "array.tdd.self_calibrate=false"]);
        Assert.InRange(GeeOverPrediction(fresh), 0.9, 1.1);
        Assert.InRange(GeeOverPrediction(stored), 0, 0.5);
    }

    [Theory]
    [InlineData("rf")]
    [InlineData("reciprocity")]
    public async Task Only_an_SDR_has_these_calibrations(string kind)
    {
        using var folder = new TempFolder();
        var refused = await Noma.RunAsync("calibrate", kind, "simulator", "--out", folder.PathOf("out"));
        Assert.Contains("needs an SDR", refused.Expect(2).Errors, StringComparison.Ordinal);
    }

    private static string[] CalibrateRf(VirtualSdr sdr) =>
        ["calibrate", "rf", VirtualSdr.Profile, "--out", sdr.PathOf("rf"), "--json", .. sdr.OwnRadios];

    private static double GeeOverPrediction(JsonNode summary) =>
        (double)summary["measured_gee_bit_per_joule"]! / (double)summary["predicted_gee_bit_per_joule"]!;

    // The gains that the virtual chains are built with, in tests/virtual-radio/bench.cpp.
    private static double BuiltRatioDb(int antenna)
    {
        return Own(antenna) - Own(0);

        static double Own(int chain) => 1.5 * (Math.Sin((2.4 * chain) + 0.5) - Math.Sin((2.4 * chain) + 1.8));
    }

    /// <returns>The commands that it heard, but for <c>*IDN?</c>.</returns>
    private static async Task<List<string>> ServeSensorAsync(TcpListener listener, string reading)
    {
        using var client = await listener.AcceptTcpClientAsync();
        using var reader = new StreamReader(client.GetStream());
        var writer = new StreamWriter(client.GetStream()) { AutoFlush = true, NewLine = "\n" };
        var heard = new List<string>();
        while (await reader.ReadLineAsync() is { } line)
        {
            heard.Add(line);
            if (line.EndsWith('?'))
            {
                await writer.WriteLineAsync(line == "*IDN?" ? "Test,RF sensor,1,1.0" : reading);
            }
        }

        return heard.FindAll(line => line != "*IDN?");
    }

    [GeneratedRegex(@"nominal (-?[0-9.]+) dBm")]
    private static partial Regex NominalLevel();
}
