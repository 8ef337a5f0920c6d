using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Profiles;

internal sealed record PowerModelSection : Section
{
    [Key("pa_efficiency", "The amplifiers' efficiency; with a `pa_exponent` other than 1, at `pa_reference_w`.",
        Unit = Unit.Fraction, Above = 0, Min = 1e-12, Max = 1)]
    public double PaEfficiency { get; init; } = 0.65;

    [Key("static_w", "The draw that depends on neither power nor antennas.",
        Unit = Unit.Watts, Min = 0, Max = LinkSection.MostWatts)]
    public double StaticWatts { get; init; } = 10;

    [Key("per_antenna_w", "The draw of each powered transmit chain.", Unit = Unit.Watts, Min = 0, Max = LinkSection.MostWatts)]
    public double PerAntennaWatts { get; init; }

    [Key("pa_exponent", "How the amplifiers' draw grows with transmit power: 1 is linear, 0.5 class B, 0 constant.",
        Min = 0, Max = ProblemRules.MaxPaExponent)]
    public double PaExponent { get; init; } = 1;

    [Key("pa_reference_w", "The transmit power at which `pa_efficiency` holds.",
        Unit = Unit.Watts, Above = 0, Min = LinkSection.LeastWatts, Max = LinkSection.MostWatts)]
    public double PaReferenceWatts { get; init; } = 1;

    [Key("pa_per_chain", "The amplifiers' draw is the sum of each chain's, from its own power, as a class-B array's is. "
        + "`pa_reference_w` is then one chain's.")]
    public bool IsPerChain { get; init; }

    public static PowerModelSection From(PowerModel model) => new()
    {
        PaEfficiency = model.PaEfficiency,
        StaticWatts = model.StaticWatts,
        PerAntennaWatts = model.PerAntennaWatts,
        PaExponent = model.PaExponent,
        PaReferenceWatts = model.PaReferenceWatts,
        IsPerChain = model.PaPerChain,
    };

    public PowerModel ToModel() => new(PaEfficiency, StaticWatts, PerAntennaWatts)
    {
        PaExponent = PaExponent,
        PaReferenceWatts = PaReferenceWatts,
        PaPerChain = IsPerChain,
    };
}
