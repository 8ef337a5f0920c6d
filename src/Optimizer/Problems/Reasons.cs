namespace NomaTestbed.Optimizer.Problems;

/// <summary>Why a solve has no answer. They are constants, so that saying so allocates nothing.</summary>
internal static class Reasons
{
    public const string FloorsDoNotFit = "The floors do not fit the power limits.";

    public const string FloorOnSilentUser = "A user whose channel is zero has a floor above zero, which no power can meet.";

    public const string OutOfTime = "The deadline passed before any weights met the constraints.";

    public const string OutOfPrecision = "No weights were found that meet the constraints within double precision.";

    public const string CannotCarry = "The array cannot carry this design's plans.";

    public const string TooFewAntennas = "There are more users than antennas, so zero-forcing cannot null them all.";

    public const string RankDeficient =
        "The channel is rank-deficient: a user's row is zero or a mix of the others', so zero-forcing cannot separate them.";
}
