using System.Numerics;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Profiles.Drivers;

internal sealed record TddSection : Section
{
    private const double MostGainDb = SoapySection.MostGainDb;

    [Key("gain_db", "The users' transmit gain. Without it, `array.gain_db`.",
        Unit = Unit.Decibels, Min = -MostGainDb, Max = MostGainDb)]
    public double? GainDb { get; init; }

    [Key("receive_gain_db", "The antennas' receive gain. Without it, `array.receive_gain_db`.",
        Unit = Unit.Decibels, Min = -MostGainDb, Max = MostGainDb)]
    public double? ReceiveGainDb { get; init; }

    [Key("pilot_amplitude", "The RMS amplitude of the users' pilots, as a share of full scale.",
        Unit = Unit.Fraction, Min = 1e-4, Max = 0.6)]
    public double PilotAmplitude { get; init; } = 0.25;

    [Key("self_calibrate", "Measure the chains' ratios at the start, after every mute and at intervals. Turn it off only for "
        + "radios whose phases repeat: the stored ratios are then used, or without them none.")]
    public bool CalibratesItself { get; init; } = true;

    [Key("interval_s", "The time between calibrations.", Min = 0, Max = 1e6)]
    public TimeSpan Interval { get; init; } = TimeSpan.FromSeconds(10);

    [Key("ratio_db", "The size of each chain's transmit-to-receive ratio, written by `noma calibrate reciprocity`.",
        Unit = Unit.Decibels, Min = -MostGainDb, Max = MostGainDb)]
    public IReadOnlyList<double>? RatioDb { get; init; }

    [Key("ratio_deg", "Its phase in degrees.", Min = -360, Max = 360)]
    public IReadOnlyList<double>? RatioDegrees { get; init; }

    public Complex StoredRatio(int antenna) => Complex.FromPolarCoordinates(
        Math.Pow(10, (RatioDb?[antenna] ?? 0) / 20),
        double.DegreesToRadians(RatioDegrees?[antenna] ?? 0));
}
