using NomaTestbed.Optimizer.Designs;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Reproduction;

/// <summary>A design, and the method that solves it.</summary>
internal sealed record Contender(string Name, Design Design, Method Method = Method.Auto)
{
    public static Contender GeeMax { get; } = new("GEE-Max", Design.Gee);

    public static Contender Sca { get; } = new("SCA", Design.Gee, Method.Sca);

    public static Contender Dinkelbach { get; } = new("Dinkelbach", Design.Gee, Method.Dinkelbach);

    public static Contender Srm { get; } = new("SRM", Design.Srm);

    public static Contender Pmin { get; } = new("P-Min", Design.Pmin);

    public static Contender Zf { get; } = new("ZF at full power", Design.Zf);

    public static Contender ZfGee { get; } = new("ZF at best power", Design.ZfGee);

    public static Contender Oma { get; } = new("Time sharing", Design.Oma);

    /// <summary>Not a design: what none can beat.</summary>
    public static Contender Bound { get; } = new("Dirty-paper bound", Design.Best);

    public SolveOptions Options => new() { Design = Design, Method = Method };

    /// <summary>A design under its name in the catalogue.</summary>
    public static Contender Of(Design design) => new(DesignCatalog.Of(design).Name, design);
}
