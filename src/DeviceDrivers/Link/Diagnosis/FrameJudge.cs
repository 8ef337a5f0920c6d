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

    private double PrefixMicroseconds => 1e6 * frame.Grid.Prefix / frame.Grid.SampleRateHz;

    public static string CoherenceAdvice(bool hasSeveralRadios) => hasSeveralRadios
        ? "Check that the array's radios share one reference."
        : "Check the antennas' cables and connectors, and that nothing else retunes the radio.";

    public static Finding OnBurst(string receiver) =>
        new(Cause.Interference, $"A foreign burst hit the pilots at {receiver}. Choose a quieter array.frequency_hz.");

    /// <summary>What is wrong with one user's frame; null if nothing is.</summary>
    public Finding? Check(HeardFrame heard)
    {
        if (heard.ClippedShare > HeardFrame.MostClippedShare)
        {
            return LinkAdvice.OnClipping(ReceiverOf(heard));
        }

        if (!heard.Link.IsHeard || !double.IsFinite(heard.Step))
        {
            return heard.IsBelowStep ? OnLowGain(heard) : OnUnheard(heard);
        }

        return HasBurst(heard) ? OnBurst(ReceiverOf(heard)) : null;
    }

    /// <summary>What the frames of all the users show together; null if nothing is wrong.</summary>
    public Finding? Check(IReadOnlyList<HeardFrame> frames) =>
        FindStrayChain(frames) ?? FindMissingChain(frames) ?? CompareBlocks(frames);

    // Samples that have slipped by more than a frame leave no trace in it.
    private static Finding? FindMissingChain(IReadOnlyList<HeardFrame> frames)
    {
        var chains = frames[0].Channel.Chains;
        double[] snrs = [.. Enumerable.Range(0, chains).Select(chain =>
            frames.Max(heard => Kernels.Energy(heard.Channel[chain]) / (2 * heard.Channel.ErrorBound / chains)))];
        var (weakest, least) = snrs.Index().MinBy(snr => snr.Item);
        var message = $"Antenna {weakest + 1} is missing from the frame. Its cable is off, or its samples have slipped.";
        return least < 1 && snrs.Average() > LeastContrast ? new(Cause.SampleSlip, message) : null;
    }

    private static bool IsLopsided(SoundedLink link)
    {
        var (first, second) = (link.Blocks[0], link.Blocks[1]);
        return Math.Abs(first.Energy - second.Energy) > (link.Channel.Energy / 2) + (2 * (first.ErrorBound + second.ErrorBound));
    }

    private string ReceiverOf(HeardFrame heard) => isUplink ? $"the array as it listens to {heard.Name}" : heard.Name;

    private Finding OnLowGain(HeardFrame heard) =>
        new(Cause.LowGain, $"The signal hardly moves the converter of {ReceiverOf(heard)}. Raise its receive gain.");

    private Finding OnUnheard(HeardFrame heard) => new(
        Cause.NoPreamble,
        $"The array {(isUplink ? "did not hear" : "was not heard by")} {heard.Name}. Check the cables and gains, or raise "
            + "array.pilot_chips. The radios' frequencies must agree within "
            + $"{PreambleDetector.MostOffsetShare * frame.Grid.BandwidthHz:F0} Hz.");

    // Its pilots are there, but no channel within the prefix explains them to any user.
    private Finding? FindStrayChain(IReadOnlyList<HeardFrame> frames)
    {
        var chains = frames[0].Channel.Chains;
        int[] strays = [.. Enumerable.Range(0, chains).Where(chain =>
            frames.Select(heard => heard.Link.ExplainedShares[chain]).Where(double.IsFinite).DefaultIfEmpty(1).Max() < 0.5)];
        if (strays.Length == 0)
        {
            return null;
        }

        if (frames.All(heard => heard.IsBelowStep))
        {
            return OnLowGain(frames[0]);
        }

        return strays.Length < chains
            ? new(Cause.SampleSlip, $"Antenna {strays[0] + 1} is over {PrefixMicroseconds / 2:0.#} µs out of step with the "
                + "others, with no error from its radio. Start the run again, and check the radios' cables and PPS.")
            : new(Cause.FrequencySelective, $"Most of the signal arrives outside the {PrefixMicroseconds:0.#} µs that a symbol's "
                + "prefix covers. Narrow link.bandwidth_hz, or raise link.subbands: both can lengthen it.");
    }

    private Finding? CompareBlocks(IReadOnlyList<HeardFrame> frames)
    {
        var change = new ChannelChange(
            delays, frames.Select(heard => heard.Link.Blocks[0]), frames.Select(heard => heard.Link.Blocks[1]));
        foreach (var (user, heard) in frames.Index())
        {
            var hasShifted = change.ShiftOf(user) is var (samples, deviation) && Math.Abs(samples) > 0.5 + (4 * deviation);
            if (hasShifted || IsLopsided(heard.Link))
            {
                return LinkAdvice.OnSlip(heard.Name, double.NaN);
            }
        }

        if (change.Shares.Max() <= ChannelChange.Tolerance)
        {
            return null;
        }

        return change.IsTurnOfChains()
            ? new(Cause.CoherenceLost, $"The antennas' phases moved by {change.Degrees:F0}° within one frame. "
                + CoherenceAdvice(hasSeveralRadios))
            : new(Cause.Motion, $"The channel changed by {change.Shares.Max():P0} within one frame, which is too fast for any "
                + "beam. Hold the antennas still, or widen link.bandwidth_hz for shorter frames.");
    }

    // Distortion is the same in every frame, since the pilots are, so each symbol is held against its own past.
    private bool HasBurst(HeardFrame heard)
    {
        double[] levels = [.. heard.Link.SymbolLevels.Select(level => Math.Max(level, 3 * heard.RoundingNoise))];
        if (!usualLevels.TryGetValue(heard.Name, out var usual))
        {
            var leastOfPilots = levels.Where((_, symbol) => !frame.IsSilent(symbol)).Min();
            usual = [.. levels.Select((_, symbol) => frame.IsSilent(symbol) ? levels.Min() : leastOfPilots)];
            usualLevels[heard.Name] = usual;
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
