using NomaTestbed.Controller.Experiments.Checking;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Drivers;
using NomaTestbed.Controller.Profiles.Emulation;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Tests.Profiles;

public class InstrumentProfileTests
{
    private const string Bench = "array: {driver: bridge, address: 'array.invalid:5025'}\nlink: {power_budget_w: 1}\n";
    private const string Supply = "driver: scpi, address: 'supply.invalid:5025'";

    [Theory]
    [InlineData("meters: [{driver: scpi, address: supply}]", "meters.0.address cannot be used")]
    [InlineData($"meters: [{{{Supply}, model: rigol-dp832}}]", "Did you mean 'rigol-dp800'")]
    [InlineData($"meters: [{{{Supply}, model: siglent-spd3303x, channel: 3}}]", "last metered channel")]
    [InlineData($"meters: [{{{Supply}}}, {{{Supply}}}]", "meters.1.channel is read by an earlier meter")]
    [InlineData("meters: [{driver: scpi, address: 'TCPIP::ARRAY.invalid::5025::SOCKET'}]", "the array's address")]
    [InlineData("meters: [{driver: rapl}, {driver: rapl, address: psys}]", "count twice")]
    [InlineData("meters: [{driver: rf_sensor, address: /dev/usbtmc0, log_only: true, ceiling_w: 1 pW}]", "above floor_w")]
    [InlineData("meter_models: [{name: mine, voltage: 'V?'}]", "both voltage and current")]
    [InlineData("meter_models: [{name: mine, power: 'P?', setup: ['*RST']}]", "only read")]
    [InlineData("meter_models: [{name: mine, power: 'P? {ch}'}]", "placeholder")]
    public void A_mistake_is_named_with_its_line(string yaml, string complaint)
    {
        var error = Assert.Throws<InputException>(() => ProfileFile.Parse(Bench + yaml));

        Assert.Contains(complaint, error.Message);
        Assert.Contains("line 3", error.Message);
    }

    [Theory]
    [InlineData("lat", "Did you mean 'late'")]
    [InlineData("nobody:late", "array, meters")]
    [InlineData("late,rate=5", "rate must be from 0 to 1")]
    [InlineData("late,soon", "key=value")]
    [InlineData("away,rate=1%", "single exchanges")]
    public async Task A_mistake_in_a_fault_is_explained(string fault, string complaint)
    {
        await using var bench = await EmulatedBench.StartAsync(ProfileFile.Parse(Bench), new EmulationOptions(), default);

        Assert.Contains(complaint, Assert.Throws<InputException>(() => FaultOrder.Parse(fault, bench.Devices)).Message);
    }

    [Theory]
    [InlineData("model: rigol-dp800", 0.5)]
    [InlineData("update_window_s: 0.8", 0.8)]
    public async Task A_rehearsed_supply_is_as_slow_as_the_real_one(string key, double seconds)
    {
        var profile = ProfileFile.Parse($"{Bench}meters: [{{{Supply}, {key}}}]");

        await using var bench = await EmulatedBench.StartAsync(profile, new EmulationOptions(), default);

        Assert.Equal(TimeSpan.FromSeconds(seconds), ((ScpiSection)bench.Profile.Meters[0]).UpdateWindow);
    }

    [Theory]
    [InlineData("bridge-lan")]
    [InlineData("bridge-serial")]
    [InlineData("bridge-wattmeter")]
    [InlineData("bridge-hwmon")]
    public async Task Each_shipped_bench_can_be_rehearsed_on_the_emulators(string name)
    {
        var shipped = ProfileFile.Read(Repository.Profile(name));
        await using var bench = await Task.Run(() => EmulatedBench.StartAsync(shipped, new EmulationOptions(), default));
        var patience = shipped.Meters.Select((_, index) => $"meters.{index}.timeout_s=60").Append("array.timeout_s=60");

        var checks = await BenchCheck.RunAsync(bench.Profile.With(patience), (_, _) => { }, default);

        Assert.True(bench.Profile.IsSimulated);
        Assert.All(checks, check => Assert.Contains("EMULATED", check.Problem ?? check.Identity!.Description));
    }
}
