namespace NomaTestbed.DeviceDrivers.Baseband.Soundings;

/// <summary>
/// A sounding frame between one user and the array's chains, in either direction. Powers are digital, and gains are the
/// amplitudes that the senders' pilots arrive with.
/// </summary>
/// <param name="Alignment">Of the frame's first sample.</param>
/// <param name="Blocks">What each block of pilots gives alone.</param>
/// <param name="SignalPower">Of the pilots; like the other powers, the mean over the receivers.</param>
/// <param name="NoisePower">Over the band, from the silence.</param>
/// <param name="SymbolLevels">
/// For each symbol after the chirps, the power over the band that the estimate does not explain.
/// </param>
/// <param name="ExplainedShares">
/// For each chain, the share of its pilots' power above the noise that the estimate explains.
/// </param>
internal sealed record SoundedLink(
    Alignment Alignment,
    ChannelEstimate Channel,
    ChannelEstimate[] Blocks,
    double SignalPower,
    double NoisePower,
    double[] SymbolLevels,
    double[] ExplainedShares)
{
    /// <summary>The pilots stand above anything that noise could have made, with room for the search that found them.</summary>
    public bool IsHeard => Channel.Energy > 1.5 * Channel.ErrorBound || Blocks.Any(block => block.Energy > 2 * block.ErrorBound);
}
