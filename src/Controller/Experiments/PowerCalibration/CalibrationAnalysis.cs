using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.DeviceDrivers.Capabilities;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Experiments.PowerCalibration;

/// <summary>Fits the draw's models to a calibration's points, and puts the outcome into words.</summary>
internal sealed class CalibrationAnalysis
{
    private const int FewestPowers = 4;
    private const int FewestBlocks = 3;
    private const double NotableShare = 0.02;

    private readonly List<Observation> observations;
    private readonly Profile profile;
    private readonly MeterAccuracy accuracy;
    private readonly StepResult step;
    private readonly DrawModelChoice choice;

    /// <exception cref="DeviceException">Too few points have a draw.</exception>
    public CalibrationAnalysis(IEnumerable<Observation> points, Profile profile, MeterAccuracy accuracy, StepResult step)
    {
        (this.profile, this.accuracy, this.step) = (profile, accuracy, step);
        observations = [.. points.Where(seen => seen is { DrawWatts: not null, TransmitWatts: > 0 })];
        if (observations.CountBy(seen => seen.Arm).Count(arm => arm.Value >= FewestBlocks) < FewestPowers)
        {
            throw new DeviceException("too few powers gave a reading to fit a model. `noma check` tests each device.");
        }

        choice = new DrawModelChoice(observations, accuracy);
    }

    private DrawModel Model => choice.Fits[choice.Chosen].Whole;

    private bool HasSwitchedChains => observations.Any(seen => seen.Antennas != Model.Scale.Antennas);

    /// <param name="caveats">What is known to limit any measurement on this bench.</param>
    public CalibrationResult Result(IEnumerable<string> caveats)
    {
        var chosen = Describe(choice.Chosen);
        var result = new CalibrationResult
        {
            Simulated = profile.IsSimulated,
            Model = choice.Chosen,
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
        return result switch
        {
            { IsFlat: true } =>
                $"The draw is almost flat, at {Watts(result.IdleWatts)}: there is no green power to find without an amplifier.",
            { Model: DrawLaw.Linear } => $"The draw is linear in the transmit power, as the paper assumes: {efficiency}.",
            { Model: DrawLaw.ClassB } => $"The draw follows the square root of the transmit power, as in class B: {full}.",
            _ => $"The draw follows the transmit power to the power of {result.PaExponent:0.00}: {full}.",
        };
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
            HasSwitchedChains ? fits.EstimateOf(model => model.PerAntennaWatts) : null);
    }

    private List<CalibrationPoint> Points()
    {
        var assumed = profile.PowerModel.ToModel();
        return
        [
            .. observations.GroupBy(seen => seen.Arm).OrderBy(arm => arm.Key).Select(arm => new CalibrationPoint(
                arm.Average(seen => seen.TransmitWatts!.Value),
                arm.First().Antennas,
                Jackknife.Of([.. arm], accuracy, MeanDrawWatts).EstimateOf(watts => watts),
                arm.Average(seen => Model.WattsAt(seen.TransmitWatts!.Value, seen.Antennas)),
                arm.Average(seen => assumed.TotalWatts(seen.TransmitWatts!.Value, seen.Antennas)),
                Estimate.OfMean(arm.Select(Model.ResidualWatts))!.Value)),
        ];

        static double MeanDrawWatts(IEnumerable<Observation> sample) => sample.Average(seen => seen.DrawWatts) ?? double.NaN;
    }

    private IEnumerable<string> Notes(CalibrationResult result)
    {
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
                + $"{Watts(worst.TransmitWatts)}. `noma green` tells whether that matters.";
        }

        if (Drift() is var drift && Math.Abs(drift) > NotableShare)
        {
            yield return $"The draw drifted by {Percent(drift)} during the calibration. The model's shape is unharmed, but its "
                + "level is the mean over that time. A longer --warm-up would steady it.";
        }
    }

    private static bool IsMisfit(CalibrationPoint point) =>
        !point.ResidualWatts.Covers(0) && Math.Abs(point.ResidualWatts.Value) > NotableShare * point.FittedDrawWatts;

    // The last quarter's residuals against the first quarter's, as a share of the draw.
    private double Drift()
    {
        var quarter = observations.Count / 4;
        var early = observations.Take(quarter).Average(Model.ResidualWatts);
        var late = observations.TakeLast(quarter).Average(Model.ResidualWatts);
        return (late - early) / observations.Average(seen => seen.DrawWatts!.Value);
    }
}
