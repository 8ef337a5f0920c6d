using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Designs;

/// <summary>
/// Every design. A new one is a member of <see cref="Design"/>, an <see cref="IDesignSolver"/> and an entry here.
/// </summary>
internal static class DesignCatalog
{
    private static readonly DesignEntry[] Entries =
    [
        Chain(Design.Gee, "gee", Aim.Efficiency),
        Chain(Design.Srm, "srm", Aim.SumRate) with { Fallback = null },
        Chain(Design.Pmin, "pmin", Aim.LeastPower) with { Fallback = null },
        Orthogonal(Design.Zf, "zf", Aim.SumRateOverFloors, sharesTime: false),
        Orthogonal(Design.ZfGee, "zf-gee", Aim.Efficiency, sharesTime: false),
        Orthogonal(Design.Oma, "oma", Aim.Efficiency, sharesTime: true),
        Streams(Design.Sdma, "sdma", PlanFeatures.None),
        Streams(Design.Hybrid, "hybrid", PlanFeatures.Groups),
        Streams(Design.Rsma, "rsma", PlanFeatures.CommonStream),
        Streams(Design.Best, "best", PlanFeatures.Groups | PlanFeatures.CommonStream) with
        {
            Needs = PlanFeatures.None,
            Rivals = [Design.ZfGee, Design.Gee, Design.Sdma, Design.Hybrid, Design.Rsma],
        },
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

    /// <summary>A design's solver, with antenna choice and its rivals around it.</summary>
    public static IDesignSolver Assemble(DesignEntry entry)
    {
        var solver = new AntennaChoice(entry.CreateSolver());
        return entry.Rivals.Count == 0 ? solver : new Contest(solver, [.. entry.Rivals.Select(Of).Select(Rival)]);

        static (DesignEntry, IDesignSolver) Rival(DesignEntry rival) => (rival, Assemble(rival));
    }

    private static DesignEntry Chain(Design design, string name, Aim aim) => new(design, name, aim, () => new ChainDesign())
    {
        IsFromPaper = true,
        MaxLimitedWeights = Problem.MaxWeightsWithAntennaLimit,
    };

    private static DesignEntry Orthogonal(Design design, string name, Aim aim, bool sharesTime) =>
        new(design, name, aim, () => new OrthogonalDesign(sharesTime))
        {
            IsFromPaper = true,
            IsQuick = true,
            IsOffline = sharesTime,
        };

    private static DesignEntry Streams(Design design, string name, PlanFeatures features) =>
        new(design, name, Aim.Efficiency, () => StreamDesign.With(features)) { Needs = features };
}
