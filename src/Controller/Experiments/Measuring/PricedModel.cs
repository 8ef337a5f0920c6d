using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Measuring;

/// <summary>
/// Makes power look cheaper or dearer to a design than the profile's model does. The design then picks another power for
/// each channel by its own rules, floors and margin included. With no shift, the model is the profile's.
/// </summary>
internal sealed class PricedModel
{
    // Below these, scaling a part of the draw barely moves the design, so the model that is shifted is given this much.
    private const double LeastElasticity = 0.01;
    private const double LeastExponent = 0.1;
    private const double LeastFixedShare = 0.05;

    // A rate grows faster than this with the power, unless the link is saturated.
    private const double CheapElasticity = 0.04;
    private const double NatsToLinear = 8;

    private readonly PowerModel model;
    private readonly int antennas;
    private readonly double anchorWatts;

    /// <inheritdoc cref="Price" path="/param"/>
    public PricedModel(PowerModel profiles, int antennas, double anchorWatts)
    {
        (model, this.antennas, this.anchorWatts) = (profiles, antennas, anchorWatts);
        var totalWatts = model.TotalWatts(anchorWatts, antennas);
        if (model.PaExponent < LeastExponent || model.PaExponent * AmplifierWatts(anchorWatts) < LeastElasticity * totalWatts)
        {
            model = Through(anchorWatts, LeastElasticity * totalWatts, exponent: 1, totalWatts / FixedWatts);
        }
        else if (FixedWatts < LeastFixedShare * totalWatts)
        {
            model = model with { StaticWatts = model.StaticWatts + (LeastFixedShare * totalWatts) - FixedWatts };
        }
    }

    private double FixedWatts => model.StaticWatts + (antennas * model.PerAntennaWatts);

    /// <summary>The shift at which a design will about spend this much.</summary>
    public double ShiftToSpend(double watts) =>
        Math.Log(((model.PaExponent / CheapElasticity) - 1) * AmplifierWatts(watts) / FixedWatts) / model.PaExponent;

    public PowerModel Shifted(double shift)
    {
        // With an exponent below 1, even dear power buys a fair SINR. So the law straightens as it moves far down.
        var exponent = Math.Max(model.PaExponent, Math.Min(1, -shift / NatsToLinear));
        var pivotWatts = anchorWatts * Math.Exp(shift);
        return Through(pivotWatts, AmplifierWatts(pivotWatts), exponent, Math.Exp(model.PaExponent * shift));
    }

    private double AmplifierWatts(double transmitWatts) => model.TotalWatts(transmitWatts, antennas) - FixedWatts;

    // Only the ratio of the two parts steers a design, so both are raised where the efficiency would pass 1.
    private PowerModel Through(double transmitWatts, double amplifierWatts, double exponent, double fixedFactor)
    {
        var efficiency = transmitWatts / amplifierWatts;
        var factor = Math.Max(1, efficiency);
        var hasFixedPart = FixedWatts > 0;
        return model with
        {
            PaEfficiency = efficiency / factor,
            PaExponent = exponent,
            PaReferenceWatts = model.PaPerChain ? transmitWatts / antennas : transmitWatts,
            StaticWatts = factor * (hasFixedPart ? fixedFactor * model.StaticWatts : amplifierWatts / LeastElasticity),
            PerAntennaWatts = hasFixedPart ? factor * fixedFactor * model.PerAntennaWatts : 0,
        };
    }
}
