using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Store;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>The findings of <c>noma run</c>.</summary>
internal static class RunSection
{
    private const double CloseShare = 0.05;
    private const double UsualFloorsMet = 0.95;
    private const int BlackStyle = 3;
    private static readonly PlotAxis Time = new("Time", "s");

    public static void Write(HtmlPage page, RunSummary summary, RunSeries series)
    {
        var (tone, label) = summary.End?.Outcome switch
        {
            null => (Tone.Unsure, "unfinished"),
            RunOutcome.Failed => (Tone.Bad, "failed"),
            _ when summary.MeasuredGeeBitsPerJoule is null => (Tone.Unsure, "not measured"),
            _ when summary.FloorsMetShare < UsualFloorsMet => (Tone.Unsure, "floors missed"),
            _ when !(Math.Abs(Surprise(summary) ?? 1) <= CloseShare) => (Tone.Unsure, "not as predicted"),
            _ => (Tone.Good, "as predicted"),
        };
        page.Verdict(tone, label, Headline(summary), Notes(summary)).KeyFigures(KeyFigures(summary));
        if (summary.Cycles > 0)
        {
            WritePlots(page, summary, series);
        }
    }

    private static double? Surprise(RunSummary summary) =>
        summary.PredictedGeeBitsPerJoule > 0 ? (summary.MeasuredGeeBitsPerJoule / summary.PredictedGeeBitsPerJoule) - 1 : null;

    private static string Headline(RunSummary summary)
    {
        var gee = Surprise(summary) is { } share
            ? $"Measured GEE was {Gee(summary.MeasuredGeeBitsPerJoule)}, "
                + $"{Percent(Math.Abs(share))} {(share < 0 ? "below" : "above")} the prediction."
            : $"No GEE was measured in {summary.Cycles} cycles.";
        return summary.FloorsMetShare is { } met ? $"{gee} Every floor was met in {Percent(met)} of the cycles." : gee;
    }

    private static IEnumerable<string> Notes(RunSummary summary)
    {
        if (summary.End is null or { Outcome: RunOutcome.Failed })
        {
            yield return summary.End?.Reason ?? "The run is still going, or was killed. This page shows what it has stored.";
        }

        if (Math.Abs((summary.MeasuredDrawWatts / summary.PredictedDrawWatts) - 1 ?? 0) > CloseShare)
        {
            yield return "The profile's power model misses the measured draw. `noma calibrate power` measures a better one.";
        }

        if (summary.StaleCsi.IsWorrisome)
        {
            yield return $"CSI was stale when used in {summary.StaleCsi.Stale} of {summary.StaleCsi.Measured} cycles.";
        }

        if (!summary.Header.IsPowerCalibrated)
        {
            yield return "The transmit watts are only nominal. `noma calibrate rf` makes them real.";
        }
    }

    private static IEnumerable<(string Name, string Value, string Note)> KeyFigures(RunSummary summary)
    {
        yield return ("Measured GEE", Gee(summary.MeasuredGeeBitsPerJoule), Predicted(summary.PredictedGeeBitsPerJoule, Gee));
        yield return ("Measured draw", Watts(summary.MeasuredDrawWatts), Predicted(summary.PredictedDrawWatts, Watts));
        yield return ("Energy", WithPrefix(summary.Energy.Joules, "J"), $"in {Seconds(summary.Energy.Covered.TotalSeconds)}");
        yield return ("Cycles", $"{summary.Cycles}", $"{summary.Count(CycleStatus.Solved)} solved");
        if (summary.GoodputBitsPerJoule is { } goodput)
        {
            yield return ("Goodput per joule", Gee(goodput), "payload that passed its CRC");
        }

        static string Predicted(double? value, Func<double?, string> show) =>
            value is null ? "none predicted" : $"predicted: {show(value)}";
    }

    private static void WritePlots(HtmlPage page, RunSummary summary, RunSeries series)
    {
        var caption = $"A point for each {(series.CyclesInAStretch == 1 ? "cycle" : $"{series.CyclesInAStretch} cycles")}.";
        var gee = Compare("GEE", "bit/J", run => run.MeasuredGeeBitsPerJoule, run => run.PredictedGeeBitsPerJoule);
        var draw = Compare("Draw", "W", run => run.MeasuredDrawWatts, run => run.PredictedDrawWatts);
        page.Heading("Predicted against measured")
            .Figure(gee, caption)
            .Figure(draw, caption)
            .Figure(SinrPlot(summary.Header, series), $"{caption} It shows the lowest SINR among them.")
            .Figure(Plot("Transmit power", "W", ("As sent", run => run.TransmitPowerWatts)), caption);

        Plot Compare(string figure, string unitName, Func<RunSummary, double?> measured, Func<RunSummary, double?> predicted) =>
            Plot(figure, unitName, ("Measured", measured), ("Predicted", predicted));

        Plot Plot(string figure, string unitName, params (string Name, Func<RunSummary, double?> Figure)[] curves)
        {
            var unit = ScaledUnit.For(unitName, curves.Select(curve => curve.Figure(summary)).OfType<double>());
            var lines = curves.Select((curve, index) => new PlotSeries(
                curve.Name,
                series.Of(curve.Figure).Select(point => unit.Point(point.Seconds, point.Value)),
                index == 0 ? SeriesKind.LineWithMarkers : SeriesKind.Line));
            return new Plot(figure, Time, unit.Axis(figure)) { Simulated = summary.Header.IsSimulated, Series = [.. lines] };
        }
    }

    private static Plot SinrPlot(RunHeader header, RunSeries series)
    {
        var users = Enumerable.Range(0, header.Users).ToList();
        var floors = users.Select(series.FloorDecibels)
            .DistinctBy(floor => string.Join(' ', floor.Select(point => point.Y)))
            .Select((floor, index) => new PlotSeries(index == 0 ? "Floor" : "", floor, SeriesKind.Line) { Style = BlackStyle });
        return new Plot("Measured SINR against the floors", Time, new PlotAxis("SINR", "dB"))
        {
            Simulated = header.IsSimulated,
            Series =
            [
                .. users.Select(user => new PlotSeries($"User {user}", series.LeastSinrDecibels(user), SeriesKind.Scatter)),
                .. floors,
            ],
        };
    }
}
