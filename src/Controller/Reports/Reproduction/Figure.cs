using NomaTestbed.Controller.Reports.Plots;

namespace NomaTestbed.Controller.Reports.Reproduction;

/// <summary>One figure of a reproduction, which is always simulated.</summary>
/// <param name="Name">Of its files, without an extension.</param>
internal sealed record Figure(string Name, string Title, PlotAxis X, PlotAxis Y, List<PlotSeries> Series, string Caption)
{
    public List<ReferenceLine> References { get; init; } = [];

    public Plot Plot => new(Title, X, Y) { Series = Series, References = References, Simulated = true };
}
