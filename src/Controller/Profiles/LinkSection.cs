using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Profiles;

internal enum RateKind
{
    Shannon,
    Delivered,
}

internal sealed record LinkSection : Section
{
    /// <summary>Bounds on any power in a profile, far outside any bench and well inside what the optimiser accepts.</summary>
    public const double LeastWatts = 1e-30;
    public const double MostWatts = 1e9;

    public const double MostSinr = 1e12;

    [Key("bandwidth_hz", "A rate is this times log₂(1 + SINR).", Unit = Unit.Hertz, Min = 1e-3, Max = 1e12)]
    public double BandwidthHertz { get; init; } = 1e6;

    [Key("subbands", "The band is this many equal parts, each with its own channel and beams.",
        Min = 1, Max = Problem.MaxSubbands)]
    public int Subbands { get; init; } = 1;

    [Key("rate", "The bits that designs, floors and verdicts go by: those of Shannon's formula, or those that pass their CRC.")]
    public RateKind Rate { get; init; }

    [Key("min_sinr", "The SINR floor: one for all users, or a list with one each. Without a floor it is 0.",
        Unit = Unit.Ratio, Min = 0, Max = MostSinr, InPlaceOf = "min_rate_bps")]
    public IReadOnlyList<double>? MinSinr { get; init; }

    [Key("min_rate_bps", "The floors as rates, in place of `min_sinr`.",
        Unit = Unit.BitsPerSecond, Min = 0, InPlaceOf = "min_sinr")]
    public IReadOnlyList<double>? MinRateBitsPerSecond { get; init; }

    [Key("power_budget_w", "The limit on the total transmit power.",
        Unit = Unit.Watts, Above = 0, Min = LeastWatts, Max = MostWatts)]
    public required double PowerBudgetWatts { get; init; }

    [Key("antenna_limit_w", "The limit on each antenna's transmit power.",
        Unit = Unit.Watts, Above = 0, Min = LeastWatts, Max = MostWatts)]
    public double? AntennaLimitWatts { get; init; }

    [Key("noise_w", "The noise power, for all users or for each, in place of what the array reports. `noma solve` needs it for "
        + "a file of channels.", Unit = Unit.Watts, Above = 0, Min = LeastWatts, Max = MostWatts)]
    public IReadOnlyList<double>? NoiseWatts { get; init; }

    /// <summary>The floors as linear SINRs: one for all users, or one each.</summary>
    public IReadOnlyList<double> Floors =>
        MinSinr ?? MinRateBitsPerSecond?.Select(rate => Evaluator.SinrOf(rate / BandwidthHertz * Math.Log(2))).ToArray() ?? [0];

    public string FloorsKey => MinRateBitsPerSecond is null ? "min_sinr" : "min_rate_bps";

    public override IEnumerable<KeyFault> Faults()
    {
        if (Floors.Any(floor => floor > MostSinr))
        {
            yield return new(FloorsKey, $"needs an SINR above 120 dB in {BandwidthHertz} Hz. Lower it, or widen the bandwidth.");
        }
    }
}
