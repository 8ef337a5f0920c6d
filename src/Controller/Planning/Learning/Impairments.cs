namespace NomaTestbed.Controller.Planning.Learning;

/// <summary>What stands between a channel and the SINRs that are measured on it, as one vector of unknowns.</summary>
internal sealed class Impairments(double[] values)
{
    public const int GainIndex = 0;
    public const int ResidueIndex = 1;

    public double[] Values => values;

    /// <summary>The power that arrives over the power that the channel promises.</summary>
    public double Gain => values[GainIndex];

    /// <summary>The share of a cancelled stream's power that is left.</summary>
    public double Residue => values[ResidueIndex];

    public static int CountFor(int users) => ErrorIndex(users);

    public static int ErrorIndex(int user) => 2 + (2 * user);

    public static int DistortionIndex(int user) => 3 + (2 * user);

    /// <summary>The residue and the distortions, which a good bench lacks.</summary>
    public static bool IsUsuallyZero(int index) => index % 2 == 1;

    /// <summary>The error variance of a user's channel over its mean gain.</summary>
    public double ErrorShare(int user) => values[ErrorIndex(user)];

    /// <summary>The share of all that a user receives that turns into noise.</summary>
    public double Distortion(int user) => values[DistortionIndex(user)];
}
