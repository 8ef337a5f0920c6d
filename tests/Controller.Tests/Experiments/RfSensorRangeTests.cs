using NomaTestbed.Controller.Experiments.RadioCalibration;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Drivers;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Tests.Experiments;

public class RfSensorRangeTests
{
    // The top level is 80 % of the antenna's limit, −32 dBm here, and the lower one is a quarter of that.
    [Theory]
    [InlineData("Fit an attenuator of 0 to 12 dB", "array.rf_probe.loss_db=30")]
    [InlineData("No attenuator helps", "array.rf_probe.sensor.floor_w=-35 dBm")]
    [InlineData("Fit an attenuator of 12 to 12 dB", "array.rf_probe.sensor.ceiling_w=-40 dBm")]
    public void Levels_outside_the_sensors_range_are_refused_before_anything_is_sent(string advice, string assignment) =>
        Assert.Contains(advice, Assert.Throws<InputException>(() => RfCalibration.Refuse(Bench(assignment))).Message);

    [Theory]
    [InlineData(-61, "sees no power")]
    [InlineData(21, "above its ceiling")]
    [InlineData(-40, null)]
    public void With_the_advised_attenuator_only_a_reading_outside_the_range_is_refused(double sensorDbm, string? complaint)
    {
        var profile = Bench("array.rf_probe.loss_db=12");
        RfCalibration.Refuse(profile);

        var given = RfSensorRange.Of(((SoapySection)profile.Array).RfProbe)
            .ComplaintAboutReading(Math.Pow(10, (sensorDbm + 12 - 30) / 10));

        Assert.Equal(complaint is null, given is null);
        Assert.Contains(complaint ?? "", given ?? "");
    }

    private static Profile Bench(string assignment) => ProfileFile.Parse(
        """
        array:
          driver: soapy
          device: driver=noma_virtual
          antennas: [{channel: 0}]
          users: [{channel: 0}]
          frequency_hz: 1 GHz
          max_gain_db: 60
          gain_db: 50
          full_scale_w: 50 uW
          rf_probe: {sensor: {driver: rf_sensor, address: /dev/usbtmc0}}
        link: {power_budget_w: 1.5 uW, antenna_limit_w: 0.8 uW}
        """,
        [assignment]);
}
