using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Soapy.Radios;

namespace NomaTestbed.Controller.Profiles.Drivers;

[Driver("soapy", "A power sensor of a SoapySDR device. `SoapySDRUtil --probe` lists a radio's sensors.")]
internal sealed record SoapyMeterSection : MeterSection
{
    [Key("sensor", "The sensor's name.")]
    public required string Sensor { get; init; }

    [Key("device", "SoapySDR's arguments for the radio. Without it, the radio of the array's first antenna.")]
    public string? Device { get; init; }

    [Key("scale_w", "The power for which the sensor reads 1.", Unit = Unit.Watts, Above = 0)]
    public double ScaleWatts { get; init; } = 1;

    [Key("interval_s", "The time between readings.", Min = 1e-3, Max = 3600)]
    public TimeSpan Interval { get; init; } = TimeSpan.FromMilliseconds(100);

    [Key("update_window_s", "How long before the query the oldest part of a reading may have been taken.", Max = 3600)]
    public TimeSpan UpdateWindow { get; init; } = TimeSpan.FromMilliseconds(500);

    public override IEnumerable<KeyFault> Faults() => Device is null ? [] : DeviceArguments.Faults("device", Device);

    public override IEnumerable<KeyFault> FaultsIn(Profile profile)
    {
        if (Device is null && profile.Array is not SoapySection)
        {
            yield return new(
                $"meters.{profile.Meters.ToList().IndexOf(this)}.device",
                "is missing. Add the radio's SoapySDR arguments.");
        }
    }

    public override IPowerMeter Create(DriverContext context)
    {
        var arguments = Device ?? new SoapyWiring((SoapySection)context.Profile.Array).Antennas[0].Radio.Arguments;
        return new SoapySensorMeter(arguments, Sensor, ScaleWatts, Interval, UpdateWindow, context.Device.Time);
    }
}
