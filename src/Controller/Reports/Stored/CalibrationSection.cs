using NomaTestbed.Controller.Experiments.PowerCalibration;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Reports.Tables;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Vocabulary;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>The findings of <c>noma calibrate power</c>.</summary>
/// <param name="isNominal">Its transmit watts are not calibrated.</param>
internal sealed class CalibrationSection(CalibrationResult result, bool isNominal)
{
    private static readonly PlotAxis Draw = new("Draw", "W");

    private readonly PlotAxis power = new(Terms.TransmitPower(isNominal), "W");

    // The most chains first.
    private readonly List<IGrouping<int, CalibrationPoint>> byChains =
        [.. result.Points.OrderBy(point => point.TransmitWatts).GroupBy(point => point.Antennas)
            .OrderByDescending(chains => chains.Key)];

    private PlotAxis AmplitudeAxis => new($"Root of the {power.Label.ToLowerInvariant()}", "√W");

    private string FullPower => $"{(isNominal ? "a nominal " : "")}{Watts(result.PaReferenceWatts)}";

    public static IEnumerable<(string Name, string Value, string Note)> KeyFigures(CalibrationResult result)
    {
        var chosen = result.Chosen();
        yield return ("Idle draw", Watts(result.IdleWatts), Intervals.Within(chosen.IdleWatts, Watts));
        if (chosen.PaEfficiency is { } efficiency)
        {
            var name = result.Model == DrawLaw.Linear ? "Efficiency" : $"Efficiency at {Watts(result.PaReferenceWatts)}";
            yield return (name, Percent(efficiency.Value), Intervals.Within(efficiency, Percent));
        }

        if (result.Model == DrawLaw.PowerLaw)
        {
            yield return ("Exponent", Number(result.PaExponent), Intervals.Within(chosen.PaExponent, Number));
        }

        if (chosen.PerAntennaWatts is { } chain)
        {
            yield return ("Each chain", Watts(chain.Value), Intervals.Within(chain, Watts));
        }

        var lag = result.Step.LagSeconds is { } seconds ? $"{seconds * 1000:0} ms" : "no step seen";
        yield return ("Meter lag", lag, $"a reading every {Seconds(result.Step.ReadingSeconds)}");
    }

    public void Write(HtmlPage page)
    {
        page.Verdict(result.IsFlat ? Tone.Unsure : Tone.Neutral, Spelling.Of(result.Model), result.Headline, result.Notes)
            .KeyFigures(KeyFigures(result))
            .Links("This file is the profile with the fitted model in it:", CalibrationOptions.ProfileName)
            .Heading("Predicted against measured")
            .Figure("figures/draw", DrawPlot(),
                "This is the mean draw at each power with every chain on, with 95 % intervals. The "
                + "earlier prediction is by the power model that the profile had before.")
            .Figure("figures/residuals", ResidualPlot(),
                "This is what the fitted model leaves unexplained. A right one leaves no pattern.");
        if (byChains.Count > 1)
        {
            page.Figure("figures/chains-idle", IdleChainsPlot(),
                "This is the draw with fewer chains on, at next to no transmit power.");
        }

        if (byChains.Skip(1).Any(points => points.Count() > 1))
        {
            page.Figure("figures/chains", ChainsPlot(), "Markers are the draw with each number of chains on, and lines are the "
                + "fitted model. This is what the loop weighs when it chooses its antennas.");
        }

        page.Table(PointsTable()).Heading("The models").Table(ModelsTable());
        StepSection.Write(page, result.Step, result.Simulated);
    }

    // The powers are spaced about evenly in this.
    private static double Amplitude(CalibrationPoint point) => Math.Sqrt(point.TransmitWatts);

    private static List<PlotSeries> Series(IEnumerable<CalibrationPoint> points, Func<CalibrationPoint, double> x) =>
    [
        new("Measured", points.Select(point => PlotPoint.At(x(point), point.MeasuredDrawWatts)), SeriesKind.Scatter),
        new("Fitted", points.Select(point => new PlotPoint(x(point), point.FittedDrawWatts)),
            SeriesKind.Line) { Style = 0 },
        new("Predicted before", points.Select(point => new PlotPoint(x(point), point.AssumedDrawWatts)),
            SeriesKind.Line) { Style = 1 },
    ];

    private ReportTable PointsTable() => ReportTable.Of(
        "tables/points",
        $"Each row is one setting that was measured, with the beams of {RivalsSection.Title(result.Design)}.",
        result.Simulated,
        byChains.SelectMany(points => points),
        (new("antennas", "Chains on"), point => point.Antennas),
        (TableColumn.TransmitPower(isNominal), point => point.TransmitWatts),
        (new("measured_power_w", "Measured draw", "W"), point => point.MeasuredDrawWatts),
        (new("fitted_power_w", "Fitted draw", "W"), point => point.FittedDrawWatts),
        (new("predicted_power_w", "Predicted before", "W"), point => point.AssumedDrawWatts));

    private ReportTable ModelsTable() => ReportTable.Of(
        "tables/models",
        "Each model was fitted to some blocks and judged by its error on the others. The simplest is chosen whose error is not "
            + $"clearly above the least. The rise is what {FullPower} of transmit power adds to the idle draw in that model.",
        result.Simulated,
        result.Candidates,
        (new("model", "Model"), model => $"{Spelling.Of(model.Model)}{(model.IsPerChain ? ", per chain" : "")}"),
        (new("chosen", "Chosen"), model => model == result.Chosen()),
        (new("held_out_error_w", "Error", "W"), model => model.HeldOutErrorWatts),
        (new("idle_w", "Idle draw", "W"), model => model.IdleWatts),
        (new("rise_w", "Rise", "W"), model => model.RiseWatts),
        (new("pa_exponent", "Exponent") { Decimals = 3 }, model => model.PaExponent));

    private Plot DrawPlot() => new("Draw against transmit power", power, Draw)
    {
        Simulated = result.Simulated,
        Series = Series(byChains[0], point => point.TransmitWatts),
    };

    private Plot IdleChainsPlot() => new("Draw against powered chains", new PlotAxis("Chains on") { WholeNumbers = true }, Draw)
    {
        Simulated = result.Simulated,
        Series = Series(byChains.Select(points => points.First()), point => point.Antennas),
    };

    private Plot ChainsPlot() => new("Draw with fewer chains", AmplitudeAxis, Draw)
    {
        Simulated = result.Simulated,
        Series =
        [
            .. from chains in byChains.Index()
               from series in Series(chains.Item, Amplitude).SkipLast(1)
               let isFit = series.Kind == SeriesKind.Line
               select series with { Name = $"{chains.Item.Key} on{(isFit ? ", fitted" : "")}", Style = chains.Index,
                   IsInLegend = !isFit },
        ],
    };

    private Plot ResidualPlot()
    {
        var unit = ScaledUnit.For("W", result.Points.Select(point => Math.Abs(point.ResidualWatts.Value)));
        var residuals = result.Points.GroupBy(point => point.Antennas == byChains[0].Key ? "Every chain on" : "Fewer chains on")
            .Select(points => new PlotSeries(
                points.Key, points.Select(at => unit.Point(Amplitude(at), at.ResidualWatts)), SeriesKind.Scatter));
        return new Plot("Residuals", AmplitudeAxis, unit.Axis("Measured less fitted"))
        {
            Simulated = result.Simulated,
            Series = [.. residuals],
            References = [ReferenceLine.Horizontal("", 0)],
        };
    }
}
