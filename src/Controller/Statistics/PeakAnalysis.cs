using MathNet.Numerics;

namespace NomaTestbed.Controller.Statistics;

/// <summary>Where the measured GEE peaks, where a power model puts the loop, and what the difference costs.</summary>
internal sealed class PeakAnalysis
{
    /// <summary>A smooth curve through a dozen powers is no truer than this, and no resampling shows its misfit.</summary>
    public const double MisfitNats = 3e-4;

    private const double EdgeNats = 0.01;
    private const double AroundNats = 0.7;
    private const int AroundPoints = 5;

    private readonly Resampled<(EfficiencyCurve Curve, double Predicted)> fits;
    private readonly double measured;

    /// <param name="predicted">The place on a curve that the model picks.</param>
    public PeakAnalysis(Resampled<EfficiencyCurve> curves, Func<EfficiencyCurve, double> predicted)
    {
        fits = curves.Select(curve => (curve, curve.Within(predicted(curve))));
        measured = Curve.Peak();
    }

    public double PredictedWatts => Math.Exp(Curve.LogMeanWatts(fits.Whole.Predicted));

    public Edge PredictedEdge => EdgeAt(fits.Whole.Predicted);

    public Edge MeasuredEdge => EdgeAt(measured);

    public Estimate PeakGeeBitsPerJoule => fits.EstimateOf(fit => fit.Curve.LogGee(measured)).Map(Math.Exp);

    private EfficiencyCurve Curve => fits.Whole.Curve;

    /// <summary>
    /// The interval reaches down to where the curve clearly rises, and up to where it clearly falls. It stays open on a
    /// side where that never happens.
    /// </summary>
    /// <param name="endsAtLowest">The loop cannot send less than the lowest power, so the interval ends there.</param>
    /// <param name="hasWrongLaw">The loop followed a wrong model, and a right one may spread its power otherwise.</param>
    public Estimate MeasuredWatts(bool endsAtLowest = false, bool hasWrongLaw = false)
    {
        var low = Search.First(x => SlopeAt(x).Low > 0, measured, Curve.Low) ?? (endsAtLowest ? Curve.Low : null);
        var high = Search.First(x => SlopeAt(x).High < 0, measured, Curve.High);

        // Where the floors end the curve, that end moves with the channels and the margin, and a peak near it moves along.
        var mean = fits.EstimateOf(fit => fit.Curve.LogMeanWatts(measured + (low == Curve.Low ? Moved(fit.Curve) : 0)));

        // Half the exponent varies the power twice as much, which lifts its mean four times as far above its geometric mean.
        // The floors' part in that spread does not depend on the law, and fades at higher powers.
        var spread = hasWrongLaw ? Math.Min(Spread(measured), Spread(Curve.Within(measured + (2 * AroundNats)))) : 0;
        return new Estimate(mean.Value, mean.Value - Reach(low, 0.75 * spread), mean.Value + Reach(high, 3 * spread))
            .Map(Math.Exp);

        double Spread(double x) => Curve.LogMeanWatts(x) - x;

        double Moved(EfficiencyCurve sample) => sample.Means[0].LogWatts - Curve.Means[0].LogWatts;

        // The mean power at a given place on the curve is itself uncertain, where a few cycles take most of it.
        double? Reach(double? end, double byLaw) => end is { } x
            ? double.Hypot(Curve.LogMeanWatts(x) - mean.Value, mean.High - mean.Value ?? 0) + byLaw
            : null;
    }

    /// <summary>
    /// The share of GEE lost at the predicted power. Each step away from that power gains something, with an interval;
    /// the loss and its ends are the largest of those. Unlike value ± error, this stays right when the loss is near zero.
    /// </summary>
    /// <param name="lengthening">Foresees the interval of an experiment this many times as long.</param>
    public Estimate Loss(double lengthening = 1)
    {
        var foreseen = fits with { Lengthening = lengthening };
        var predicted = fits.Whole.Predicted;
        var logGain = new Estimate(
            Gain(measured - predicted).Value,
            Largest(gain => gain.Low ?? 0) - MisfitNats,
            Largest(gain => gain.High ?? double.PositiveInfinity) + MisfitNats);
        return logGain.Map(gain => 1 - Math.Exp(-Math.Max(0, gain)));

        Estimate Gain(double step) => foreseen.EstimateOf(fit =>
            fit.Curve.LogGee(fit.Curve.Within(fit.Predicted + step)) - fit.Curve.LogGee(fit.Predicted));

        // How far the first and the last arm lie from the predicted power is itself uncertain.
        Estimate GainAt(Index arm) =>
            foreseen.EstimateOf(fit => fit.Curve.LogGee(fit.Curve.Means[arm].LogWatts) - fit.Curve.LogGee(fit.Predicted));

        double Largest(Func<Estimate, double> end)
        {
            var best = Search.Highest(step => end(Gain(step)), Curve.Low - predicted, Curve.High - predicted);
            return new[] { Gain(best), Gain(measured - predicted), GainAt(0), GainAt(^1) }.Max(end);
        }
    }

    /// <summary>
    /// The loss of a model that is told the measured rates. Whatever those rates are, it is no more than the change in the
    /// model's error of the draw between the two peaks, which a good meter bounds far more tightly.
    /// </summary>
    public static Estimate LossOfModel(Resampled<EfficiencyCurve> curves)
    {
        var analysis = new PeakAnalysis(curves, curve => curve.ModelledPeak());
        double[] peaks = [analysis.measured, analysis.fits.Whole.Predicted];
        var around = Generate.LinearSpaced(
            AroundPoints, curves.Whole.Within(peaks.Min() - AroundNats), curves.Whole.Within(peaks.Max() + AroundNats));
        var change = curves.EstimateOf(curve => around.Max(x => Error(curve, x)) - around.Min(x => Error(curve, x)));
        var loss = analysis.Loss();
        return change.High < loss.High ? loss with { High = Math.Max(loss.Value, change.High.Value) } : loss;

        static double Error(EfficiencyCurve curve, double x) => curve.LogGee(x) - curve.ModelledLogGee(x);
    }

    private Estimate SlopeAt(double x) => fits.EstimateOf(fit => fit.Curve.LogGeeSlope(x));

    private Edge EdgeAt(double x) =>
        x >= Curve.High - EdgeNats ? Edge.Highest : x <= Curve.Low + EdgeNats ? Edge.Lowest : Edge.None;
}

/// <summary>Whether a peak lies at an end of the measured powers, and so perhaps past it.</summary>
internal enum Edge
{
    None,
    Lowest,
    Highest,
}
