using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Profiles.Drivers;

/// <summary>An antenna of the array, or a user: one channel of a radio.</summary>
internal sealed record SoapyChainSection : Section
{
    private const double MostGainDb = SoapySection.MostGainDb;

    [Key("device", "SoapySDR's arguments for its radio. Without it, `array.device`, or for a user `array.user_device`.")]
    public string? Device { get; init; }

    [Key("channel", "The radio's channel, from 0.", Min = 0, Max = 1023)]
    public required int Channel { get; init; }

    [Key("antenna", "The radio's name for the connector, such as `TX/RX`. Without it, the radio chooses.")]
    public string? Antenna { get; init; }

    [Key("gain_db", "In place of `array.gain_db`, or for a user `array.receive_gain_db`.",
        Unit = Unit.Decibels, Min = -MostGainDb, Max = MostGainDb)]
    public double? GainDb { get; init; }

    [Key("uplink_antenna", "The connector's name for the uplink, in mode `tdd`. Without it, `antenna`.")]
    public string? UplinkAntenna { get; init; }

    [Key("free_running", "For a user: its radio is not wired to the array's `clock_source` and `time_source`.")]
    public bool IsFreeRunning { get; init; }

    [Key("enable_pin", "For an antenna: the GPIO pin of its radio, from 0, that is high while its amplifier is to be on.",
        Min = 0, Max = 31)]
    public int? EnablePin { get; init; }

    internal override bool IsUnused(string key) => key == "free_running" && !IsFreeRunning;
}
