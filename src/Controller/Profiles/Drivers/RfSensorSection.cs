using System.Globalization;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Scpi;
using NomaTestbed.DeviceDrivers.Transports;

namespace NomaTestbed.Controller.Profiles.Drivers;

[Driver("rf_sensor", "An SCPI average-power sensor or meter for RF, for `array.rf_probe.sensor`.")]
internal sealed record RfSensorSection : MeterSection
{
    /// <summary>A U2000 takes tens of seconds to zero itself.</summary>
    private static readonly TimeSpan ZeroingTime = TimeSpan.FromSeconds(60);

    [Key("address", LinkKeys.Address)]
    public required string Address { get; init; }

    [Key("timeout_s", LinkKeys.Timeout, Min = LinkKeys.LeastTimeoutSeconds, Max = LinkKeys.MostSeconds)]
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(10);

    [Key("floor_w", "The least power that its data sheet gives. Levels are planned 10 dB or more above this.",
        Unit = Unit.Watts, Above = 0)]
    public double FloorWatts { get; init; } = 1e-9;

    [Key("ceiling_w", "The most power that its data sheet gives. Levels are planned 3 dB or more below this.",
        Unit = Unit.Watts, Above = 0)]
    public double CeilingWatts { get; init; } = 0.1;

    [Key("averages", "How many measurements make a reading. Raise `timeout_s` with it.", Min = 1, Max = 65536)]
    public int Averages { get; init; } = 16;

    [Key("zero", "Zero it before a calibration, with RF off. Replies may then take 60 s.")]
    public bool IsZeroed { get; init; } = true;

    public override IEnumerable<string> Resources => [AddressParser.Parse(Address).Key];

    public override IEnumerable<KeyFault> Faults() =>
        CeilingWatts > FloorWatts ? LinkKeys.AddressFaults(Address) : [new("ceiling_w", "must be above floor_w.")];

    public override IEnumerable<KeyFault> FaultsIn(Profile profile)
    {
        if (profile.Meters.Contains(this) && !IsLogOnly)
        {
            yield return new(
                $"meters.{profile.Meters.ToList().IndexOf(this)}.log_only",
                "must be true: RF power is not part of the draw.");
        }
    }

    public override IPowerMeter Create(DriverContext context)
    {
        // A sensor corrects its reading for the frequency that it is told. Each reading is triggered afresh.
        var array = context.Profile.Array as SoapySection;
        var frequency = array?.FrequencyHz.ToString("F0", CultureInfo.InvariantCulture);
        var isZeroed = IsZeroed && ReferenceEquals(array?.RfProbe.Sensor, this);
        var model = new MeterModel
        {
            Name = Driver,
            Setup =
            [
                "INIT:CONT OFF", "UNIT:POW W", .. frequency is null ? Array.Empty<string>() : [$"SENS:FREQ {frequency}"],

                // Left to itself, a sensor near its floor averages for most of a minute.
                "SENS:AVER:COUN:AUTO OFF", $"SENS:AVER:COUN {Averages}", "SENS:AVER:STAT ON",
            ],
            Zeroing = isZeroed ? "CAL:ZERO:AUTO ONCE" : null,
            Select = "INIT",
            Queries = ["FETC?"],
            KeepsSign = true,
            UpdateWindow = TimeSpan.FromMilliseconds(100),
        };
        var link = new LinkSettings { Timeout = isZeroed ? Clock.Max(Timeout, ZeroingTime) : Timeout };
        var options = new ScpiMeterOptions(AddressParser.Parse(Address)) { Link = link, Model = model };
        return new ScpiMeter(options, new SessionPool(), context.Device);
    }
}
