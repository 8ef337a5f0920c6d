using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Linux;

namespace NomaTestbed.DeviceDrivers.Tests.Linux;

public sealed class HwmonMeterTests : IDisposable
{
    private readonly TempFolder root = new();

    public HwmonMeterTests()
    {
        Chip("hwmon0", "k10temp", ("temp1_input", 41000));
        Chip("hwmon1", "ina226", ("power1_input", 12_500_000), ("update_interval", 4));
        Chip("hwmon2", "ina3221", ("in1_input", 1), ("curr1_input", 1), ("in2_input", 12_000), ("curr2_input", -250));
        Chip("hwmon5", "power_meter", ("power1_average", 90_000_000), ("power1_average_interval", 1000));
    }

    public void Dispose() => root.Dispose();

    [Theory]
    [InlineData("ina226", 1, 12.5, 0.008)]
    [InlineData("hwmon1", 1, 12.5, 0.008)]
    [InlineData("ina3221", 2, 3, 0.5)]
    [InlineData("power_meter", 1, 90, 2)]
    [InlineData(null, 2, 3, 0.5)]
    public async Task Reads_watts_and_allows_for_the_conversion_time(string? chip, int channel, double watts, double staleSeconds)
    {
        await using var meter = new HwmonMeter(new HwmonOptions(chip, channel, root.Root), TimeProvider.System);
        await meter.OpenAsync(default);

        var before = TimeProvider.System.Now();
        var reading = await meter.ReadAsync(default);

        Assert.Equal(watts, reading.Watts);
        Assert.InRange(reading.Window.Start + TimeSpan.FromSeconds(staleSeconds), before, reading.Window.End);
    }

    [Theory]
    [InlineData(null, "More than one chip")]
    [InlineData("ina219", "ina226 (hwmon1)")]
    [InlineData("k10temp", "has no power1_input")]
    public async Task Says_which_chips_there_are(string? chip, string advice)
    {
        await using var meter = new HwmonMeter(new HwmonOptions(chip, 1, root.Root), TimeProvider.System);

        Assert.Contains(advice, (await Assert.ThrowsAsync<DeviceException>(() => meter.OpenAsync(default))).Message);
    }

    [Fact]
    public async Task Follows_a_chip_that_goes_and_comes_back_under_another_number()
    {
        await using var meter = new HwmonMeter(new HwmonOptions("ina226", 1, root.Root), TimeProvider.System);
        await meter.OpenAsync(default);

        Chip("hwmon1", "ina219", ("power1_input", 1));
        await Assert.ThrowsAsync<DeviceException>(async () => await meter.ReadAsync(default));
        Chip("hwmon7", "ina226", ("power1_input", 2_000_000));

        Assert.Equal(2, (await meter.ReadAsync(default)).Watts);
    }

    private void Chip(string folder, string name, params (string File, long Value)[] values)
    {
        root.Write($"{folder}/name", $"{name}\n");
        foreach (var (file, value) in values)
        {
            root.Write($"{folder}/{file}", $"{value}\n");
        }
    }
}
