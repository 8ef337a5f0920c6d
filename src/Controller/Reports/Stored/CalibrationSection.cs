using NomaTestbed.Controller.Experiments.PowerCalibration;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Vocabulary;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>The findings of <c>noma calibrate power</c>.</summary>
internal static class CalibrationSection
{
    private static readonly PlotAxis Power = new("Transmit power", "W");
    private static readonly PlotAxis Draw = new("Draw", "W");

    public static void Write(HtmlPage page, CalibrationResult result)
    {
        var antennas = result.Points.Max(point => point.Antennas);
        var powers = result.Points.Where(point => point.Antennas == antennas).ToList();
        page.Verdict(result.IsFlat ? Tone.Unsure : Tone.Neutral, Spelling.Of(result.Model), result.Headline, result.Notes)
            .KeyFigures(KeyFigures(result))
            .Links("The profile with this model in it:", CalibrationOptions.ProfileName)
            .Heading("Predicted against measured")
            .Figure(DrawPlot(powers, result.Simulated), "Mean draw at each power, with 95 % intervals.")
            .Figure(ResidualPlot(powers, result.Simulated), "Measured less fitted. A right model leaves no pattern.")
            .Figure(StepPlot.Of(result.Step, result.Simulated), StepPlot.Caption(result.Step));
        if (powers.Count < result.Points.Count)
        {
            List<CalibrationPoint> chains = [.. result.Points.Except(powers), powers[0]];
            page.Figure(ChainsPlot(chains, result.Simulated), "At next to no transmit power.");
        }

        page.Heading("The models")
            .Paragraph("The simplest model is taken whose error on held-out blocks is not clearly above the least.")
            .Table(["Model", "Held-out error", "Idle draw", "Rise at full power", "Exponent"], result.Candidates.Select(Row));

        string[] Row(Candidate candidate) =>
        [
            Spelling.Of(candidate.Model) + (candidate.Model == result.Model ? " (chosen)" : ""),
            Watts(candidate.HeldOutErrorWatts),
            Intervals.WithValue(candidate.IdleWatts, Watts),
            Intervals.WithValue(candidate.RiseWatts, Watts),
            Intervals.WithValue(candidate.PaExponent, Number),
        ];
    }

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

    private static Plot DrawPlot(List<CalibrationPoint> points, bool simulated) =>
        new("Draw against transmit power", Power, Draw)
        {
            Simulated = simulated,
            Series = Series(points, point => point.TransmitWatts),
        };

    private static Plot ChainsPlot(List<CalibrationPoint> points, bool simulated) =>
        new("Draw against powered chains", new PlotAxis("Powered chains") { WholeNumbers = true }, Draw)
        {
            Simulated = simulated,
            Series = Series(points, point => point.Antennas),
        };

    private static List<PlotSeries> Series(List<CalibrationPoint> points, Func<CalibrationPoint, double> x) =>
    [
        new("Measured", points.Select(point => PlotPoint.At(x(point), point.MeasuredDrawWatts)), SeriesKind.Scatter),
        new("Predicted before", points.Select(point => new PlotPoint(x(point), point.AssumedDrawWatts)), SeriesKind.Line),
        new("Fitted", points.Select(point => new PlotPoint(x(point), point.FittedDrawWatts)), SeriesKind.Line) { Style = 0 },
    ];

    // The powers are spaced about evenly in amplitude.
    private static Plot ResidualPlot(List<CalibrationPoint> points, bool simulated) =>
        new("Residuals", new PlotAxis("Transmit amplitude", "√W"), new PlotAxis("Measured less fitted", "W"))
        {
            Simulated = simulated,
            Series =
                [new("", points.Select(at => PlotPoint.At(Math.Sqrt(at.TransmitWatts), at.ResidualWatts)), SeriesKind.Scatter)],
            References = [ReferenceLine.Horizontal("", 0)],
        };
}
