using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Profiles.Drivers;

internal sealed record RfProbeSection : Section
{
    [Key("sensor", "Reads RF power, with the keys of a meter: usually driver `rf_sensor`. Without it, you type the readings.")]
    public MeterSection? Sensor { get; init; }

    [Key("loss_db", "The attenuation between an antenna's connector and the reading.", Unit = Unit.Decibels, Min = 0, Max = 200)]
    public double LossDb { get; init; }

    [Key("sees_all_antennas", "The antennas are combined into the sensor, so nothing is moved between them.")]
    public bool SeesAllAntennas { get; init; }
}
