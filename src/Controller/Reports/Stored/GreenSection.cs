using NomaTestbed.Controller.Experiments.Green;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Statistics;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>The findings of <c>noma green</c>.</summary>
internal static class GreenSection
{
    private static readonly PlotAxis Power = new("Transmit power", "W") { Logarithmic = true };

    public static void Write(HtmlPage page, GreenResult result)
    {
        page.Verdict(ToneOf(result.Verdict), result.Verdict.Word(), result.Headline, result.Notes);
        if (result.MeasuredWatts() is { } measured)
        {
            page.KeyFigures(KeyFigures(result, measured));
        }

        if (result.Curve.Count > 0)
        {
            WriteCurve(page, result);
        }

        page.Heading("The paper's other claims");
        foreach (var claim in result.Claims)
        {
            page.Verdict(ToneOf(claim.Verdict), claim.Verdict.Word(), claim.Statement, claim.Finding);
        }

        if (result.Designs.Count > 0)
        {
            page.Figure(DesignsPlot(result), "Each design at its budget, measured in shared random blocks, with 95 % intervals.");
            page.Figure(SpendingPlot(result), "What each design drew.");
        }
    }

    public static IEnumerable<(string Name, string Value, string Note)> KeyFigures(GreenResult result, Estimate measured) =>
    [
        ("Predicted green power", Watts(result.PredictedGreenPowerWatts), Place(result.PredictedPeak) ?? "by the profile"),
        ("Measured green power", Watts(measured.Value), Join(Intervals.Within(measured, Watts), Place(result.MeasuredPeak))),
        ("GEE lost", Percent(result.GeeLost),
            $"{Intervals.Within(result.Loss(), Percent)}; tolerance {Percent(result.Tolerance)}"),
        ("Best measured GEE", Gee(result.PeakGeeBitsPerJoule?.Value), Intervals.Within(result.PeakGeeBitsPerJoule, Gee)),
    ];

    private static string Join(string note, string? more) => more is null ? note : $"{note}; {more}";

    private static string? Place(PeakPlace? place) => place switch
    {
        PeakPlace.BeyondLimit => "the limit, with the peak beyond it",
        PeakPlace.AtFloors => "the least that the floors fit into",
        PeakPlace.AboveRange => "the highest measured, with the peak above it",
        PeakPlace.BelowRange => "the lowest measured, with the peak below it",
        _ => null,
    };

    private static Tone ToneOf(Verdict verdict) => verdict switch
    {
        Verdict.Confirmed => Tone.Good,
        Verdict.Refuted => Tone.Bad,
        Verdict.Inconclusive => Tone.Unsure,
        _ => Tone.Neutral,
    };

    private static void WriteCurve(HtmlPage page, GreenResult result)
    {
        page.Heading("Predicted against measured")
            .Figure(GeePlot(result), "Mean measured rate over mean measured draw, and the same rates over the modelled draw. "
                + "Bars and bands are 95 % intervals.")
            .Figure(DrawPlot(result), "The two GEE curves differ only in this.")
            .Figure(RatePlot(result), "At each power, the beams with the best sum rate that keep the floors.")
            .Figure(StepPlot.Of(result.Step, result.Simulated), StepPlot.Caption(result.Step))
            .Table(
                ["Sent", "Cycles", "Floors fit", "Floors met", "Rate", "Measured draw", "Predicted draw", "Measured GEE"],
                result.Curve.Select(point => new[]
                {
                    Watts(point.TransmitWatts) + (point.IsFitted ? "" : " (left out)"),
                    $"{point.Cycles}",
                    Percent(point.FloorsFit),
                    Percent(point.FloorsMet),
                    Rate(point.MeasuredRateBitsPerSecond.Value),
                    Watts(point.MeasuredDrawWatts.Value),
                    Watts(point.ModelledDrawWatts),
                    Intervals.WithValue(point.MeasuredGeeBitsPerJoule, Gee),
                }));
    }

    private static Plot GeePlot(GreenResult result)
    {
        var unit = ScaledUnit.For("bit/J", result.Curve.Select(point => point.MeasuredGeeBitsPerJoule.Value));
        var points = result.Curve.ToLookup(at => at.IsFitted, at => unit.Point(at.TransmitWatts, at.MeasuredGeeBitsPerJoule));
        var fitted = result.Fitted.Select(point => unit.Point(point.TransmitWatts, point.MeasuredGeeBitsPerJoule));
        var predicted = result.Fitted.Select(point => unit.Point(point.TransmitWatts, point.PredictedGeeBitsPerJoule));
        var plot = new Plot("GEE against transmit power", Power, unit.Axis("GEE"))
        {
            Simulated = result.Simulated,
            Series =
            [
                new("Measured", points[true], SeriesKind.Scatter) { Style = 0 },
                new("", fitted, SeriesKind.Line) { Style = 0 },
                new("Predicted", predicted, SeriesKind.Line) { Style = 1 },
            ],
        };
        if (points.Contains(false))
        {
            plot.Series.Add(new("Measured, left out of the fit", points[false], SeriesKind.Scatter));
        }

        if (result.MeasuredWatts() is { } peak && result.PredictedGreenPowerWatts is { } predictedWatts)
        {
            var band = (peak.Low ?? 0, peak.High ?? double.PositiveInfinity);
            plot.References.Add(ReferenceLine.Vertical("Predicted green power", predictedWatts));
            plot.References.Add(ReferenceLine.Vertical("Measured green power", peak.Value) with { Band = band });
        }

        return plot;
    }

    private static Plot DrawPlot(GreenResult result) => new("Draw against transmit power", Power, new PlotAxis("Draw", "W"))
    {
        Simulated = result.Simulated,
        Series =
        [
            new("Measured", result.Curve.Select(point => PlotPoint.At(point.TransmitWatts, point.MeasuredDrawWatts))),
            new("Predicted", result.Curve.Select(at => new PlotPoint(at.TransmitWatts, at.ModelledDrawWatts)), SeriesKind.Line),
        ],
    };

    private static Plot RatePlot(GreenResult result)
    {
        var unit = ScaledUnit.For("bit/s", result.Curve.Select(point => point.MeasuredRateBitsPerSecond.Value));
        return new Plot("Sum rate against transmit power", Power, unit.Axis("Sum rate"))
        {
            Simulated = result.Simulated,
            Series = [new("Measured", result.Curve.Select(at => unit.Point(at.TransmitWatts, at.MeasuredRateBitsPerSecond)))],
        };
    }

    private static Plot DesignsPlot(GreenResult result)
    {
        var unit = ScaledUnit.For("bit/J", result.Designs.Select(design => design.MeasuredGeeBitsPerJoule.Value));
        var measured = result.Designs.Select((design, x) => unit.Point(x, design.MeasuredGeeBitsPerJoule));
        var predicted = result.Designs.Select((design, x) => unit.Point(x, design.PredictedGeeBitsPerJoule));
        return new Plot("GEE of each design", DesignAxis(result), unit.Axis("GEE") with { Minimum = 0 })
        {
            Simulated = result.Simulated,
            Series = [new("Measured", measured, SeriesKind.Scatter), new("Predicted", predicted, SeriesKind.Scatter)],
        };
    }

    private static Plot SpendingPlot(GreenResult result)
    {
        var measured = result.Designs.Select((design, x) => PlotPoint.At(x, design.MeasuredDrawWatts));
        return new Plot("Draw of each design", DesignAxis(result), new PlotAxis("Draw", "W") { Minimum = 0 })
        {
            Simulated = result.Simulated,
            Series = [new("Measured", measured, SeriesKind.Scatter)],
        };
    }

    private static PlotAxis DesignAxis(GreenResult result) => new("Design and budget")
    {
        Categories = [.. result.Designs.Select(design => $"{design.Design}, {Watts(design.BudgetWatts)}")],
    };
}
