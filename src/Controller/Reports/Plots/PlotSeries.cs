using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Reports.Plots;

internal enum SeriesKind
{
    /// <summary>Markers joined by a line, with intervals as bars.</summary>
    LineWithMarkers,

    /// <summary>A line, with intervals as a band.</summary>
    Line,

    /// <summary>Markers alone, with intervals as bars.</summary>
    Scatter,

    /// <summary>A thin, pale line that gives way to the others. Between categories, which no line joins, crosses.</summary>
    Faint,
}

/// <param name="Name">Its entry in the legend; empty for none.</param>
internal sealed record PlotSeries(string Name, IEnumerable<PlotPoint> Points, SeriesKind Kind = SeriesKind.LineWithMarkers)
{
    /// <summary>Which colour, dash and marker, from 0, to keep a design's look across figures. Null counts up.</summary>
    public int? Style { get; init; }

    /// <summary>The title of the panel that it is drawn in. Series of one name share their entry in the legend.</summary>
    public string Panel { get; init; } = "";

    /// <summary>False for a series that the caption explains. It keeps its name in the CSV.</summary>
    public bool IsInLegend { get; init; } = true;
}

/// <param name="Y">Null leaves a gap in the line.</param>
internal readonly record struct PlotPoint(double X, double? Y, double? Low = null, double? High = null)
{
    public static PlotPoint At(double x, Estimate? y) => new(x, y?.Value, y?.Low, y?.High);
}
