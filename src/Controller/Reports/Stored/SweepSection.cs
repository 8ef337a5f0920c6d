using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Sweeps;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Vocabulary;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>The findings of <c>noma sweep</c>. One key runs along the plots, and the others name the curves.</summary>
internal sealed class SweepSection
{
    private const int MostCurvesInAPlot = 6;
    private const int MostPlotGroups = 8;
    private const double LogarithmicSpan = 15;

    private readonly SweepResult result;
    private readonly SweepAxis along;
    private readonly PlotAxis x;
    private readonly Dictionary<string, double> positions;

    private SweepSection(SweepResult result)
    {
        this.result = result;
        along = result.Axes.MaxBy(axis => (axis.Values.Count > 1, Place(axis).Axis.Categories is null))!;
        (x, var places) = Place(along);
        positions = along.Values.Zip(places).ToDictionary();
    }

    public static void Write(HtmlPage page, SweepResult result)
    {
        page.Verdict(Tone.Neutral, SweepPlan.Kind, result.Headline, result.Notes).Heading("Predicted against measured");
        new SweepSection(result).WritePlots(page);
        page.Heading("Every point").Table([.. Columns(result), "runs"], Rows(result).Zip(result.Points, WithRuns));

        static IEnumerable<string> WithRuns(IEnumerable<string> row, SweepPoint point) =>
            row.Append(string.Join(' ', point.Runs));
    }

    public static IEnumerable<string> Columns(SweepResult result) =>
        [.. result.Axes.Select(axis => axis.Key), "sent", "measured draw", "predicted GEE", "measured GEE (95 %)", "floors met"];

    public static IEnumerable<IEnumerable<string>> Rows(SweepResult result) => result.Points.Select(Row);

    private static IEnumerable<string> Row(SweepPoint point) =>
    [
        .. point.Values.Values,
        point.TransmitPowerWatts is null ? "nothing" : Watts(point.TransmitPowerWatts),
        Watts(point.MeasuredPowerWatts),
        point.PredictedGeeBitsPerJoule is null ? "none" : Gee(point.PredictedGeeBitsPerJoule),
        Gee(point.MeasuredGeeBitsPerJoule) + Spread(point),
        Percent(point.FloorsMet),
    ];

    private static string Spread(SweepPoint point) => point.MeasuredGee() is { Value: > 0, High: { } high } gee
        ? $" ± {((high / gee.Value) - 1) * 100:0.0} %"
        : "";

    // Values may carry units, such as 100 mW, and the first kind of unit that reads them all gives their numbers.
    private static (PlotAxis Axis, IEnumerable<double> Places) Place(SweepAxis axis)
    {
        foreach (var unit in Enum.GetValues<Unit>().OrderBy(unit => unit is not (Unit.None or Unit.Decibels)))
        {
            try
            {
                double[] numbers = [.. axis.Values.Select(value => Quantity.Parse(value, unit))];
                var isWide = numbers.Min() > 0 && numbers.Max() > LogarithmicSpan * numbers.Min();
                var scale = new PlotAxis(axis.Key, unit == Unit.Decibels ? "dB" : null)
                {
                    Logarithmic = isWide && unit != Unit.Decibels,
                    WholeNumbers = numbers.All(double.IsInteger),
                };
                return (scale, numbers);
            }
            catch (FormatException)
            {
                // Not this unit.
            }
        }

        return (new PlotAxis(axis.Key) { Categories = axis.Values }, axis.Values.Select((_, index) => (double)index));
    }

    private void WritePlots(HtmlPage page)
    {
        var groups = result.Points.GroupBy(CurveName).Chunk(MostCurvesInAPlot).ToList();
        foreach (var curves in groups.Take(MostPlotGroups))
        {
            page.Figure(
                    Plot(curves, "GEE", "bit/J", point => point.MeasuredGee(), point => point.PredictedGeeBitsPerJoule),
                    "Markers are measured, with 95 % intervals. The plain line of the same colour is predicted.")
                .Figure(
                    Plot(curves, "Draw", "W", point => Alone(point.MeasuredPowerWatts), point => point.PredictedPowerWatts),
                    "Markers are measured. The plain line of the same colour is predicted.")
                .Figure(Plot(curves, "Sum rate", "bit/s", point => Alone(point.MeasuredRateBitsPerSecond)), "From the SINRs.")
                .Figure(Plot(curves, "Floors met", "%", point => Alone(100 * point.FloorsMet)), "By every user at once.");
        }

        if (groups.Count > MostPlotGroups)
        {
            page.Paragraph($"Only the first {MostPlotGroups * MostCurvesInAPlot} curves are plotted. The table has them all.");
        }

        static Estimate? Alone(double? value) => value is { } known ? new Estimate(known) : null;
    }

    private double Position(SweepPoint point) => positions[point.Values[along.Key]];

    private string CurveName(SweepPoint point) => string.Join(", ", point.Values
        .Where(value => value.Key != along.Key)
        .Select(value => value.Key == SweepAxis.DesignKey ? value.Value : $"{value.Key.Split('.')[^1]} {value.Value}"));

    private Plot Plot(
        IGrouping<string, SweepPoint>[] curves,
        string figure,
        string unitName,
        Func<SweepPoint, Estimate?> measured,
        Func<SweepPoint, double?>? predicted = null)
    {
        var values = curves.SelectMany(curve => curve).Select(point => measured(point)?.Value ?? predicted?.Invoke(point) ?? 0);
        var unit = unitName == "%" ? new ScaledUnit(unitName, 1) : ScaledUnit.For(unitName, values);
        var y = unitName == "%" ? unit.Axis(figure) with { Minimum = -3, Maximum = 103 } : unit.Axis(figure);
        var plot = new Plot(figure, x, y) { Simulated = result.Simulated };
        foreach (var (style, curve) in curves.Index())
        {
            var points = curve.OrderBy(Position).ToList();
            var markers = points.Select(point => unit.Point(Position(point), measured(point)));
            var kind = predicted is null && x.Categories is null ? SeriesKind.LineWithMarkers : SeriesKind.Scatter;
            plot.Series.Add(new($"{curve.Key} measured".Trim(), markers, kind) { Style = style });
            if (predicted is not null)
            {
                var line = points.Select(point => unit.Point(Position(point), predicted(point)));
                plot.Series.Add(new($"{curve.Key} predicted".Trim(), line, SeriesKind.Line) { Style = style });
            }
        }

        return plot;
    }
}
