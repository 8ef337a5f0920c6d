using NomaTestbed.Controller.Experiments.Green;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Reports.Tables;
using NomaTestbed.Controller.Statistics;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>The findings of <c>noma green</c>.</summary>
/// <param name="isNominal">Its transmit watts are not calibrated.</param>
internal sealed class GreenSection(GreenResult result, bool isNominal)
{
    private readonly PlotAxis power = new(Terms.TransmitPower(isNominal), "W") { Logarithmic = true };

    public static IEnumerable<(string Name, string Value, string Note)> KeyFigures(GreenResult result, Estimate measured) =>
    [
        ("Predicted green power", Watts(result.PredictedGreenPowerWatts), Place(result.PredictedPeak) ?? "by the profile"),
        ("Measured green power", Watts(measured.Value), Join(Intervals.Within(measured, Watts), Place(result.MeasuredPeak))),
        ("GEE lost", Percent(result.GeeLost),
            $"{Intervals.Within(result.Loss(), Percent)}; tolerance {Percent(result.Tolerance)}"),
        ("Best measured GEE", Gee(result.PeakGeeBitsPerJoule?.Value), Intervals.Within(result.PeakGeeBitsPerJoule, Gee)),
    ];

    public void Write(HtmlPage page)
    {
        page.Verdict(Tones.Of(result.Verdict), result.Verdict.Word(), result.Headline, [.. result.Notes, Subject()]);
        if (result.MeasuredWatts() is { } measured)
        {
            var figures = KeyFigures(result, measured);
            page.KeyFigures(
                figures.Select((tile, index) => isNominal && index < 2 ? tile with { Name = $"{tile.Name}, nominal" } : tile));
        }

        if (result.Curve.Count > 0)
        {
            WriteCurve(page, result.MeasuredWatts());
        }

        StepSection.Write(page, result.Step, result.Simulated);
        new RivalsSection(result, isNominal).Write(page);
    }

    private static string Join(string note, string? more) => more is null ? note : $"{note}; {more}";

    private static string? Place(PeakPlace? place) => place switch
    {
        PeakPlace.BeyondLimit => "the limit, with the peak beyond it",
        PeakPlace.AtFloors => "the least that the floors fit into",
        PeakPlace.AboveRange => "the highest measured, with the peak above it",
        PeakPlace.BelowRange => "the lowest measured, with the peak below it",
        _ => null,
    };

    private string Subject() =>
        $"The design under test was {RivalsSection.Title(result.Design)}. "
            + $"{(result.CountsDelivered ? Terms.CountingGoodput : "")}".TrimEnd();

    private void WriteCurve(HtmlPage page, Estimate? peak)
    {
        page.Heading("Predicted against measured")
            .Figure("figures/gee", GeePlot(),
                "Measured GEE is the mean measured rate over the mean measured draw. The prediction "
                + "puts the same rates over the power model's draw. Bars and bands are 95 % intervals.")
            .Figure("figures/draw", DrawPlot(), "The two GEE curves differ only in this draw.")
            .Figure("figures/rate", RatePlot(),
                "This is the users' total rate at each power, from what their receivers measured.")
            .Table(CurveTable());
        if (peak is { } measured)
        {
            page.Table(PeakTable(measured));
        }
    }

    private ReportTable CurveTable() => ReportTable.Of(
        "tables/curve",
        "Each row is one setting of the loop, with its mean power. The floors fit when the design could keep them, and were met "
            + "when the receivers agreed.",
        result.Simulated,
        result.Curve,
        (TableColumn.TransmitPower(isNominal), point => point.TransmitWatts),
        (new("cycles", "Cycles"), point => point.Cycles),
        (new("floors_fit", "Floors fit", TableColumn.Percent), point => point.FloorsFit),
        (new("floors_met", "Floors met", TableColumn.Percent), point => point.FloorsMet),
        (new("measured_rate_bps", "Rate", "bit/s"), point => point.MeasuredRateBitsPerSecond.Value),
        (new("measured_power_w", "Measured draw", "W"), point => point.MeasuredDrawWatts.Value),
        (new("predicted_power_w", "Predicted draw", "W"), point => point.ModelledDrawWatts),
        (new("measured_gee_bit_per_joule", "Measured GEE", "bit/J"), point => point.MeasuredGeeBitsPerJoule),
        (new("in_fit", "In the fit"), point => point.IsFitted),
        (new("is_profiles", "As the profile runs") { IsOnlyInCsv = true }, point => point.IsProfiles));

    private ReportTable PeakTable(Estimate measured) => ReportTable.Of(
        "tables/green-power",
        $"This is the verdict on the power model{(isNominal ? ", in nominal watts" : "")}. GEE lost is the share "
            + "of the best GEE that "
            + "is given up by trusting the model.",
        result.Simulated,
        [result],
        (new("design", "Design"), _ => RivalsSection.Title(result.Design)),
        (new("verdict", "Verdict"), _ => result.Verdict.Word()),
        (new("predicted_green_power_w", "Predicted green power", "W"), _ => result.PredictedGreenPowerWatts),
        (new("measured_green_power_w", "Measured green power", "W"), _ => measured),
        (new("gee_lost", "GEE lost", TableColumn.Percent) { Decimals = 2, HasInterval = true }, _ => result.Loss()),
        (new("tolerance", "Tolerance", TableColumn.Percent) { Decimals = 2 }, _ => result.Tolerance));

    private Plot GeePlot()
    {
        var unit = ScaledUnit.For("bit/J", result.Curve.Select(point => point.MeasuredGeeBitsPerJoule.Value));
        var points = result.Curve.ToLookup(at => at.IsFitted, at => unit.Point(at.TransmitWatts, at.MeasuredGeeBitsPerJoule));
        var fitted = result.Fitted.Select(point => unit.Point(point.TransmitWatts, point.MeasuredGeeBitsPerJoule));
        var predicted = result.Fitted.Select(point => unit.Point(point.TransmitWatts, point.PredictedGeeBitsPerJoule));
        var plot = Plot(
            unit.Axis("GEE"),
            new("Measured", points[true], SeriesKind.Scatter) { Style = 0 },
            new("Fitted", fitted, SeriesKind.Line) { Style = 0 },
            new("Predicted", predicted, SeriesKind.Line) { Style = 1 },
            new("Left out of the fit", points[false], SeriesKind.Scatter) { Style = SeriesStyle.Black });
        foreach (var own in result.Curve.Where(point => point.IsProfiles))
        {
            var point = unit.Point(own.TransmitWatts, own.MeasuredGeeBitsPerJoule.Value);
            plot.Series.Add(new("As the profile runs", [point], SeriesKind.Scatter) { Style = 1 });
        }

        if (result.MeasuredWatts() is { } peak && result.PredictedGreenPowerWatts is { } predictedWatts)
        {
            var band = (peak.Low ?? 0, peak.High ?? double.PositiveInfinity);
            plot.References.Add(ReferenceLine.Vertical("Predicted green power", predictedWatts));
            plot.References.Add(ReferenceLine.Vertical("Measured green power", peak.Value) with { Band = band });
        }

        return plot;
    }

    private Plot DrawPlot() => Plot(
        new PlotAxis("Draw", "W"),
        new("Measured", result.Curve.Select(point => PlotPoint.At(point.TransmitWatts, point.MeasuredDrawWatts))),
        new("Predicted", result.Curve.Select(at => new PlotPoint(at.TransmitWatts, at.ModelledDrawWatts)), SeriesKind.Line));

    private Plot RatePlot()
    {
        var unit = ScaledUnit.For("bit/s", result.Curve.Select(point => point.MeasuredRateBitsPerSecond.Value));
        var rates = result.Curve.Select(at => unit.Point(at.TransmitWatts, at.MeasuredRateBitsPerSecond));
        return Plot(unit.Axis("Sum rate"), new PlotSeries("Measured", rates));
    }

    private Plot Plot(PlotAxis y, params IEnumerable<PlotSeries> series) => new($"{y.Label} against transmit power", power, y)
    {
        Simulated = result.Simulated,
        Series = [.. series.Where(curve => curve.Points.Any())],
    };
}
