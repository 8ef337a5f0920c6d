using MathNet.Numerics.Statistics;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Measuring;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Experiments.Green;

/// <summary>
/// Measures the GEE of the profile's design against transmit power, and tests the claims about its peak. A wide survey places
/// the powers, and is then set aside, so that the data that chose the powers do not also judge them.
/// </summary>
internal sealed class GreenExperiment(Probe probe, Journal journal, GreenOptions options, IProgress<WorkProgress> progress)
{
    private const int FirstCycles = 4;
    private const int FewestBlocks = 8;
    private const int FewestPoints = 150;
    private const int MostBlocks = 5000;
    private const double CurveShareOfTime = 0.72;
    private const double NotableDrift = 0.02;

    private const string FlatNote = "The draw is almost flat from idle to full power, as a bare SDR's is. Without an amplifier "
        + "on the metered supply, or a higher power limit, there is no green power to find.";

    private static readonly Doubt Nominal = new(DoubtKind.NominalWatts, "The array's transmit watts are only nominal, so the "
        + "powers here are not real ones. `noma calibrate rf` makes them real.");

    private static readonly Doubt LeastPower = new(DoubtKind.Design, "The design pmin always sends the least power that meets "
        + "the floors, so it has no green power to find. Test another design, with pmin among the --rivals.");

    private readonly BlockRunner runner = new(probe, journal, options.Seed, progress) { ExpectedPoints = FewestPoints };

    private LoopDesign Design => probe.Profile.Loop.Design;

    public async Task<GreenResult> RunAsync(CancellationToken cancellation)
    {
        probe.StayBelow(options.HighestWatts ?? double.PositiveInfinity);
        var step = await runner.StepAsync(cancellation);
        var blank = new GreenResult
        {
            Simulated = probe.Profile.IsSimulated,
            IsPowerNominal = probe.IsPowerNominal,
            CountsDelivered = probe.Profile.Link.Rate == RateKind.Delivered,
            Design = Design.Name,
            Tolerance = options.Tolerance,
            LimitWatts = probe.LimitWatts,
            Step = step,
            Doubts = probe.IsPowerNominal ? [Nominal] : [],
        };

        // No number of points would lift these doubts, so none are measured.
        var result = (step.Doubt() ?? (Design == LoopDesign.Pmin ? LeastPower : null)) is { } doubt
            ? GreenAnalysis.Doubting(blank with { Doubts = [doubt, .. blank.Doubts] })
            : await MeasureAsync(blank, cancellation);
        result = result with { DurationSeconds = runner.SpentSeconds, Notes = [.. result.Notes, .. runner.Caveats(step)] };
        journal.Finish(result);
        return result;
    }

    private static IEnumerable<string> Notes(StepResult step, Audit audit)
    {
        if (step.IsFlat && !audit.Doubts.Any())
        {
            yield return FlatNote;
        }

        if (Math.Abs(audit.DriftShare) > NotableDrift && audit.Doubts.All(doubt => doubt.Kind != DoubtKind.Drift))
        {
            yield return $"The draw drifted by {Percent(audit.DriftShare)} during the test. The intervals allow for that.";
        }
    }

    private async Task<GreenResult> MeasureAsync(GreenResult blank, CancellationToken cancellation)
    {
        runner.ExpectedPoints = Math.Max(FewestPoints, (int)(options.DurationSeconds / blank.Step.PointSeconds()));
        var survey = await SurveyAsync(cancellation);

        var curveStage = runner.Plan("curve", () => CurveStage(survey));
        var curvePoints = curveStage.Arms.Count * curveStage.Blocks;
        var claims = new RivalClaims(probe, survey.Knob, options.Rivals, curvePoints * (1 - CurveShareOfTime) / CurveShareOfTime);
        runner.ExpectedPoints = runner.PlannedPoints + claims.ExpectedPoints;
        var curve = await runner.MeasureAsync("curve", curveStage, cancellation);
        var audit = new Audit(curve, blank.Step, probe.Accuracy);
        var analysis = new GreenAnalysis(new MeasuredCurve(curve, audit.Accuracy), probe.LimitWatts, options, audit.Coarseness);

        var designStage = runner.Plan("designs", () => claims.Plan(analysis.PredictedWatts));
        runner.ExpectedPoints = 0;
        var designs = await runner.MeasureAsync("designs", designStage, cancellation);
        var audited = blank with { Doubts = [.. audit.Doubts, .. blank.Doubts], Notes = [.. Notes(blank.Step, audit)] };
        return claims.Judge(designs, audit.Accuracy, analysis.Conclude(audited));
    }

    private async Task<PowerSurvey> SurveyAsync(CancellationToken cancellation)
    {
        const string Name = "first cycles";
        var stage = runner.Plan(Name, () => new Stage([new Arm(Design, probe.LimitWatts)], FirstCycles));
        var first = await runner.MeasureAsync(Name, stage, cancellation);
        var sent = first.Observations.Where(seen => seen.TransmitWatts > 0).ToList();
        var isChain = probe.Users > probe.Antennas || 2 * sent.Count(seen => seen.IsChain) > sent.Count;
        var budgets = new PowerKnob(Design, probe.LimitWatts, isChain);
        if (PowerKnob.MayWeighPower(Design))
        {
            var anchorWatts = sent.Select(seen => seen.TransmitWatts!.Value).DefaultIfEmpty(probe.LimitWatts).GeometricMean();
            var top = probe.PricesAround(anchorWatts).ShiftToSpend(probe.LimitWatts);
            var priced = new PowerSurvey(budgets with { AnchorWatts = anchorWatts, Top = top }, runner);
            await priced.RunAsync(cancellation);
            if (priced.IsEffective || Design != LoopDesign.External)
            {
                return priced;
            }
        }

        var survey = new PowerSurvey(budgets, runner);
        await survey.RunAsync(cancellation);
        return survey;
    }

    private Stage CurveStage(PowerSurvey survey)
    {
        var arms = survey.CurveArms(options);
        var seconds = CurveShareOfTime * (options.DurationSeconds - runner.SpentSeconds);
        var blocks = Math.Clamp(Math.Round(seconds / runner.PointSeconds / arms.Count), FewestBlocks, MostBlocks);
        return survey.Knob.StageOf(arms, (int)blocks);
    }
}
