using MathNet.Numerics;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Statistics;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Experiments.Green;

/// <summary>Judges the power model by a measured curve, and puts the verdict into words.</summary>
/// <param name="coarseness">Names a meter whose rounding widens the intervals, if there is one.</param>
internal sealed class GreenAnalysis(MeasuredCurve curve, double limitWatts, GreenOptions options, Doubt? coarseness)
{
    private const int FittedPoints = 41;
    private const double FurtherDownRatio = 30;
    private const double UsualFloorsFit = 0.95;
    private const double UsualFloorsMet = 0.75;
    private const double BlamelessShare = 0.5;
    private const double NearLimitShare = 0.9;
    private static readonly double[] Lengthenings = [2, 4, 8, 16, 32, 64];

    private readonly PeakAnalysis? peaks = curve.Fits is { } fits ? new PeakAnalysis(fits, curve.Predicted) : null;

    public double? PredictedWatts => peaks is null ? null : Math.Min(peaks.PredictedWatts, limitWatts);

    /// <summary>Leads with the gravest doubt, and gives no verdict while there is one.</summary>
    public static GreenResult Doubting(GreenResult result) =>
        result.Doubts.OrderBy(doubt => doubt.Kind).ToList() is [var first, .. var others] doubts
            ? result with
            {
                Verdict = Verdict.Inconclusive,
                Doubts = doubts,
                Headline = first.Text,
                Notes = [.. others.Select(doubt => doubt.Text), .. result.Notes],
            }
            : result;

    /// <summary>Fills in everything that the curve tells.</summary>
    /// <param name="blank">With the doubts that are known so far.</param>
    public GreenResult Conclude(GreenResult blank)
    {
        var result = blank with { Curve = curve.Points() };
        if (peaks is null || !curve.FloorsMostlyFit)
        {
            return Doubting(result with { Doubts = [.. result.Doubts, WhyNoPeak()] });
        }

        var loss = peaks.Loss();
        var modelLoss = curve.IsPriced ? PeakAnalysis.LossOfModel(curve.Fits!) : loss;

        // Rounding in the array can put the highest power a hair above the limit.
        var measured = peaks.MeasuredWatts(curve.ReachesFloors, hasWrongLaw: curve.IsPriced && modelLoss.Low > 0)
            .Map(watts => Math.Min(watts, limitWatts));
        result = result with
        {
            Verdict = Judge(loss, modelLoss),
            GeeLostToModel = modelLoss,
            PredictedGreenPowerWatts = PredictedWatts,
            MeasuredGreenPowerWatts = measured.Value,
            IntervalWatts = [measured.Low ?? curve.UnfitWatts ?? 0, measured.High],
            GeeLost = loss.Value,
            GeeLostInterval = [loss.Low ?? 0, loss.High ?? 1],
            PredictedPeak = Place(peaks.PredictedEdge) is var place && IsOutOfRange(place) && curve.HasProfiles
                ? PeakPlace.Inside
                : place,
            MeasuredPeak = Place(peaks.MeasuredEdge),
            PeakGeeBitsPerJoule = peaks.PeakGeeBitsPerJoule,
            Fitted = Fitted(curve.Fits!),
        };

        // Past the measured range the loss may grow, so it can be shown to be large but not to be small.
        if (result.Verdict == Verdict.Confirmed && OutOfRange(result) is not null)
        {
            result = result with { Verdict = Verdict.Inconclusive };
        }

        // An interval is only as good as its assumptions. Nominal watts leave it right in its own terms.
        if (result.Doubts.Any(doubt => doubt.Kind != DoubtKind.NominalWatts))
        {
            return Doubting(result with
            {
                IntervalWatts = [0, null],
                GeeLostInterval = [0, 1],
                GeeLostToModel = null,
                PeakGeeBitsPerJoule = null,
            });
        }

        if (result is { Verdict: Verdict.Inconclusive } && coarseness is not null)
        {
            result = result with { Doubts = [.. result.Doubts, coarseness] };
        }

        var advice = result.Doubts.Count == 0 ? Advice(result, peaks) : [];
        return Doubting(result with { Headline = Headline(result), Notes = [.. Notes(result), .. advice, .. blank.Notes] });
    }

    private static bool IsOutOfRange(PeakPlace? place) => place is PeakPlace.AboveRange or PeakPlace.BelowRange;

    private static PeakPlace? OutOfRange(GreenResult result) =>
        new[] { result.MeasuredPeak, result.PredictedPeak }.FirstOrDefault(IsOutOfRange);

    private static bool BlamesRates(GreenResult result) =>
        result.Verdict == Verdict.Confirmed && result.GeeLostInterval?[1] >= result.Tolerance;

    private static string Headline(GreenResult result) => result.Verdict switch
    {
        Verdict.Confirmed when BlamesRates(result) && result.GeeLostInterval?[0] > result.Tolerance =>
            "The profile's power model is right about this bench's green power, but the loop still loses "
            + $"{Percent(result.GeeLost)} of GEE, because its design misjudges the rate.",
        Verdict.Confirmed when result.MeasuredPeak == PeakPlace.BeyondLimit =>
            $"The green power lies {(result.IntervalWatts[0] < result.MeasuredGreenPowerWatts ? "near or beyond" : "beyond")} "
            + "this bench's limit. Within the limit, the profile's power model picks the right power.",
        Verdict.Confirmed when result.MeasuredPeak == PeakPlace.AtFloors =>
            "The floors set this bench's green power, and the profile's power model picks that power too.",
        Verdict.Confirmed => "The profile's power model finds this bench's green power.",
        Verdict.Refuted =>
            $"The profile's power model misses this bench's green power, and loses {Percent(result.GeeLost)} of GEE.",
        _ => "This test cannot tell whether the profile's power model finds this bench's green power.",
    };

    // A design that expects more rate than it gets also sends the wrong power, and no power model is to blame for that.
    private Verdict Judge(Estimate loss, Estimate modelLoss) =>
        (loss.IsBelow(options.Tolerance), modelLoss.IsBelow(BlamelessShare * options.Tolerance)) switch
        {
            (Verdict.Confirmed, _) or (_, Verdict.Confirmed) => Verdict.Confirmed,
            (Verdict.Refuted, Verdict.Refuted) => Verdict.Refuted,
            _ => Verdict.Inconclusive,
        };

    private PeakPlace Place(Edge edge) => edge switch
    {
        Edge.Highest => curve.ReachesLimit ? PeakPlace.BeyondLimit : PeakPlace.AboveRange,
        Edge.Lowest => curve.ReachesFloors || curve.UnfitWatts > 0 ? PeakPlace.AtFloors : PeakPlace.BelowRange,
        _ => PeakPlace.Inside,
    };

    private static List<FittedPoint> Fitted(Resampled<EfficiencyCurve> fits) =>
    [
        .. Generate.LinearSpaced(FittedPoints, fits.Whole.Low, fits.Whole.High).Select(x => new FittedPoint(
            Math.Exp(fits.Whole.LogMeanWatts(x)),
            fits.EstimateOf(fit => fit.LogGee(x)).Map(Math.Exp),
            Math.Exp(fits.Whole.ModelledLogGee(x)))),
    ];

    private Doubt WhyNoPeak() => curve switch
    {
        { NoAnswer: { } reason, FloorsMostlyFit: false } => new(DoubtKind.Floors, $"The design mostly had no answer within the "
            + $"bench's limit of {Watts(limitWatts)}: {reason} Mend that, or test another design."),
        { FloorsMostlyFit: false } or { UnfitWatts: not null } => new(DoubtKind.Floors, "The floors mostly do not fit into "
            + $"{Watts(curve.UnfitWatts ?? limitWatts)}, and the bench's limit is {Watts(limitWatts)}. To settle it, lower the "
            + "floors or raise the limit."),
        _ => new(DoubtKind.Design, "Too few powers were usable to find a peak: the design or the array sent about the same power "
            + "at every setting, or most powers carried no bits."),
    };

    private IEnumerable<string> Notes(GreenResult result)
    {
        if (!curve.IsPriced)
        {
            yield return $"The design {result.Design} does not choose its power by the model. So its budget was varied, and the "
                + "model is judged by the budget that it would recommend.";
        }

        if (result.MeasuredPeak == PeakPlace.BeyondLimit)
        {
            var isAtLimit = result.MeasuredGreenPowerWatts > NearLimitShare * limitWatts;
            var most = isAtLimit ? "the bench's limit" : "the most that the design would send";
            yield return $"Measured GEE is highest at {most}, {Watts(result.MeasuredGreenPowerWatts)}, so the peak lies there "
                + "or beyond, and its interval is one-sided. The loss is counted against the GEE at that power.";
        }

        if (result.MeasuredPeak == PeakPlace.Inside && result.IntervalWatts[1] is null)
        {
            yield return "GEE does not clearly fall up to the highest power, so the peak may lie beyond it.";
        }

        if (result.NearestToPeak() is { FloorsFit: < UsualFloorsFit } near)
        {
            yield return $"At {Watts(near.TransmitWatts)}, near the peak, the floors fitted in only {Percent(near.FloorsFit)} of "
                + "the cycles. The others count as the loop's fallback sent them, or not at all if it muted.";
        }

        if (result.NearestToPeak() is { FloorsMet: < UsualFloorsMet and var met })
        {
            yield return $"Near the peak, the measured SINRs met the floors in only {Percent(met)} of the cycles.";
        }
    }

    private IEnumerable<string> Advice(GreenResult result, PeakAnalysis analysis)
    {
        if (BlamesRates(result))
        {
            yield return $"With exact rates, this power model would lose {Intervals.WithValue(result.GeeLostToModel, Percent)}. "
                + "Any further loss comes from rates that do not grow with power as the design expects, as with stale CSI or "
                + "amplifiers that compress. Calibrating the draw cannot mend that; a design that learns, such as sdma, may.";
        }
        else if (result.Verdict == Verdict.Refuted && !result.Step.IsFlat)
        {
            yield return "To do better, measure the model with `noma calibrate power`, and use the profile that it writes.";
        }
        else if (result.Verdict == Verdict.Inconclusive)
        {
            yield return WhatWouldSettleIt(result, analysis);
        }
    }

    private string WhatWouldSettleIt(GreenResult result, PeakAnalysis analysis)
    {
        if (OutOfRange(result) is { } place)
        {
            var lowerWatts = result.Fitted[0].TransmitWatts / FurtherDownRatio;
            return place == PeakPlace.AboveRange
                ? $"A peak lies above the measured powers. To settle it, run again with --max-power {limitWatts}."
                : $"A peak lies below the measured powers. To settle it, run again with --min-power {lowerWatts:G2}.";
        }

        if (analysis.Loss().Low > options.Tolerance)
        {
            var part = Intervals.Show(result.GeeLostToModel!.Value, Percent);
            return $"The loop loses GEE, but the power model's part in that is {part}, so the design's rates may be to blame. "
                + "To settle it, run again with a longer --duration.";
        }

        if (IsClear(1))
        {
            return "The loss is too near the tolerance to fall on one side of it. To settle it, choose another --tolerance.";
        }

        if (!IsClear(double.PositiveInfinity))
        {
            var unending = Intervals.Show(analysis.Loss(double.PositiveInfinity), Percent);
            return $"The meters' errors and the drift alone leave the loss at {unending}. To settle it, use a more accurate "
                + "meter, let the bench warm up, or choose a --tolerance outside that range.";
        }

        var lengthening = Lengthenings.FirstOrDefault(IsClear, Lengthenings[^1]);
        var minutes = Math.Round(lengthening * Math.Max(result.DurationSeconds, options.DurationSeconds) / 60);
        return $"If the loss is as measured, a test {lengthening} times as long should settle it: --duration {minutes * 60}.";

        // The interval of a test this many times as long decides, or is so narrow that only the tolerance is in doubt.
        bool IsClear(double times) => analysis.Loss(times) is var loss
            && (loss.IsBelow(options.Tolerance) != Verdict.Inconclusive || loss.High - loss.Low < options.Tolerance / 2);
    }
}
