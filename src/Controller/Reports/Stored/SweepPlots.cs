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

    public static bool IsDoubtful(SweepPoint point) => point is { IsTrusted: false, MeasuredGeeBitsPerJoule: not null };

    /// <returns>Null when there is nothing to draw.</returns>
    public Plot? Of(
        string label, string? unitName, Func<SweepPoint, Estimate?> measured, Func<SweepPoint, double?>? predicted = null)
    {
        List<double> values =
            [.. result.Points.Select(point => measured(point)?.Value ?? predicted?.Invoke(point)).OfType<double>()];
        var unit = ScaledUnit.For(unitName, values);
        var plot = new Plot(label, along.Axis, unit.Axis(label)) { Simulated = result.Simulated };
        foreach (var panel in panels.Take(MostPanels))
        {
            var doubtful = panel.Where(IsDoubtful).Select(point => unit.Point(Position(point), measured(point)?.Value));
            PlotSeries[] drawn =
            [
                .. panel.OrderBy(Position).GroupBy(Curve).OrderBy(curve => curve.Key).SelectMany(Drawn),
                new("Measured in too few cycles", doubtful, SeriesKind.Scatter) { Style = SeriesStyle.Doubt },
            ];
            plot.Series.AddRange(
                drawn.Where(series => series.Points.Any(point => point.Y is not null))
                    .Select(series => series with { Panel = panel.Key }));
        }

        if (plot.Series.Find(series => series.Kind == SeriesKind.Faint) is { } first)
        {
            plot.Series.Add(new PlotSeries("Predicted", [], SeriesKind.Faint) { Style = 0, Panel = first.Panel });
        }

        return plot.Series.Count > 0 ? plot : null;

        PlotSeries[] Drawn(IGrouping<int, SweepPoint> curve)
        {
            var name = curves?.LabelOf(curve.First());
            var kind = along.IsNumeric ? SeriesKind.LineWithMarkers : SeriesKind.Scatter;
            var markers = curve.Select(point => unit.Point(Position(point), IsDoubtful(point) ? null : measured(point)));
            var line = curve.Select(point => unit.Point(Position(point), predicted?.Invoke(point)));
            return
            [
                new(name ?? "Measured", markers, kind) { Style = curve.Key },
                new($"{name} predicted".Trim(), line, SeriesKind.Faint) { Style = curve.Key, IsInLegend = false },
            ];
        }
    }

    private IEnumerable<string> Part(SweepPoint point) =>
        curves?.Count > MostCurvesInAPanel ? [$"part {1 + (curves.PlaceOf(point) / MostCurvesInAPanel)}"] : [];

    private int Curve(SweepPoint point) => curves?.PlaceOf(point) ?? 0;

    private double Position(SweepPoint point)
    {
        var count = Math.Min(curves?.Count ?? 1, MostCurvesInAPanel);
        return along.PositionOf(point) + (along.IsNumeric ? 0 : Spread * ((((Curve(point) % count) + 0.5) / count) - 0.5));
    }
}
