using NomaTestbed.DeviceDrivers.Baseband.Packets;

namespace NomaTestbed.DeviceDrivers.Link.Diagnosis;

/// <summary>Words the faults of a link, and what makes sound frames work less well than they could.</summary>
internal static class LinkAdvice
{
    private const int MostSubbands = 256;

    // A board keeps its own transmitters 50 to 70 dB from its receivers, by paths that are too short for echoes.
    private const double LeastIsolation = 1e5;
    private const double MostLeakageDispersion = 0.03;

    // Limiting the peaks, and the receiver's own errors, stay below this share of the signal.
    private const double LeastDistortion = 5e-4;

    /// <summary>The fewest subbands that leave no user more than this share of its channel unexplained.</summary>
    public static int SubbandsFor(IReadOnlyList<HeardFrame> frames, double mostDispersion)
    {
        var subbands = 1;
        while (subbands < MostSubbands && frames.Any(heard => heard.Channel.DispersionWith(subbands) > mostDispersion))
        {
            subbands *= 2;
        }

        return subbands;
    }

    public static double DelaySpreadSeconds(HeardFrame heard) => heard.Channel.Delays().Spread / heard.Channel.Grid.SampleRateHz;

    public static Func<string>? OnEchoes(IReadOnlyList<HeardFrame> frames, double mostDispersion)
    {
        var subbands = frames[0].Channel.Grid.Subbands;
        var (worst, share) = frames.Select(heard => (heard, heard.Channel.DispersionWith(subbands))).MaxBy(pair => pair.Item2);
        return share <= mostDispersion ? null : () =>
            $"Echoes with a delay spread of {1e9 * DelaySpreadSeconds(worst):F0} ns leave {Decibels(share):F0} dB of the channel "
            + $"of {worst.Name} beyond its beams. Set link.subbands to {SubbandsFor(frames, mostDispersion)}, or narrow "
            + "link.bandwidth_hz.";
    }

    public static Func<string>? OnGain(IReadOnlyList<HeardFrame> frames) =>
        frames.FirstOrDefault(heard => heard.IsBelowStep) is not { } low ? null : () =>
            $"The noise on the link of {low.Name} is below one step of the receiver's converter, so rounding limits its SINR. "
            + $"Raise the receive gain: its peaks have room for {-2 * Decibels(low.PeakPart):F0} dB.";

    /// <param name="gain">The user's mean power gain from an antenna, by the nominal watts.</param>
    public static bool MayBeLeakage(HeardFrame heard, double gain) =>
        gain * LeastIsolation < 1 && heard.Channel.DispersionWith(1) < MostLeakageDispersion;

    public static string OnLeakage(HeardFrame heard, double gain) =>
        $"The radio of {heard.Name} also transmits, and the link's nominal loss of {-Decibels(gain):F0} dB is no less than a "
        + "board's own isolation. So what this user hears may be leakage. Take its cable off: if its SINR does not fall by 20 "
        + "dB, use less attenuation or another radio for the users.";

    /// <summary>All are powers over the band.</summary>
    /// <param name="busyNoise">What the pilots of a data frame leave unexplained.</param>
    /// <param name="quietNoise">What the receiver hears in silence.</param>
    public static Func<string>? OnDistortion(string name, double signal, double busyNoise, double quietNoise) =>
        busyNoise - quietNoise <= Math.Max(quietNoise, LeastDistortion * signal) ? null : () =>
            $"At {name}, distortion of {Decibels((busyNoise - quietNoise) / signal):F0} dB rises and falls with the signal, and "
            + "is above the noise, so more power buys little. An amplifier that compresses wants a lower link.antenna_limit_w. "
            + "Otherwise it is the radios' I/Q imbalance or phase noise.";

    /// <param name="backOff">Of the amplitudes.</param>
    public static Finding OnHeadroom(double backOff, double safeWatts) => new(
        Cause.Headroom,
        $"The weights were turned down by {-2 * Decibels(backOff):F1} dB, to leave room for their peaks. Set "
            + $"link.antenna_limit_w below {safeWatts:G3} W, or raise the gain and calibrate again.");

    public static Finding OnClipping(string name) =>
        new(Cause.Clipping, $"The receiver of {name} clips. Lower its gain, or add attenuation.");

    /// <param name="samples">NaN if the frame was nowhere near.</param>
    public static Finding OnSlip(string name, double samples) => new(
        Cause.SampleSlip,
        $"The samples of {name} slipped{(double.IsNaN(samples) ? "" : $" by {samples:F1}")} with no error from the radio. "
            + "Check its cable, and lower the sample rate.");

    /// <summary>
    /// Damage that reaches either end of the frame may be an antenna's slip, which the next sounding will name.
    /// </summary>
    public static Finding? OnBurst(string name, Equaliser equaliser) =>
        equaliser.DamagedSymbols == 0 || equaliser.Symbols[0].Damage > 0 || equaliser.Symbols[^1].Damage > 0 ? null : new(
            Cause.Interference,
            $"A foreign burst hit {equaliser.DamagedSymbols} of the {equaliser.Symbols.Length} symbols of a data frame at "
                + $"{name}. Its lost packets count, and its SINR is that of the other symbols. Choose a quieter "
                + "array.frequency_hz.");

    private static double Decibels(double ratio) => 10 * Math.Log10(ratio);
}
