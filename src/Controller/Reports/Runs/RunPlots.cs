using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Reports.Tables;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.Controller.Reports.Runs;

/// <summary>A run's figures against time, with its faults marked.</summary>
internal sealed class RunPlots(RunSeries series, IReadOnlyList<PlotMark> marks)
{
    private const int UsersInAPanel = 4;

    private RunHeader Header => series.Header;

    public void WriteComparisons(HtmlPage page)
    {
        var sent = Curve("As sent", stretch => stretch.Summary.TransmitPowerWatts);
        (string Name, Plot Plot, string Caption)[] figures =
        [
            ("gee", Of("GEE", "bit/J", Compared(Comparison.OfGee)),
                "Wherever GEE was measured, its prediction is for the same cycles."),
            ("draw", DrawPlot(), "The draw is measured while each cycle's beams are on, and predicted by the power model."),
            ("sinr", SinrPlot(), "Each point is a user's lowest SINR, since that is what a floor is about."),
            ("transmit-power", Of(Terms.TransmitPower(!Header.IsPowerCalibrated), "W", sent),
                "This is the power of the beams as they were sent."),
        ];
        var shown = figures.Where(figure => HasPoints(figure.Plot)).OrderBy(figure => figure.Plot.Panels().Count > 1).ToList();
        if (shown.Count > 0)
        {
            page.Heading("Predicted against measured").Paragraph(Legend());
            shown.ForEach(figure => page.Figure($"figures/{figure.Name}", figure.Plot, figure.Caption));
        }
    }

    public void WritePlans(HtmlPage page)
    {
        if (series.Plans.Count > 1)
        {
            var shares = series.Plans.Keys.Select(kind => Curve(PlanOutline.NameOf(kind), stretch => 100 * Share(stretch, kind)));
            page.Figure("figures/plans", Of("Share of the cycles", "%", shares),
                "These are the forms that the plan took as the run went on.");
        }

        if (series.Whole.AntennasOn.Minimum < series.Whole.AntennasOn.Maximum)
        {
            var antennas = Of("Antennas on", null, Curve("Mean", stretch => stretch.AntennasOn.Mean));
            page.Figure("figures/antennas", antennas, "The design switched the other chains off, to save their draw.");
        }

        var goodput =
            Of("Goodput", "bit/s", ByUser((stretch, user) => stretch.Summary.Users[user].GoodputBitsPerSecond, SeriesKind.Line));
        if (HasPoints(goodput))
        {
            page.Figure("figures/goodput", goodput, "Each line is the goodput that one user received.");
        }

        static double? Share(Stretch stretch, PlanKind kind) =>
            (double)stretch.Summary.Plans.GetValueOrDefault(kind) / stretch.AntennasOn.Count;
    }

    /// <summary>For an experiment, whose own figures have no axis of time to mark a fault on.</summary>
    public void WriteTimeline(HtmlPage page, string run)
    {
        if (DrawPlot() is var plot && HasPoints(plot))
        {
            page.Figure("figures/faults", plot, $"This is the draw during {run}. {Legend()}");
        }
    }

    private static bool HasPoints(Plot plot) => plot.Series.Exists(HasValues);

    private static bool HasValues(PlotSeries curve) => curve.Points.Any(point => point.Y is not null);

    private string Legend() =>
        $"Each point stands for {(series.CyclesInAStretch == 1 ? "one cycle" : $"{series.CyclesInAStretch} cycles")}."
        + (marks.Count > 0 ? " A letter marks where a fault began, and shading shows how long it lasted." : "");

    private PlotSeries Curve(string name, Func<Stretch, double?> figure, SeriesKind kind = SeriesKind.LineWithMarkers)
    {
        var points = series.Stretches.Select(stretch => new PlotPoint(stretch.Seconds, ReportTable.NumberIn(figure(stretch))));
        return new PlotSeries(name, [.. points], kind);
    }

    private PlotSeries[] Compared(Func<RunSummary, Comparison> compare) =>
    [
        Curve("Measured", stretch => Measured(compare, stretch)),
        Curve("Predicted", stretch => compare(stretch.Summary).Predicted, SeriesKind.Line),
    ];

    // Uncredited readings may stand in for a stretch's draw only in a run that never waits for its meters.
    private double? Measured(Func<RunSummary, Comparison> compare, Stretch stretch) =>
        stretch.Summary.CyclesWithDraw == 0 && series.Whole.Summary.CyclesWithDraw > 0 ? null : compare(stretch.Summary).Measured;

    private Plot DrawPlot()
    {
        var raw = Curve("Read, but credited to no cycle", Uncredited, SeriesKind.Scatter);
        return Of("Draw", "W", Compared(Comparison.OfDraw).Append(raw).Where(HasValues));

        double? Uncredited(Stretch stretch) =>
            Measured(Comparison.OfDraw, stretch) is null ? stretch.Summary.Energy.MeanWatts : null;
    }

    private Plot SinrPlot()
    {
        var sinr = ByUser((stretch, user) => stretch.SinrDecibels[user].Minimum, SeriesKind.Scatter).ToList();
        var floors = sinr.Select((curve, user) => Curve("Floor", stretch => FloorDecibels(stretch, user), SeriesKind.Line) with
        {
            Style = SeriesStyle.Black,
            Panel = curve.Panel,
        });
        var distinct = floors.DistinctBy(floor => (floor.Panel, string.Join(' ', floor.Points.Select(point => point.Y))));
        return Of("Measured SINR", "dB", sinr.Concat(distinct.Where(HasValues)));

        // A floor on delivered bits is no line on this axis.
        static double? FloorDecibels(Stretch stretch, int user) =>
            stretch is { Goal: { Delivery: null } goal, AntennasOn.Count: > 0 } ? 10 * Math.Log10(goal.MinSinr[user]) : null;
    }

    // Users are dealt out evenly to as few panels as keep each readable.
    private IEnumerable<PlotSeries> ByUser(Func<Stretch, int, double?> figure, SeriesKind kind)
    {
        var panels = (Header.Users + UsersInAPanel - 1) / UsersInAPanel;
        return from users in Enumerable.Range(0, Header.Users).GroupBy(user => user * panels / Header.Users)
               from user in users
               select Curve($"User {user}", stretch => figure(stretch, user), kind) with
               {
                   Style = user < SeriesStyle.Black ? user : user + 1,
                   Panel = panels == 1 ? "" : $"Users {users.First()} to {users.Last()}",
               };
    }

    private Plot Of(string label, string? unitName, params IEnumerable<PlotSeries> curves)
    {
        var unit = ScaledUnit.For(unitName, curves.SelectMany(curve => curve.Points).Select(point => point.Y).OfType<double>());
        return new Plot(label, new PlotAxis("Time", "s") { Minimum = 0 }, unit.Axis(label))
        {
            Simulated = Header.IsSimulated,
            Series = [.. curves.Select(curve => curve with { Points = curve.Points.Select(at => unit.Point(at.X, at.Y)) })],
            Marks = marks,
        };
    }
}
