using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Profiles.Drivers;

/// <summary>What the antennas were measured to send, and at which settings.</summary>
internal sealed record RfCalibrationSection : Section
{
    private const double FrequencyTolerance = 1e-3;

    [Key("frequency_hz", "The carrier at which it was measured. It holds within 0.1 % of that.", Unit = Unit.Hertz, Above = 0)]
    public required double FrequencyHz { get; init; }

    [Key("gain_db", "Each antenna's gain at the time.",
        Unit = Unit.Decibels, Min = -SoapySection.MostGainDb, Max = SoapySection.MostGainDb)]
    public required IReadOnlyList<double> GainsDb { get; init; }

    [Key("full_scale_w", "Each antenna's power over the square of its RMS amplitude.",
        Unit = Unit.Watts, Min = LinkSection.LeastWatts, Max = LinkSection.MostWatts)]
    public required IReadOnlyList<double> FullScaleWatts { get; init; }

    public bool Holds(double frequencyHz, IReadOnlyList<double> gainsDb) =>
        Math.Abs(frequencyHz - FrequencyHz) <= FrequencyTolerance * FrequencyHz && gainsDb.SequenceEqual(GainsDb);

    public double[] FullScaleWattsAt(IReadOnlyList<double> gainsDb) =>
        [.. FullScaleWatts.Select((watts, antenna) => watts * Math.Pow(10, (gainsDb[antenna] - GainsDb[antenna]) / 10))];
}
