namespace NomaTestbed.DeviceDrivers.Capabilities;

/// <summary>What an array that sees its own samples can tell about a sounding, beyond the channel.</summary>
/// <param name="SubbandsNeeded">The fewest with which the beams follow the echoes.</param>
/// <param name="ReceiveFullScaleWatts">The received power that fills a converter, in the watts of the sounding.</param>
/// <param name="LongestStall">
/// The longest time so far for which nothing tended the transmitters; null on a virtual radio that waits for the computer.
/// </param>
internal sealed record RadioSurvey(
    IReadOnlyList<ReceiverSurvey> Users, int SubbandsNeeded, double ReceiveFullScaleWatts, TimeSpan? LongestStall);

/// <param name="ClippedShare">Of the pilots' samples.</param>
/// <param name="IsBelowStep">The noise hardly moves the converter, so rounding limits the SINR.</param>
/// <param name="MayBeLeakage">It is no stronger than what leaks across a board; null on a radio of its own.</param>
internal sealed record ReceiverSurvey(
    double DelaySpreadSeconds, double FrequencyOffsetHz, double ClippedShare, bool IsBelowStep, bool? MayBeLeakage);
