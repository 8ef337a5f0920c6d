using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Baseband.Soundings;

namespace NomaTestbed.DeviceDrivers.Link.Diagnosis;

/// <summary>Holds each good sounding of one direction against the one before, and names what has changed.</summary>
/// <param name="ageSeconds">About how old a sounding is while its weights are on the air.</param>
internal sealed class ChannelWatch(Numerology grid, LinkEvents events, bool hasSeveralRadios, double ageSeconds)
{
    // Nulls that fill to −30 dB by the time that they are used.
    private const double NotableStaleness = 1e-3;

    private readonly DelayFinder delays = new(grid);
    private (HeardFrame[] Frames, int PhaseEpoch)? previous;
    private double? previousShare;

    /// <summary>A mute gives the chains new phases, so only frames of one epoch are compared.</summary>
    /// <returns>The change, if it is known, and whether the array's own chains have been blamed for it.</returns>
    public (ChannelChange? Change, bool IsBlamed) Follow(HeardFrame[] frames, int phaseEpoch)
    {
        var (last, lastShare) = (previous, previousShare);
        (previous, previousShare) = ((frames, phaseEpoch), null);
        if (last is not var (before, epoch) || epoch != phaseEpoch)
        {
            return (null, false);
        }

        var change = new ChannelChange(delays, before.Select(heard => heard.Channel), frames.Select(heard => heard.Channel));
        var (share, seconds) = (change.Shares.Average(), (frames[0].Tick - before[0].Tick) / grid.SampleRateHz);
        previousShare = share;
        if (change.FindSlip() is var (chain, samples))
        {
            events.Report(
                new Finding(Cause.SampleSlip, $"Antenna {chain + 1} slipped by {samples:F1} samples against the others, "
                + "with no error from its radio. Start the run again, or raise link.subbands so that the beams follow it."));
            return (change, true);
        }

        var isNotable = share > ChannelChange.Tolerance
            || share * Math.Min(4, Math.Pow(ageSeconds / seconds, 2)) > NotableStaleness;
        var isTurn = isNotable && CanTellTurn(frames, share, isSudden: lastShare < share / 10) && change.IsTurnOfChains();
        if (isTurn && share > ChannelChange.Tolerance)
        {
            events.Report(new Finding(Cause.CoherenceLost, OnTurn(change)));
            return (change, true);
        }

        events.Advise(Cause.CoherenceLost, isTurn ? () => OnTurn(change) : null);
        events.Advise(Cause.Motion, isNotable && !isTurn && !events.Holds(Cause.CoherenceLost) ? () =>
            OnMotion(share, seconds) : null);
        return (change, false);
    }

    // In Clarke's model the share that changes in a short time t is 2·(π·f·t)².
    private static string OnMotion(double share, double seconds) =>
        $"The channel moves, with a Doppler spread of {(share < 0.5 ? "about" : "over")} "
        + $"{Math.Sqrt(share / 2) / (Math.PI * seconds):0.0} Hz, so beams go stale and nulls fill. Lower array.lead_s, "
        + "shorten the cycle with faster meters, or hold the room still.";

    private string OnTurn(ChannelChange change) => $"The antennas' phases moved by {change.Degrees:F0}° between two frames, "
        + $"alike for every user. {FrameJudge.CoherenceAdvice(hasSeveralRadios)}";

    // With few paths, fading looks like a turn of the chains now and then, and one board's chains seldom turn.
    private bool CanTellTurn(HeardFrame[] frames, double share, bool isSudden)
    {
        var tests = ((2 * frames.Length) - 1) * (frames[0].Channel.Chains - 1);
        var isLikely = share > ChannelChange.Tolerance && !events.Holds(Cause.Motion) && (isSudden || hasSeveralRadios);
        return tests >= 9 || (tests >= 3 && isLikely);
    }
}
