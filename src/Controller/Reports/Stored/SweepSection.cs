using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Sweeps;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Reports.Tables;
using NomaTestbed.Controller.Statistics;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>The findings of <c>noma sweep</c>, for its page and for the terminal.</summary>
internal static class SweepSection
{
    /// <param name="isNominal">Its transmit watts are not calibrated.</param>
    public static void Write(HtmlPage page, SweepResult result, bool isNominal)
    {
        List<SweptKey> keys = [.. result.Axes.Select(axis => new SweptKey(axis, isNominal))];
        string[] counting = result.CountsDelivered ? [Terms.CountingGoodput] : [];
        page.Verdict(result.Doubts.Count > 0 ? Tone.Unsure : Tone.Neutral, SweepPlan.Kind, result.Headline,
            [.. result.Notes, .. counting])
            .Heading("The curves");
        WritePlots(page, new SweepPlots(result, keys), FirstDesign(result), isNominal);
        page.Heading("Every point").Table(Points(result, keys, isNominal));
        if (FirstDesign(result) is { } first)
        {
            page.Table(Ratios(result, keys, first));
        }
    }

    /// <summary>The table for the terminal, with its heading.</summary>
    public static IEnumerable<IEnumerable<string>> Lines(SweepResult result)
    {
        var first = FirstDesign(result);
        string[] heading =
        [
            .. result.Axes.Select(axis => axis.Key), result.IsPowerNominal ? "sent (nominal)" : "sent",
            "measured draw", "predicted GEE", "measured GEE (95 %)", "floors met",
        ];
        return first is null
            ? result.Points.Select(Row).Prepend(heading)
            : result.Points.Select(point => Row(point).Append(Ratio(point))).Prepend([.. heading, $"GEE over {first}'s (95 %)"]);

        static string Ratio(SweepPoint point) =>
            point.Ratio() is { } ratio ? Intervals.WithValue(ratio, times => $"{times:0.000}") : "not compared";
    }

    /// <summary>The design that the others are compared with; null when there are no others.</summary>
    private static string? FirstDesign(SweepResult result) => result.Points.Any(point => point.GeeRatio is not null)
        ? result.Axes.First(axis => axis.Key == SweepAxis.DesignKey).Values[0]
        : null;

    private static void WritePlots(HtmlPage page, SweepPlots plots, string? firstDesign, bool isNominal)
    {
        var ratios = plots.Of("GEE over the first design's", null, point => point.Ratio());
        ratios?.References.Add(ReferenceLine.Horizontal("", 1));
        var floors = plots.Of("Floors met", TableColumn.Percent, point => Alone(100 * point.FloorsMet));
        (string Name, Plot? Plot, string Caption)[] figures =
        [
            ("gee", plots.Of("Measured GEE", "bit/J", point => point.MeasuredGee()),
                "This is the mean measured rate over the mean measured draw. Bars are 95 % intervals."),
            ("gee-ratio", ratios is null ? null : ratios with { Y = ratios.Y with { Column = "gee_ratio" } },
                $"This is each design's measured GEE over that of {firstDesign} at the same settings. The designs are paired, so "
                + "these 95 % intervals leave out the fading and drift that they share."),
            ("gee-predicted",
                plots.Of("GEE", "bit/J", point => Alone(point.MeasuredGeeBitsPerJoule), point => point.PredictedGeeBitsPerJoule),
                $"Markers are the measured GEE again. {plots.Prediction}."),
            ("draw", plots.Of("Draw", "W", point => Alone(point.MeasuredPowerWatts), point => point.PredictedPowerWatts),
                $"Markers are the measured draw. {plots.Prediction}."),
            ("rate", plots.Of("Sum rate", "bit/s", point => Alone(point.MeasuredRateBitsPerSecond)),
                "This is the users' total rate, from what their receivers measured."),
            ("transmit-power", plots.Of(Terms.TransmitPower(isNominal), "W", point => Alone(point.TransmitPowerWatts)),
                "This is the mean power that the design chose to send."),
            ("floors", floors is null ? null : floors with { Y = floors.Y with { Minimum = -4, Maximum = 104 } },
                "This is the share of the cycles in which every user had its floor. A cycle that sent nothing counts as a miss."),
        ];
        foreach (var (name, plot, caption) in figures.Where(figure => figure.Plot is not null))
        {
            page.Figure($"figures/{name}", plot!, caption);
        }

        if (!plots.IsWhole)
        {
            page.Paragraph($"Only the first {SweepPlots.MostPanels} panels are drawn. The table has every point.");
        }

        static Estimate? Alone(double? value) => value is { } known ? new Estimate(known) : null;
    }

    private static ReportTable Points(SweepResult result, List<SweptKey> keys, bool isNominal) => ReportTable.Of<SweepPoint>(
        "tables/points",
        "Each row is one combination of values, over all its runs.",
        result.Simulated,
        result.Points,
        [
            .. keys.Select(key => (key.Column, (Func<SweepPoint, object?>)key.CellOf)),
            (TableColumn.TransmitPower(isNominal), point => point.TransmitPowerWatts),
            (new("measured_power_w", "Measured draw", "W"), point => point.MeasuredPowerWatts),
            (new("floors_met", "Floors met", TableColumn.Percent), point => point.FloorsMet),
            (new("predicted_gee_bit_per_joule", "Predicted GEE", "bit/J"), point => point.PredictedGeeBitsPerJoule),
            (new("measured_gee_bit_per_joule", "Measured GEE", "bit/J") { HasInterval = true }, point => point.MeasuredGee()),
            (new("doubt", "Doubt") { IsOptional = true }, point => SweepPlots.IsDoubtful(point) ? "few cycles" : null),
            (new("measured_cycles", "Measured cycles") { IsOnlyInCsv = true }, point => point.MeasuredCycles),
            (new("cycles", "Cycles") { IsOnlyInCsv = true }, point => point.Cycles),
            (new("runs", "Runs") { IsOnlyInCsv = true }, point => string.Join(' ', point.Runs)),
        ]);

    private static ReportTable Ratios(SweepResult result, List<SweptKey> keys, string first) => ReportTable.Of<SweepPoint>(
        "tables/ratios",
        $"This is each other design's measured GEE over that of {first} at the same settings, paired.",
        result.Simulated,
        result.Points.Where(point => point.Values[SweepAxis.DesignKey] != first),
        [
            .. keys.Select(key => (key.Column, (Func<SweepPoint, object?>)key.CellOf)),
            (new("gee_ratio", "GEE ratio") { Decimals = 3, HasInterval = true }, point => point.Ratio()),
        ]);

    private static IEnumerable<string> Row(SweepPoint point) =>
    [
        .. point.Values.Values,
        point.TransmitPowerWatts is null ? "nothing" : Watts(point.TransmitPowerWatts),
        Watts(point.MeasuredPowerWatts),
        point.PredictedGeeBitsPerJoule is null ? "none" : Gee(point.PredictedGeeBitsPerJoule),
        Gee(point.MeasuredGeeBitsPerJoule) + Spread(point) + (SweepPlots.IsDoubtful(point) ? ", few cycles" : ""),
        Percent(point.FloorsMet),
    ];

    private static string Spread(SweepPoint point) => point.MeasuredGee() is { Value: > 0, High: { } high } gee
        ? $" ± {((high / gee.Value) - 1) * 100:0.0} %"
        : "";
}
