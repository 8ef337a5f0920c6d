using NomaTestbed.Controller.Experiments.Sweeps;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>
/// Lays out a sweep. The key with the most numbers runs along x, the designs are the curves, and the other keys make panels.
/// A curve has the same look in every panel and figure.
/// </summary>
internal sealed class SweepPlots
{
    public const int MostPanels = 12;

    private const int MostCurvesInAPanel = 7;

    // In the width of one category, how far its curves' markers are spread so that none hides another.
    private const double Spread = 0.6;

    private readonly SweepResult result;
    private readonly SweptKey along;
    private readonly SweptKey? curves;
    private readonly List<IGrouping<string, SweepPoint>> panels;

    public SweepPlots(SweepResult result, IReadOnlyList<SweptKey> keys)
    {
        this.result = result;
        along = keys.MaxBy(key => (key.Count > 1, key.IsNumeric, !key.IsDesign, key.Count))!;
        var others = keys.Where(key => key != along && key.Count > 1).ToList();
        curves = others.MaxBy(key => (key.IsDesign, key.Count <= MostCurvesInAPanel, key.Count));
        others.Remove(curves!);
        panels =
            [.. result.Points.GroupBy(point => string.Join(", ", others.Select(key => key.LabelOf(point)).Concat(Part(point))))];
    }

    public bool IsWhole => panels.Count <= MostPanels;

    /// <summary>How a caption tells the prediction from the measurement.</summary>
    public string Prediction => along.IsNumeric
        ? "The thin line with the same dashes is the prediction"
        : "A cross is the prediction";

    /// <returns>Null when there is nothing to draw.</returns>
    public Plot? Of(string label, string? unitName, Func<SweepPoint, Estimate?> measured, Func<SweepPoint,
        double?>? predicted = null)
    {
        List<double> values =
            [.. result.Points.Select(point => measured(point)?.Value ?? predicted?.Invoke(point)).OfType<double>()];
        var unit = ScaledUnit.For(unitName, values);
        var plot = new Plot(label, along.Axis, unit.Axis(label)) { Simulated = result.Simulated };
        foreach (var panel in panels.Take(MostPanels))
        {
            foreach (var curve in panel.OrderBy(along.PositionOf).GroupBy(point => curves?.PlaceOf(point) ?? 0)
                .OrderBy(curve => curve.Key))
            {
                var name = curves?.LabelOf(curve.First());
                var kind = along.IsNumeric ? SeriesKind.LineWithMarkers : SeriesKind.Scatter;
                var markers = curve.Select(point => unit.Point(Position(point, curve.Key), measured(point)));
                var series = new PlotSeries(name ?? "Measured", markers, kind) { Style = curve.Key, Panel = panel.Key };
                var line = curve.Select(point => unit.Point(Position(point, curve.Key), predicted?.Invoke(point)));
                var faint =
                    series with { Name = $"{name} predicted".Trim(), Points = line, Kind = SeriesKind.Faint, IsInLegend = false };
                plot.Series.AddRange(new[] { series, faint }.Where(drawn => drawn.Points.Any(point => point.Y is not null)));
            }
        }

        if (plot.Series.Find(series => series.Kind == SeriesKind.Faint) is { } first)
        {
            plot.Series.Add(new PlotSeries("Predicted", [], SeriesKind.Faint) { Style = 0,
                Panel = first.Panel });
        }

        return plot.Series.Count > 0 ? plot : null;
    }

    private IEnumerable<string> Part(SweepPoint point) =>
        curves?.Count > MostCurvesInAPanel ? [$"part {1 + (curves.PlaceOf(point) / MostCurvesInAPanel)}"] : [];

    private double Position(SweepPoint point, int curve)
    {
        var count = Math.Min(curves?.Count ?? 1, MostCurvesInAPanel);
        return along.PositionOf(point) + (along.IsNumeric ? 0 : Spread * ((((curve % count) + 0.5) / count) - 0.5));
    }
}
