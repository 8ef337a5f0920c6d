using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Baseband.Soundings;

namespace NomaTestbed.DeviceDrivers.Link.Diagnosis;

/// <summary>Finds the soundings of one direction that are damaged in themselves, and would give wrong weights.</summary>
internal sealed class FrameJudge(SoundingFrame frame, bool isUplink, bool hasSeveralRadios)
{
    // A symbol's level varies by a tenth. One that stays up is the new usual after a few frames.
    private const double MostRise = 3;
    private const double UsualRise = 2;

    // As a share of the signal: less does the estimate no harm.
    private const double LeastDamage = 0.005;

    // An antenna counts as missing only where the others stand this far above the level that noise could reach.
    private const double LeastContrast = 100;

    private readonly DelayFinder delays = new(frame.Grid);
    private readonly Dictionary<string, double[]> usualLevels = [];

    public static string CoherenceAdvice(bool hasSeveralRadios) => hasSeveralRadios
        ? "Check that the array's radios share one reference."
        : "Check the antennas' cables and connectors, and that nothing else retunes the radio.";

    /// <summary>What is wrong with one user's frame; null if nothing is.</summary>
    public Finding? Check(HeardFrame heard)
    {
        var receiver = isUplink ? $"the array, listening to {heard.Name}," : heard.Name;
        if (heard.ClippedShare > HeardFrame.MostClippedShare)
        {
            return LinkAdvice.OnClipping(receiver);
        }

        if (!heard.Link.IsHeard)
        {
            return heard.IsBelowStep
                ? new(Cause.LowGain, $"The samples of {receiver} hardly move its converter. Raise its receive gain.")
                : new(Cause.NoPreamble, (isUplink
                    ? $"The array did not hear {heard.Name}. "
                    : $"The array was not heard by {heard.Name}. ")
                    + "Check the cables and gains, or raise array.pilot_chips. The radios' frequencies must agree within "
                    + $"{PreambleDetector.MostOffsetShare * frame.Grid.BandwidthHz:F0} Hz.");
        }

        return HasBurst(heard)
            ? new(Cause.Interference,
                $"A foreign burst hit the pilots at {receiver.TrimEnd(',')}. Choose a quieter array.frequency_hz.")
            : null;
    }

    /// <summary>What the frames of all the users show together; null if nothing is wrong.</summary>
    public Finding? Check(IReadOnlyList<HeardFrame> frames) => FindStrayChain(frames) ?? CompareBlocks(frames);

    private static Finding? FindStrayChain(IReadOnlyList<HeardFrame> frames)
    {
        var chains = Enumerable.Range(0, frames[0].Channel.Chains).ToArray();
        int[] unexplained = [.. chains.Where(chain => frames.Select(heard => heard.Link.ExplainedShares[chain])
            .Where(double.IsFinite).DefaultIfEmpty(1).Max() < 0.5)];
        if (unexplained.Length > 0)
        {
            var prefixMicroseconds = 1e6 * frames[0].Channel.Grid.Prefix / frames[0].Channel.Grid.SampleRateHz;
            return unexplained.Length < chains.Length
                ? new(Cause.SampleSlip,
                    $"Antenna {unexplained[0] + 1} is over {prefixMicroseconds / 2:G2} µs out of step with the "
                    + "others, with no error from its radio. Start the run again, and check the radios' cables and PPS.")
                : new(Cause.FrequencySelective,
                    $"Most of the signal arrives outside the {prefixMicroseconds:G2} µs that a symbol's "
                    + "prefix covers. Narrow link.bandwidth_hz, or raise link.subbands: both can lengthen it.");
        }

        // Samples that have slipped by more than a frame leave no trace in it.
        double[] snrs = [.. chains.Select(chain =>
            frames.Max(heard => Kernels.Energy(heard.Channel[chain]) / (2 * heard.Channel.ErrorBound / chains.Length)))];
        var (weakest, least) = snrs.Index().MinBy(snr => snr.Item);
        return least < 1 && snrs.Average() > LeastContrast
            ? new(Cause.SampleSlip,
                $"Antenna {weakest + 1} is missing from the frame. Its cable is off, or its samples have slipped.")
            : null;
    }

    private Finding? CompareBlocks(IReadOnlyList<HeardFrame> frames)
    {
        var change = new ChannelChange(
            delays, frames.Select(heard => heard.Link.Blocks[0]), frames.Select(heard => heard.Link.Blocks[1]));
        for (var user = 0; user < frames.Count; user++)
        {
            var isLopsided = frames[user].Link.Blocks is [var first, var second]
                && Math.Abs(first.Energy - second.Energy) > (0.5 * frames[user].Channel.Energy)
                + (2 * (first.ErrorBound + second.ErrorBound));
            if (isLopsided || (change.ShiftOf(user) is var (samples, deviation) && Math.Abs(samples) > 0.5 + (4 * deviation)))
            {
                return new(Cause.SampleSlip, $"The samples of {frames[user].Name} slipped within a frame, with no error from the "
                    + "radio. Check its cable, and lower the sample rate.");
            }
        }

        if (change.Shares.Max() <= ChannelChange.Tolerance)
        {
            return null;
        }

        return change.IsTurnOfChains()
            ? new(Cause.CoherenceLost,
                $"The antennas' phases moved by {change.Degrees:F0}° within one frame. {CoherenceAdvice(hasSeveralRadios)}")
            : new(Cause.Motion,
                $"The channel changed by {change.Shares.Max():P0} within one frame, which is too fast for any beam. "
                + "Hold the antennas still, or widen link.bandwidth_hz for shorter frames.");
    }

    // Distortion is the same in every frame, since the pilots are, so each symbol is held against its own past.
    private bool HasBurst(HeardFrame heard)
    {
        double[] levels = [.. heard.Link.SymbolLevels.Select(level => Math.Max(level, 3 * heard.RoundingNoise))];
        if (!usualLevels.TryGetValue(heard.Name, out var usual))
        {
            var leastOfPilots = levels.Where((_, symbol) => !frame.IsSilent(symbol)).Min();
            usualLevels[heard.Name] = usual =
                [.. levels.Select((_, symbol) => frame.IsSilent(symbol) ? levels.Min() : leastOfPilots)];
        }

        var hasBurst = false;
        for (var symbol = 0; symbol < levels.Length; symbol++)
        {
            var harmless = (frame.IsSilent(symbol) ? 1e-6 : LeastDamage) * heard.Link.SignalPower;
            hasBurst |= levels[symbol] > (MostRise * usual[symbol]) + harmless;
            usual[symbol] = Math.Min(levels[symbol], (UsualRise * usual[symbol]) + harmless);
        }

        return hasBurst;
    }
}
