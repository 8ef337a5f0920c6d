using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Measuring;

namespace NomaTestbed.Controller.Experiments.Green;

/// <summary>
/// Measures GEE against transmit power, and tests the claims about its peak. A wide survey places the powers, and is then
/// set aside, so that the data that chose the powers do not also judge them.
/// </summary>
internal sealed class GreenExperiment(Probe probe, Journal journal, GreenOptions options, IProgress<WorkProgress> progress)
{
    private const int SurveyBlocks = 4;
    private const int MostSurveys = 3;
    private const int FewestBlocks = 8;
    private const int FewestPoints = 150;
    private const int MostBlocks = 5000;
    private const double CurveShareOfTime = 0.72;

    private const string FlatNote = "The draw is almost flat from idle to full power, as a bare SDR's is. Without an amplifier "
        + "on the metered supply, or a higher power limit, there is no green power to find.";

    private readonly BlockRunner runner = new(probe, journal, options.Seed, progress) { ExpectedPoints = FewestPoints };

    public async Task<GreenResult> RunAsync(CancellationToken cancellation)
    {
        probe.StayBelow(options.HighestWatts ?? double.PositiveInfinity);
        var step = await runner.StepAsync(cancellation);
        runner.ExpectedPoints = Math.Max(FewestPoints, (int)(options.DurationSeconds / step.PointSeconds()));
        var (peaksWatts, unfitWatts) = await SurveyAsync(cancellation);

        var curveStage = runner.Plan("curve", () => CurveStage(peaksWatts, unfitWatts));
        var curvePoints = curveStage.Arms.Count * curveStage.Blocks;
        var claims = new RivalClaims(probe, curvePoints * (1 - CurveShareOfTime) / CurveShareOfTime);
        runner.ExpectedPoints = runner.PlannedPoints + claims.ExpectedPoints;
        var curve = new MeasuredCurve(await runner.MeasureAsync("curve", curveStage, cancellation), probe.Accuracy);
        var analysis = new GreenAnalysis(curve, probe.LimitWatts, probe.ModelledWatts, options);

        var designStage = runner.Plan("designs", () => claims.Plan(analysis.PredictedWatts));
        runner.ExpectedPoints = 0;
        var designs = await runner.MeasureAsync("designs", designStage, cancellation);
        var blank = new GreenResult
        {
            Simulated = probe.Profile.IsSimulated,
            Tolerance = options.Tolerance,
            LimitWatts = probe.LimitWatts,
            DurationSeconds = runner.SpentSeconds,
            Step = step,
            Notes = [.. step.IsFlat ? [FlatNote] : Array.Empty<string>(), .. runner.Caveats(step)],
        };
        var result = claims.Judge(designs, analysis.Conclude(blank));
        journal.Finish(result);
        return result;
    }

    private async Task<(List<double> PeaksWatts, double? UnfitWatts)> SurveyAsync(CancellationToken cancellation)
    {
        var (highestWatts, peaks, unfitWatts) = (probe.LimitWatts, new List<double>(), (double?)null);
        for (var round = 1; round <= MostSurveys; round++)
        {
            var name = round == 1 ? "survey" : $"survey {round}";
            var stage = runner.Plan(name, () => new Stage(PowerGrid.Survey(highestWatts), SurveyBlocks));
            var survey = new MeasuredCurve(await runner.MeasureAsync(name, stage, cancellation), default);
            unfitWatts = survey.UnfitWatts;
            if (survey.Fits?.Whole is not { } curve)
            {
                peaks.Add(highestWatts);
                break;
            }

            // A peak near the bottom may lie lower still, so the next survey starts a little above it.
            double[] found = [Math.Exp(curve.Peak()), Math.Exp(curve.Peak(probe.ModelledWatts))];
            var bottomWatts = round == MostSurveys || unfitWatts is not null ? 0 : stage.Arms[1].BudgetWatts;
            peaks.AddRange(found.Where(watts => watts >= bottomWatts && (round == 1 || watts < stage.Arms[^2].BudgetWatts)));
            if (found.Min() >= bottomWatts)
            {
                peaks.Add(found.Min());
                break;
            }

            highestWatts = stage.Arms[3].BudgetWatts;
        }

        return (peaks, unfitWatts);
    }

    private Stage CurveStage(List<double> peaksWatts, double? unfitWatts)
    {
        var arms = PowerGrid.Around(peaksWatts, unfitWatts, probe.LimitWatts, options);
        var seconds = CurveShareOfTime * (options.DurationSeconds - runner.SpentSeconds);
        var blocks = Math.Clamp(Math.Round(seconds / runner.PointSeconds / arms.Length), FewestBlocks, MostBlocks);
        return new Stage(arms, (int)blocks) { ScoreWatts = arms[arms.Length / 2].BudgetWatts };
    }
}
