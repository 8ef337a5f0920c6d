using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Designs;

/// <summary>Every design. A new one is a member of <see cref="Design"/>, an <see cref="IDesignSolver"/> and an entry here.</summary>
internal static class DesignCatalog
{
    private static readonly DesignEntry[] Entries =
    [
        Chain(Design.Gee, "gee", Aim.Efficiency),
        Chain(Design.Srm, "srm", Aim.SumRate) with { Fallback = null },
        Chain(Design.Pmin, "pmin", Aim.LeastPower) with { Fallback = null },
        new(Design.Zf, "zf", Aim.SumRateOverFloors, () => new OrthogonalDesign(sharesTime: false)) { IsFromPaper = true },
        new(Design.ZfGee, "zf-gee", Aim.Efficiency, () => new OrthogonalDesign(sharesTime: false)) { IsFromPaper = true },
        new(Design.Oma, "oma", Aim.Efficiency, () => new OrthogonalDesign(sharesTime: true))
        {
            IsFromPaper = true,
            IsOffline = true,
        },
        new(Design.Sdma, "sdma", Aim.Efficiency, () => new OrthogonalDesign(sharesTime: false)),
        new(Design.Hybrid, "hybrid", Aim.Efficiency, () => new ChainDesign()) { Needs = PlanFeatures.Groups },
        new(Design.Rsma, "rsma", Aim.Efficiency, () => new OrthogonalDesign(sharesTime: false)) { Needs = PlanFeatures.CommonStream },
        new(Design.Best, "best", Aim.Efficiency, () => new ChainDesign()),
    ];

    public static IReadOnlyList<DesignEntry> All => Entries;

    /// <exception cref="ArgumentOutOfRangeException">The value names no design.</exception>
    public static DesignEntry Of(Design design)
    {
        foreach (var entry in Entries)
        {
            if (entry.Design == design)
            {
                return entry;
            }
        }

        throw new ArgumentOutOfRangeException(nameof(design), design, "There is no such design.");
    }

    /// <summary>Null when no design has this name, in any letter case.</summary>
    public static DesignEntry? Named(string name) =>
        Array.Find(Entries, entry => entry.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    private static DesignEntry Chain(Design design, string name, Aim aim) =>
        new(design, name, aim, () => new ChainDesign()) { IsFromPaper = true, MaxLimitedWeights = Problem.MaxWeightsWithAntennaLimit };
}
