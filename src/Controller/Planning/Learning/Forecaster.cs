using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Planning.Learning;

/// <summary>
/// What one design should expect of the next cycle. The channel as sounded and as predicted are both fitted to the measured
/// SINRs, and the prediction is used only while it explains them better.
/// </summary>
internal sealed class Forecaster(ChannelPredictor predictor, int users)
{
    /// <summary>How much likelier the measurements must be under the prediction, as a natural logarithm.</summary>
    private const double Evidence = 2;

    private const int AgeMemory = 7;

    /// <summary>A cycle that took this many times the usual age, as the first often does, says little about the others.</summary>
    private const double StallRatio = 4;

    /// <summary>A fit that keeps RF off can never be corrected, so it is dropped after this many unmeasured cycles.</summary>
    private const int MostBlindCycles = 16;

    private ImpairmentFit asSounded = new(users);
    private ImpairmentFit asPredicted = new(users);
    private (ChannelGuess Sounded, ChannelGuess Predicted, IReadOnlyList<double> NoiseWatts, double[] Gains)? cycle;
    private TimeSpan[] ages = [];
    private LinkYield linkYield;
    private int blindCycles;

    /// <summary>
    /// The error that the margin must cover. The fit may put it lower than the soundings do, where it costs no rate.
    /// </summary>
    public IReadOnlyList<double>? MarginVariance { get; private set; }

    private TimeSpan UsualAge => ages.Order().ElementAt((ages.Length - 1) / 2);

    public Forecaster Copy() => new(predictor, users)
    {
        asSounded = asSounded.Copy(),
        asPredicted = asPredicted.Copy(),
        ages = ages,
        linkYield = linkYield,
    };

    /// <param name="csi">The predictor's newest sounding.</param>
    public Outlook Expect(Csi csi)
    {
        if (blindCycles++ == MostBlindCycles)
        {
            (asSounded, asPredicted, linkYield) = (new(users), new(users), default);
        }

        var sounded = new ChannelGuess(csi.Channel, csi.ErrorVariance ?? new double[users]);
        var predicted = ages.Length > 0 ? predictor.Predict(UsualAge) : sounded;
        double[] gains = [.. Enumerable.Range(0, users).Select(predictor.MeanGain)];
        cycle = (sounded, predicted, csi.NoiseWatts, gains);

        var (guess, fit) = asPredicted.Misfit + Evidence < asSounded.Misfit ? (predicted, asPredicted) : (sounded, asSounded);
        var found = fit.Found;
        var variance = found is null ? guess.Variance : [.. gains.Select((gain, user) => found.ErrorShare(user) * gain)];
        MarginVariance = [.. variance.Zip(guess.Variance, Math.Max)];
        return new Outlook(
            guess.Channel * Math.Sqrt(found?.Gain ?? 1),
            variance,
            found?.Residue ?? 0,
            [.. Enumerable.Range(0, users).Select(user => found?.Distortion(user) ?? 0)])
        {
            LinkYield = linkYield.Share,
        };
    }

    /// <inheritdoc cref="LinkYield"/>
    public void LearnYield(double promised, double delivered) => linkYield = linkYield.After(promised, delivered);

    /// <param name="plan">What was sent for the last <see cref="Expect"/>, on the active antennas.</param>
    /// <param name="measuredAge">From the middle of the pilots to the middle of the measurement.</param>
    public void Learn(SignalPlan plan, IReadOnlyList<double?> measuredSinr, TimeSpan measuredAge)
    {
        ages = [.. ages.TakeLast(AgeMemory - 1), measuredAge];
        if (cycle is var (sounded, predicted, noiseWatts, gains) && measuredSinr.Any(sinr => sinr is not null))
        {
            blindCycles = 0;
            var oldest = StallRatio * UsualAge.Duration();
            asSounded.Add(new MeasuredPlan(sounded, plan, noiseWatts, gains, measuredSinr) { Age = measuredAge }, oldest);
            asPredicted.Add(new MeasuredPlan(predicted, plan, noiseWatts, gains, measuredSinr) { Age = measuredAge }, oldest);
        }
    }
}
