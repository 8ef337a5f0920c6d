using NomaTestbed.Controller.Statistics;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace NomaTestbed.Controller.Reports.Plots;

/// <summary>Draws a <see cref="Plot"/> with OxyPlot.</summary>
internal static class PlotRenderer
{
    private const int Width = 640;
    private const int HeightWithoutLegend = 390;
    private const int LegendRowHeight = 20;
    private const int MostMarkersOnALine = 40;
    private static readonly OxyColor ReferenceColour = OxyColor.FromRgb(70, 70, 70);
    private static readonly double[]?[] ReferenceDashes = [[6, 4], null, [1.5, 3], [10, 3, 2, 3]];

    public static string ToSvg(Plot plot)
    {
        // Each series is read several times.
        plot = plot with { Series = [.. plot.Series.Select(series => series with { Points = [.. series.Points] })] };
        var model = Frame(plot);
        var x = AxisBuilder.Build(plot.X, AxisPosition.Bottom, Extent(plot, ofX: true));
        var y = AxisBuilder.Build(plot.Y, AxisPosition.Left, Extent(plot, ofX: false));
        model.Axes.Add(x);
        model.Axes.Add(y);
        foreach (var (index, series) in plot.Series.Index())
        {
            var style = SeriesStyle.Number(series.Style ?? index);
            model.Series.Add(Intervals(plot, series, style, y));
            model.Series.Add(Curve(plot, series, style));
        }

        foreach (var (index, reference) in plot.References.Index())
        {
            AddReference(model, reference, ReferenceDashes[index % ReferenceDashes.Length], x, y);
        }

        var height = HeightWithoutLegend + (LegendRowHeight * LegendRows(model));
        var exporter = new SvgExporter
        {
            Width = Width,
            Height = height,
            TextMeasurer = new RoomyTextMeasurer(),

            // Inkscape and librsvg, which take figures into LaTeX, ignore SVG's baseline attribute.
            UseVerticalTextAlignmentWorkaround = true,
        };
        return WithViewBox(exporter.ExportToString(model), height);
    }

    private static PlotModel Frame(Plot plot) => new()
    {
        Title = plot.Title.Length == 0 ? null : PlotText.Printable(plot.Title),
        TitleFontSize = 15,
        ClipTitle = false,
        Subtitle = plot.Simulated ? "SIMULATED" : null,
        SubtitleFontSize = 11,
        SubtitleFontWeight = FontWeights.Bold,
        SubtitleColor = OxyColor.FromRgb(160, 70, 0),
        DefaultFont = "Helvetica, Arial, sans-serif",
        DefaultFontSize = 13,
        Background = OxyColors.White,
        Padding = new OxyThickness(10, 10, 18, 6),
        Legends =
        {
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.BottomCenter,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendSymbolLength = 36,
                LegendItemSpacing = 18,
                LegendLineSpacing = 3,
                LegendMargin = 2,
                LegendFontSize = 12,
            },
        },
    };

    // A guess that only sizes the page: the legend wraps by itself, and takes what it needs from the plot area.
    private static int LegendRows(PlotModel model)
    {
        var entriesWidth = model.Series.Sum(series => series.Title is null ? 0 : 60 + (6.5 * series.Title.Length));
        return (int)Math.Ceiling(entriesWidth / (Width - 160));
    }

    private static IEnumerable<double> Extent(Plot plot, bool ofX)
    {
        var points = plot.Series.SelectMany(series => series.Points).Where(point => IsShown(plot, point));
        var data = points.SelectMany(point => ofX ? [point.X] : new[] { point.Y, point.Low, point.High }.OfType<double>());
        return data.Concat(plot.References.Where(line => line.IsVertical == ofX).Select(line => line.Value));
    }

    private static bool IsShown(Plot plot, PlotPoint point) => plot.X.CanShow(point.X) && point.Y is { } y && plot.Y.CanShow(y);

    private static LineSeries Curve(Plot plot, PlotSeries series, SeriesStyle style)
    {
        var isCrowded = series.Points.Count() > MostMarkersOnALine;
        var curve = new LineSeries
        {
            Title = series.Name.Length == 0 ? null : PlotText.Printable(series.Name),
            Color = series.Kind == SeriesKind.Scatter ? OxyColors.Transparent : style.Colour,
            StrokeThickness = 1.7,
            Dashes = style.Dashes,
            LineJoin = LineJoin.Round,
            MarkerType = series.Kind == SeriesKind.Line ? MarkerType.None : style.Marker,
            MarkerSize = (isCrowded ? 2 : 3.2) + (style.IsFilled ? 0 : 0.8),
            MarkerFill = style.Fill,
            MarkerStroke = style.Colour,
            MarkerStrokeThickness = 1.2,
        };
        curve.Points.AddRange(
            series.Points.Select(point => IsShown(plot, point) ? new DataPoint(point.X, point.Y!.Value) : DataPoint.Undefined));
        return curve;
    }

    private static LineSeries Intervals(Plot plot, PlotSeries series, SeriesStyle style, Axis y)
    {
        // An interval that is open on one side, or reaches below a logarithmic axis, runs to the frame.
        var spans = series.Points
            .Where(point => IsShown(plot, point) && (point.Low ?? point.High) is not null)
            .Select(point => (Low: End(point.X, point.Low, y.Minimum), High: End(point.X, point.High, y.Maximum)))
            .ToList();
        if (series.Kind == SeriesKind.Line && spans.Count > 1)
        {
            var band = new AreaSeries { Color = OxyColors.Transparent, Fill = OxyColor.FromAColor(45, style.Colour) };
            band.Points.AddRange(spans.Select(span => span.Low));
            band.Points2.AddRange(spans.Select(span => span.High));
            return band;
        }

        var bars = new LineSeries { Color = style.Colour, StrokeThickness = 1 };
        bars.Points.AddRange(spans.SelectMany(span => new[] { span.Low, span.High, DataPoint.Undefined }));
        return bars;

        DataPoint End(double x, double? end, double frame) => new(x, end is { } value && plot.Y.CanShow(value) ? value : frame);
    }

    private static void AddReference(PlotModel model, ReferenceLine reference, double[]? dashes, Axis x, Axis y)
    {
        var title = reference.Name.Length == 0 ? null : PlotText.Printable(reference.Name);
        var line = new LineSeries { Title = title, Color = ReferenceColour, StrokeThickness = 1, Dashes = dashes };
        line.Points.Add(reference.IsVertical ? new(reference.Value, y.Minimum) : new(x.Minimum, reference.Value));
        line.Points.Add(reference.IsVertical ? new(reference.Value, y.Maximum) : new(x.Maximum, reference.Value));
        model.Series.Add(line);
        if (reference.Band is var (low, high))
        {
            model.Annotations.Add(new RectangleAnnotation
            {
                Layer = AnnotationLayer.BelowSeries,
                Fill = OxyColor.FromAColor(28, OxyColors.Black),
                MinimumX = reference.IsVertical ? Math.Max(low, x.Minimum) : x.Minimum,
                MaximumX = reference.IsVertical ? Math.Min(high, x.Maximum) : x.Maximum,
                MinimumY = reference.IsVertical ? y.Minimum : Math.Max(low, y.Minimum),
                MaximumY = reference.IsVertical ? y.Maximum : Math.Min(high, y.Maximum),
            });
        }
    }

    // OxyPlot writes a fixed size only, and a page could not scale the figure without a view box.
    private static string WithViewBox(string document, int height)
    {
        const string Opening = "<svg ";
        var attributes = document[(document.IndexOf(Opening, StringComparison.Ordinal) + Opening.Length)..];
        return $"{Opening}viewBox=\"0 0 {Width} {height}\" {attributes}\n";
    }
}
