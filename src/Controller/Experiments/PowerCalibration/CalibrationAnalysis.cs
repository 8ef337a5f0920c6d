using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Measuring;
using NomaTestbed.Controller.Statistics;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Experiments.PowerCalibration;

/// <summary>Fits the draw's models to a calibration's points, and puts the outcome into words.</summary>
internal sealed class CalibrationAnalysis
{
    private const int FewestPowers = 4;
    private const int FewestBlocks = 3;
    private const double NotableShare = 0.02;

    private readonly List<Observation> observations;
    private readonly Audit audit;
    private readonly StepResult step;
    private readonly DrawModelChoice choice;

    /// <exception cref="UntrustedDataException">The points cannot be trusted.</exception>
    public CalibrationAnalysis(MeasuredStage measured, MeterAccuracy stated, StepResult step, bool mayGoByChain)
    {
        (audit, this.step) = (new Audit(measured, step, stated), step);
        observations = [.. measured.Observations.Where(seen => seen is { DrawWatts: not null, TransmitWatts: > 0 })];
        if (Objection(measured) is { } objection)
        {
            throw new UntrustedDataException($"no model was written, since these points cannot be trusted. {objection} "
                + "Calibrate into another folder, because this one keeps its points.");
        }

        choice = new DrawModelChoice(observations, audit.Accuracy, mayGoByChain);
    }

    private DrawModel Model => choice.Fits[choice.Chosen].Whole;

    private bool HasSwitchedChains => observations.Any(seen => seen.Antennas != Model.Scale.Antennas);

    /// <param name="probe">The bench that was measured.</param>
    /// <param name="design">The design whose beams were sent.</param>
    /// <param name="caveats">What is known to limit any measurement on this bench.</param>
    public CalibrationResult Result(Probe probe, string design, IEnumerable<string> caveats)
    {
        var chosen = Describe(choice.Chosen);
        var result = new CalibrationResult
        {
            Simulated = probe.Profile.IsSimulated,
            IsPowerNominal = probe.IsPowerNominal,
            Design = design,
            Model = choice.Chosen,
            IsPerChain = Model.IsPerChain,
            IdleWatts = Model.IdleWatts,
            PaEfficiency = chosen.PaEfficiency?.Value,
            PaExponent = Model.Exponent,
            PaReferenceWatts = Model.Scale.FullWatts,
            PerAntennaWatts = chosen.PerAntennaWatts?.Value,
            IsFlat = Model.RiseWatts <= StepResult.FlatShare * Math.Abs(Model.IdleWatts),
            Candidates = [.. Enum.GetValues<DrawLaw>().Select(Describe)],
            Points = Points(),
            Step = step,
        };
        return result with { Headline = Headline(result), Notes = [.. Notes(result), .. caveats] };
    }

    private static string Headline(CalibrationResult result)
    {
        var efficiency = $"{Percent(result.PaEfficiency)} efficient";
        var full = $"{efficiency} at {Watts(result.PaReferenceWatts)}";
        var power = result.IsPerChain ? "each chain's transmit power" : "the transmit power";
        return result switch
        {
            { IsFlat: true } =>
                $"The draw is almost flat, at {Watts(result.IdleWatts)}: there is no green power to find without an amplifier.",
            { Model: DrawLaw.Linear } => $"The draw is linear in the transmit power, as the paper assumes: {efficiency}.",
            { Model: DrawLaw.ClassB } => $"The draw follows the square root of {power}, as in class B: {full}.",
            _ => $"The draw follows {power} to the power of {result.PaExponent:0.00}: {full}.",
        };
    }

    private string? Objection(MeasuredStage measured)
    {
        var isCoarse = audit.Accuracy.RoundingWatts > NotableShare * observations.Min(seen => seen.DrawWatts);

        // The fit goes by what each cycle sent, so it does not matter which cycles failed and were tried again.
        if ((audit.Doubts.FirstOrDefault(found => found.Kind != DoubtKind.FailedCycles)
            ?? (isCoarse ? audit.Coarseness : null)) is { } doubt)
        {
            return doubt.Text;
        }

        var allChains = observations.Max(seen => (int?)seen.Antennas);
        var powers = observations.Where(seen => seen.Antennas == allChains)
            .GroupBy(seen => seen.Arm, seen => seen.TransmitWatts!.Value)
            .Where(arm => arm.Count() >= FewestBlocks)
            .Select(arm => Math.Round(Math.Log2(arm.Average())));
        var unanswered = measured.Observations.Select(seen => seen.NoAnswer).OfType<string>().FirstOrDefault();
        return powers.Distinct().Count() >= FewestPowers
            ? null
            : $"Too few powers were sent and read. {unanswered ?? "`noma check` tests each device."}";
    }

    private Candidate Describe(DrawLaw law)
    {
        var fits = choice.Fits[law];
        var rise = fits.EstimateOf(model => model.RiseWatts);
        var fullWatts = fits.Whole.Scale.FullWatts;
        return new Candidate(
            law,
            choice.HeldOutErrorWatts(law),
            fits.EstimateOf(model => model.IdleWatts),
            law == DrawLaw.Constant ? new Estimate(0) : rise,
            law == DrawLaw.PowerLaw ? fits.EstimateOf(model => model.Exponent) : new Estimate(fits.Whole.Exponent),
            law != DrawLaw.Constant && rise.Value > 0
                ? new Estimate(fullWatts / rise.Value, fullWatts / rise.High, rise.Low > 0 ? fullWatts / rise.Low : null)
                : null,
            HasSwitchedChains ? fits.EstimateOf(model => model.PerAntennaWatts) : null)
        {
            IsPerChain = fits.Whole.IsPerChain,
        };
    }

    private List<CalibrationPoint> Points()
    {
        return
        [
            .. observations.GroupBy(seen => seen.Arm).Select(arm => new CalibrationPoint(
                arm.Average(seen => seen.TransmitWatts!.Value),
                arm.First().Antennas,
                Jackknife.Of([.. arm], audit.Accuracy, MeanDrawWatts).EstimateOf(watts => watts),
                arm.Average(Model.WattsAt),
                arm.Average(seen => seen.ModelledWatts) ?? double.NaN,
                Estimate.OfMean(arm.Select(Model.ResidualWatts))!.Value))
            .OrderByDescending(point => point.Antennas)
            .ThenBy(point => point.TransmitWatts),
        ];

        static double MeanDrawWatts(IEnumerable<Observation> sample) => sample.Average(seen => seen.DrawWatts) ?? double.NaN;
    }

    private IEnumerable<string> Notes(CalibrationResult result)
    {
        if (result.IsPowerNominal)
        {
            yield return "The array's transmit watts are only nominal, and so are all powers and efficiencies here. The model "
                + "holds until `noma calibrate rf` makes them real.";
        }

        if (result.IsFlat)
        {
            var seen = result.Model == DrawLaw.Constant ? "could not be told from none" : $"adds only {Watts(Model.RiseWatts)}";
            yield return $"Full power {seen}. That is usual for a bare SDR, and for class-A amplifiers. If the bench has other "
                + "amplifiers, check that the meter is on their supply.";
            var hiddenWatts = Describe(DrawLaw.Linear).RiseWatts.High;
            if (hiddenWatts > 2 * StepResult.FlatShare * Model.IdleWatts)
            {
                yield return $"The meter's noise could hide a rise of {Watts(hiddenWatts)}, though. More --repeats would tell.";
            }
        }
        else if (result.PaEfficiency > 1)
        {
            yield return "An efficiency above 100 % is impossible: the meters miss some amplifiers, or the array sends less than "
                + "it is asked to. The new profile holds the nearest model that it can; mend the bench before relying on it.";
        }

        if (result.Points.Where(IsMisfit).MaxBy(point => Math.Abs(point.ResidualWatts.Value)) is { } worst)
        {
            yield return $"No model fits well: the best is {Watts(Math.Abs(worst.ResidualWatts.Value))} off at "
                + $"{Watts(worst.TransmitWatts)} on {worst.Antennas} antennas. `noma green` tells whether that matters.";
        }

        if (audit.DriftShare is var drift && Math.Abs(drift) > NotableShare)
        {
            yield return $"The draw drifted by {Percent(drift)} during the calibration. The model's shape is unharmed, but its "
                + "level is the mean over that time. A longer --warm-up would steady it.";
        }
    }

    private static bool IsMisfit(CalibrationPoint point) =>
        !point.ResidualWatts.Covers(0) && Math.Abs(point.ResidualWatts.Value) > NotableShare * point.FittedDrawWatts;
}
