using MathNet.Numerics.Statistics;

namespace NomaTestbed.Controller.Statistics;

/// <summary>Fits every law, and takes the simplest that predicts held-out blocks about as well as the best.</summary>
internal sealed class DrawModelChoice
{
    // A misfit this small is no reason for another parameter, however sure a quiet meter is of it.
    private const double NegligibleShareOfRise = 0.005;
    private const double NegligibleShareOfDraw = 0.0005;

    private readonly Dictionary<DrawLaw, double[]> heldOutSquares;

    /// <param name="observations">Each with a transmit power and a draw, from at least three blocks.</param>
    /// <param name="mayGoByChain">The model may be one for each chain's own power. Each observation then has those.</param>
    public DrawModelChoice(IReadOnlyList<Observation> observations, MeterAccuracy accuracy, bool mayGoByChain = false)
    {
        var scale = ScaleOf(observations);
        Fits = Enum.GetValues<DrawLaw>().ToDictionary(law => law, law =>
        {
            var isPerChain = mayGoByChain && GoesByChain(law, scale, observations);
            return Jackknife.Of(observations, accuracy, sample => DrawModel.Fit(law, isPerChain, scale, sample));
        });
        List<List<Observation>> heldOut =
            [.. Jackknife.Runs(observations).Select(run => observations.Where(seen => run.Contains(seen.Block)).ToList())];
        heldOutSquares = Fits.ToDictionary(
            fit => fit.Key,
            fit => fit.Value.LeftOut.Zip(heldOut, (model, unseen) => model.MeanSquare(unseen)).ToArray());

        // No amplifier draws less as it sends more.
        var plausible = Fits.Keys.Where(law => law == DrawLaw.Constant || Fits[law].Whole.RiseWatts > 0).ToList();
        var best = plausible.MinBy(HeldOutErrorWatts);
        Chosen = plausible.Where(law => IsAsGood(law, best)).OrderBy(Parameters).ThenBy(HeldOutErrorWatts).First();
    }

    public IReadOnlyDictionary<DrawLaw, Resampled<DrawModel>> Fits { get; }

    public DrawLaw Chosen { get; }

    /// <summary>The weighted RMS error on blocks that the fit did not see.</summary>
    public double HeldOutErrorWatts(DrawLaw law) => Math.Sqrt(heldOutSquares[law].Average());

    private static int Parameters(DrawLaw law) => law switch
    {
        DrawLaw.Constant => 1,
        DrawLaw.PowerLaw => 3,
        _ => 2,
    };

    // Both forms have as many parameters, so the closer fit wins. For a constant or a linear law they are the same.
    private static bool GoesByChain(DrawLaw law, DrawScale scale, IReadOnlyList<Observation> observations)
    {
        return law is DrawLaw.ClassB or DrawLaw.PowerLaw && Misfit(isPerChain: true) < Misfit(isPerChain: false);

        double Misfit(bool isPerChain) => DrawModel.Fit(law, isPerChain, scale, observations).MeanSquare(observations);
    }

    // The draw scatters more at high power, where it depends on how the beams load each amplifier. Adding the median
    // variance keeps an arm that was quiet by chance from taking all the weight.
    private static DrawScale ScaleOf(IReadOnlyList<Observation> observations)
    {
        var variances = observations.GroupBy(seen => seen.Arm).ToDictionary(
            arm => arm.Key,
            arm => arm.Count() > 1 ? arm.Select(seen => seen.DrawWatts).Variance() : 0);
        var quietest = Math.Pow(NegligibleShareOfDraw * observations.Max(seen => Math.Abs(seen.DrawWatts!.Value)), 2);
        var usual = variances.Values.Median() + quietest + double.Epsilon;
        return new DrawScale(
            observations.Max(seen => seen.TransmitWatts!.Value),
            observations.Max(seen => seen.Antennas),
            variances.ToDictionary(arm => arm.Key, arm => usual / (usual + arm.Value)));
    }

    private bool IsAsGood(DrawLaw law, DrawLaw best)
    {
        var model = Fits[best].Whole;
        var negligibleWatts = Math.Max(NegligibleShareOfRise * model.RiseWatts, NegligibleShareOfDraw * model.IdleWatts);
        var excess = Estimate.OfMean(heldOutSquares[law].Zip(heldOutSquares[best], (own, least) => own - least))!.Value;
        return !(excess.Low > 0 && excess.Value > negligibleWatts * negligibleWatts);
    }
}
