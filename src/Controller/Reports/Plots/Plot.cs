using NomaTestbed.Controller.Reports.Tables;

namespace NomaTestbed.Controller.Reports.Plots;

/// <summary>A figure fit for a paper. Series differ in dash and marker as well as colour, so it survives greyscale.</summary>
internal sealed record Plot(string Title, PlotAxis X, PlotAxis Y)
{
    public List<PlotSeries> Series { get; init; } = [];

    public List<ReferenceLine> References { get; init; } = [];

    public IReadOnlyList<PlotMark> Marks { get; init; } = [];

    /// <summary>Marks the figure itself, so that the mark goes wherever the figure is pasted.</summary>
    public required bool Simulated { get; init; }

    /// <summary>
    /// The titles of its panels, which share their scales and one legend. Most plots have one, without a title.
    /// </summary>
    public List<string> Panels() => [.. Series.Select(series => series.Panel).Distinct().DefaultIfEmpty("")];

    public bool CanShow(PlotPoint point) => X.CanShow(point.X) && point.Y is { } y && Y.CanShow(y);

    /// <summary>A whole SVG document. Needs no fonts and no display.</summary>
    public string ToSvg() => PlotRenderer.ToSvg(this);

    /// <summary>A row for each point, in the axes' units. A reference line's row has only the value that it marks.</summary>
    public ReportTable ToTable(string name)
    {
        string[] keys =
            ["series", X.Column, Y.Column, "low_95", "high_95", .. Panels().Count > 1 ? ["panel"] : Array.Empty<string>()];
        var points = Series.SelectMany(series => series.Points.Select(point =>
            new object?[] { series.Name, X.ValueAt(point.X), point.Y, point.Low, point.High, series.Panel }));
        var lines = References.Where(line => line.Name.Length > 0).Select(line => new object?[]
        {
            line.Name, line.IsVertical ? X.ValueAt(line.Value) : null, line.IsVertical ? null : line.Value,
            line.Band?.Low, line.Band?.High, null,
        });
        return new ReportTable(name, Title, [.. keys.Select(key => new TableColumn(key, key))], [.. points, .. lines])
        {
            Simulated = Simulated,
        };
    }
}

/// <summary>Something that happened at or over a stretch of the x axis, such as a fault.</summary>
/// <param name="Label">A letter or two, which the caption or a table explains.</param>
internal sealed record PlotMark(string Label, double From, double To);
