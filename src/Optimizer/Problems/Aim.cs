namespace NomaTestbed.Optimizer.Problems;

/// <summary>What a solver is asked to make best. Designs differ in this and in the plans that they may use.</summary>
internal enum Aim
{
    /// <summary>The most bits per joule, within the floors and the power limits.</summary>
    Efficiency,

    /// <summary>The largest sum rate within the power limits, with no floors.</summary>
    SumRate,

    /// <summary>The largest sum rate within the floors and the power limits.</summary>
    SumRateOverFloors,

    /// <summary>The least power that meets the floors, with no power limits.</summary>
    LeastPower,
}

internal static class Aims
{
    public static bool KeepsFloors(this Aim aim) => aim != Aim.SumRate;

    public static bool KeepsPowerLimits(this Aim aim) => aim != Aim.LeastPower;

    /// <summary>Higher is better.</summary>
    public static double Score(this Aim aim, Solution solution) =>
        aim == Aim.Efficiency ? solution.GeeBitsPerJoule
        : aim == Aim.LeastPower ? -solution.TransmitPowerWatts
        : solution.SumRateBitsPerSecond;

    /// <summary>Whether a solution breaks only constraints that this aim ignores.</summary>
    public static bool IsMetBy(this Aim aim, Solution solution)
    {
        var ignored = (aim.KeepsFloors() ? Violations.None : Violations.Floor)
            | (aim.KeepsPowerLimits() ? Violations.None : Violations.PowerLimits);
        return solution.Weights is not null && (solution.Broken & ~ignored) == Violations.None;
    }
}
