using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace NomaTestbed.Controller.Reports.Plots;

/// <summary>One panel of a <see cref="Plot"/>, as OxyPlot draws it. Its axes span the data of every panel.</summary>
internal static class PlotPanel
{
    private const int MostMarkersOnALine = 40;
    private const double AxisRoom = 80;
    private const double YAxisLength = 210;
    private const double MarkRoom = 0.12;
    private static readonly OxyColor ReferenceColour = OxyColor.FromRgb(70, 70, 70);
    private static readonly OxyColor MarkColour = OxyColor.FromRgb(168, 39, 28);
    private static readonly double[]?[] ReferenceDashes = [[6, 4], null, [1.5, 3], [10, 3, 2, 3]];

    /// <summary>About how long the x axis is in a panel of this width.</summary>
    public static double AxisLength(double panelWidth) => panelWidth - AxisRoom;

    public static PlotModel Build(Plot plot, string title, double width)
    {
        var x = AxisBuilder.Build(plot.X, AxisPosition.Bottom, Extent(plot, ofX: true), AxisLength(width));
        var y = AxisBuilder.Build(plot.Y, AxisPosition.Left, Extent(plot, ofX: false), YAxisLength);
        y.Maximum += plot.Marks.Count > 0 ? MarkRoom * (y.Maximum - y.Minimum) : 0;
        var model = new PlotModel
        {
            Title = title.Length == 0 ? null : PlotText.Fitted(title, AxisLength(width) + 20),
            TitleFontSize = PlotText.FontSize,
            TitleFontWeight = FontWeights.Normal,
            TitlePadding = 2,
            ClipTitle = false,
            DefaultFont = PlotText.Font,
            DefaultFontSize = PlotText.FontSize,
            Padding = new OxyThickness(8, 2, 14, 8),
            Axes = { x, y },
        };
        var own = plot.Series.Index().Where(series => series.Item.Panel == title);
        foreach (var (index, series) in own)
        {
            var style = SeriesStyle.Number(series.Style ?? index);
            model.Series.Add(Intervals(plot, series, style, y));
            model.Series.Add(Curve(plot, series, style));
        }

        foreach (var (index, reference) in plot.References.Index())
        {
            AddReference(model, reference, ReferenceDashes[index % ReferenceDashes.Length], x, y);
        }

        AddMarks(model, plot.Marks, x, y, AxisLength(width));
        return model;
    }

    private static IEnumerable<double> Extent(Plot plot, bool ofX)
    {
        var points = plot.Series.SelectMany(series => series.Points).Where(plot.CanShow);
        var data = points.SelectMany(point => ofX ? [point.X] : new[] { point.Y, point.Low, point.High }.OfType<double>());
        var marks = plot.Marks.Where(_ => ofX).SelectMany(mark => new[] { mark.From, mark.To });
        return data.Concat(marks).Concat(plot.References.Where(line => line.IsVertical == ofX).Select(line => line.Value));
    }

    private static LineSeries Curve(Plot plot, PlotSeries series, SeriesStyle style)
    {
        var isCrowded = series.Points.Count() > MostMarkersOnALine;
        var isCross = series.Kind == SeriesKind.Faint && plot.X.Categories is not null;
        var curve = new LineSeries
        {
            Title = series.Name.Length == 0 || !series.IsInLegend ? null : series.Name,
            Color = series.Kind switch
            {
                _ when series.Kind == SeriesKind.Scatter || isCross => OxyColors.Transparent,
                SeriesKind.Faint => OxyColor.FromAColor(190, style.Colour),
                _ => style.Colour,
            },
            StrokeThickness = series.Kind == SeriesKind.Faint ? 0.9 : 1.7,
            Dashes = style.Dashes,
            LineJoin = LineJoin.Round,
            MarkerType = isCross ? MarkerType.Cross : series.Kind is SeriesKind.Line or SeriesKind.Faint
                ? MarkerType.None
                : style.Marker,
            MarkerSize = (isCrowded ? 1.8 : 3.4) + (style.IsFilled ? 0 : isCrowded ? 0.6 : 1.2),
            MarkerFill = style.Fill,
            MarkerStroke = style.Colour,
            MarkerStrokeThickness = isCrowded ? 0.8 : 1.2,
        };
        curve.Points.AddRange(
            series.Points.Select(point => plot.CanShow(point) ? new DataPoint(point.X, point.Y!.Value) : DataPoint.Undefined));
        return curve;
    }

    private static LineSeries Intervals(Plot plot, PlotSeries series, SeriesStyle style, Axis y)
    {
        // An interval that is open on one side, or reaches below a logarithmic axis, runs to the frame.
        var spans = series.Points
            .Where(point => plot.CanShow(point) && (point.Low ?? point.High) is not null)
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
        var title = reference.Name.Length == 0 ? null : reference.Name;
        var line = new LineSeries { Title = title, Color = ReferenceColour, StrokeThickness = 1, Dashes = dashes };
        line.Points.Add(reference.IsVertical ? new(reference.Value, y.Minimum) : new(x.Minimum, reference.Value));
        line.Points.Add(reference.IsVertical ? new(reference.Value, y.Maximum) : new(x.Maximum, reference.Value));
        model.Series.Add(line);
        if (reference.Band is var (low, high))
        {
            model.Annotations.Add(reference.IsVertical
                ? Shade(OxyColors.Black, Math.Max(low, x.Minimum), Math.Min(high, x.Maximum), y.Minimum, y.Maximum)
                : Shade(OxyColors.Black, x.Minimum, x.Maximum, Math.Max(low, y.Minimum), Math.Min(high, y.Maximum)));
        }
    }

    // Labels that would overlap are stacked, as far as there is room.
    private static void AddMarks(PlotModel model, IEnumerable<PlotMark> marks, Axis x, Axis y, double lengthPixels)
    {
        var labelSpan = 1.4 * PlotText.FontSize * (x.Maximum - x.Minimum) / lengthPixels;
        double[] takenUntil = [double.MinValue, double.MinValue, double.MinValue];
        foreach (var mark in marks.OrderBy(mark => mark.From))
        {
            model.Annotations.Add(Shade(MarkColour, mark.From, mark.To, y.Minimum, y.Maximum));
            model.Series.Add(new LineSeries
            {
                Color = MarkColour,
                StrokeThickness = 1,
                Points = { new(mark.From, y.Minimum), new(mark.From, y.Maximum) },
            });
            if (Array.FindIndex(takenUntil, end => end <= mark.From) is >= 0 and var row)
            {
                takenUntil[row] = mark.From + labelSpan;
                model.Annotations.Add(MarkLabel(mark, row, y));
            }
        }
    }

    private static TextAnnotation MarkLabel(PlotMark mark, int row, Axis y) => new()
    {
        Text = mark.Label,
        TextPosition = new(mark.From, y.Maximum),
        Offset = new(0, 2 + (row * (PlotText.FontSize + 3))),
        TextVerticalAlignment = VerticalAlignment.Top,
        TextColor = OxyColors.White,
        FontWeight = FontWeights.Bold,
        FontSize = PlotText.FontSize - 1,
        Background = MarkColour,
        Padding = new OxyThickness(3, 0, 3, 3),
        StrokeThickness = 0,
    };

    private static RectangleAnnotation Shade(OxyColor colour, double left, double right, double bottom, double top) => new()
    {
        Layer = AnnotationLayer.BelowSeries,
        Fill = OxyColor.FromAColor(28, colour),
        MinimumX = left,
        MaximumX = right,
        MinimumY = bottom,
        MaximumY = top,
    };
}
