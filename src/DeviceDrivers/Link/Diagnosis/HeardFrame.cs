using NomaTestbed.DeviceDrivers.Baseband.Soundings;

namespace NomaTestbed.DeviceDrivers.Link.Diagnosis;

/// <summary>A sounding between one user and the array, with what its raw samples showed.</summary>
/// <param name="Name">The user's port, for messages.</param>
/// <param name="Tick">The middle of its pilots, on the array's clock.</param>
/// <param name="PeakPart">The largest I or Q, as a share of full scale.</param>
/// <param name="Step">The least change between two samples, which is the converter's step.</param>
internal sealed record HeardFrame(string Name, long Tick, SoundedLink Link, double PeakPart, double ClippedShare, double Step)
{
    /// <summary>Fewer clipped values than this distort a signal by under −40 dB.</summary>
    public const double MostClippedShare = 3e-4;

    public ChannelEstimate Channel => Link.Channel;

    /// <summary>What rounding adds to any signal, within the band.</summary>
    public double RoundingNoise => double.IsFinite(Step) ? Step * Step / 6 / Channel.Grid.SamplesPerChip : 0;

    /// <summary>The silence hardly moves the converter, so it does not show the noise that a signal will meet.</summary>
    public bool IsBelowStep => !double.IsFinite(Step) || Link.NoisePower < FlickerNoise;

    public double NoisePower => IsBelowStep
        ? Math.Clamp(Link.SymbolLevels[0], RoundingNoise, FlickerNoise)
        : Math.Max(Link.NoisePower, 1e-9 * Link.SignalPower);

    // A converter that only flickers between two steps shows up to three times the noise of rounding.
    private double FlickerNoise => 3.2 * RoundingNoise;
}
