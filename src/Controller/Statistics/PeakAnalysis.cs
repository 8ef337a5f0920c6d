namespace NomaTestbed.Controller.Statistics;

/// <summary>Where the measured GEE peaks, where a power model puts the loop, and what the difference costs.</summary>
internal sealed class PeakAnalysis
{
    private const double EdgeNats = 0.01;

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
    public Estimate MeasuredWatts(bool endsAtLowest = false)
    {
        var low = Search.First(x => SlopeAt(x).Low > 0, measured, Curve.Low) ?? (endsAtLowest ? Curve.Low : null);
        var high = Search.First(x => SlopeAt(x).High < 0, measured, Curve.High);

        // Where the floors end the curve, that end moves with the channels and the margin, and a peak near it moves along.
        var mean = fits.EstimateOf(fit => fit.Curve.LogMeanWatts(measured + (low == Curve.Low ? Moved(fit.Curve) : 0)));
        return new Estimate(mean.Value, mean.Value - Reach(low), mean.Value + Reach(high)).Map(Math.Exp);

        double Moved(EfficiencyCurve sample) => sample.Means[0].LogWatts - Curve.Means[0].LogWatts;

        // The mean power at a given place on the curve is itself uncertain, where a few cycles take most of it.
        double? Reach(double? end) =>
            end is { } x ? double.Hypot(Curve.LogMeanWatts(x) - mean.Value, mean.High - mean.Value ?? 0) : null;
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
            Largest(gain => gain.Low ?? 0),
            Largest(gain => gain.High ?? double.PositiveInfinity));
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
