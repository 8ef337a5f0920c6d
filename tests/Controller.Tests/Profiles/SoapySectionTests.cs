using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Drivers;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Tests.Profiles;

public sealed class SoapySectionTests
{
    private const string Yaml = """
        array:
          driver: soapy
          device: driver=noma_virtual,bench=a
          antennas: [{channel: 0}, {channel: 1}]
          users: [{channel: 0}, {channel: 1}]
          frequency_hz: 2.45 GHz
          max_gain_db: 50
          gain_db: 40
        link:
          power_budget_w: 1 mW
        """;

    private const string Calibrated = "array.rf_calibration={frequency_hz: 2.45e9, gain_db: [40, 40], full_scale_w: [1, 2]}";

    [Theory]
    [InlineData("array.frequency_hz is missing", "array.frequency_hz=null")]
    [InlineData("array.max_gain_db is missing", "array.max_gain_db=null")]
    [InlineData("array.gain_db is above the ceiling", "array.gain_db=50.5")]
    [InlineData("array.antennas.1.gain_db is above the ceiling", "array.antennas.1.gain_db=51")]
    [InlineData("array.tdd.gain_db is above the ceiling", "array.tdd.gain_db=51")]
    [InlineData("array.device must name its driver", "array.device=serial=123")]
    [InlineData("array.user_device must name its driver", "array.user_device=driver=")]
    [InlineData("array.antennas.0.device is missing", "array.device=null")]
    [InlineData("array.users must list 1 to 16", "array.users=[]")]
    [InlineData("array.antennas.1.channel is the same channel", "array.antennas.1.channel=0")]
    [InlineData("every channel both sends and receives", "array.mode=tdd")]
    [InlineData("array.clock_source must be an outside one", "array.antennas.1.device=driver=noma_virtual,bench=b")]
    [InlineData("array.users.0.free_running must be set for every user", "array.users.0.free_running=true")]
    [InlineData("array.sample_rate_hz must be 1.25 to 16 times", "array.sample_rate_hz=1.2e6")]
    [InlineData("array.filter_bandwidth_hz must be at least", "array.filter_bandwidth_hz=0.9e6")]
    [InlineData("array.antennas.1.enable_pin is missing", "array.antennas.0.enable_pin=2")]
    [InlineData("is the pin of array.antennas.0", "array.antennas=[{channel: 0, enable_pin: 2}, {channel: 1, enable_pin: 2}]")]
    [InlineData("array.users.0.enable_pin is only for", "array.users.0.enable_pin=2")]
    [InlineData("array.pilot_w is above", "array.pilot_w=2 mW")]
    [InlineData("array.tdd.ratio_deg needs a value for each of 2", "array.tdd.ratio_deg=[0, 1, 2]")]
    [InlineData("meters.0.log_only must be true", "meters=[{driver: rf_sensor, address: '127.0.0.1:1'}]")]
    public void A_wrong_key_is_named(string message, string assignment) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(assignment)).Message, StringComparison.Ordinal);

    [Fact]
    public void Two_spellings_of_the_same_arguments_are_one_radio() =>
        Assert.Single(Read("array.user_device=bench = a, driver=noma_virtual").Resources);

    [Fact]
    public void A_calibration_holds_only_at_its_own_gain_and_frequency()
    {
        Assert.True(Read(Calibrated).Power.IsCalibrated);
        Assert.False(Read(Calibrated, "array.frequency_hz=2.4 GHz").Power.IsCalibrated);

        var louder = Read(Calibrated, "array.antennas.1.gain_db=50").Power;
        Assert.False(louder.IsCalibrated);
        Assert.Equal([1, 20], louder.FullScaleWatts);
    }

    private static SoapySection Read(params string[] assignments) => (SoapySection)ProfileFile.Parse(Yaml, assignments).Array;
}
