using NomaTestbed.Controller.Reports.Plots;

namespace NomaTestbed.Controller.Reports.Reproduction;

/// <summary>One figure. Its plot and its CSV come from the same points.</summary>
/// <param name="Name">Of its files, without an extension.</param>
internal sealed record Figure(string Name, string Title, Variable X, Variable Y, List<PlotSeries> Series, string Caption)
{
    public List<ReferenceLine> References { get; init; } = [];

    public string FileName => $"{Name}.svg";

    public Plot Plot => new(Title, X.Axis, Y.Axis) { Series = Series, References = References, Simulated = true };

    public Sheet Sheet => new(
        Name,
        ["series", X.Column, Y.Column, "low_95", "high_95"],
        Series.SelectMany(series =>
            series.Points.Select(point => new object?[] { series.Name, point.X, point.Y, point.Low, point.High })));
}
