using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Formats.Problems;

/// <summary>The keys of a problem's JSON object.</summary>
internal static class ProblemKeys
{
    public const string Id = "id";
    public const string Channel = "channel";
    public const string Noise = "noise_w";
    public const string MinSinr = "min_sinr";
    public const string MinRate = "min_rate_bps";
    public const string TargetSinr = "target_sinr";
    public const string Budget = "power_budget_w";
    public const string AntennaLimit = "antenna_limit_w";
    public const string PaEfficiency = "pa_efficiency";
    public const string PaExponent = "pa_exponent";
    public const string PaReference = "pa_reference_w";
    public const string Static = "static_w";
    public const string PerAntenna = "per_antenna_w";
    public const string Bandwidth = "bandwidth_hz";
    public const string PaPerChain = "pa_per_chain";
    public const string DesignVariance = "design_variance";
    public const string CancellationResidue = "cancellation_residue";
    public const string Distortion = "distortion";
    public const string ChooseAntennas = "choose_antennas";
    public const string SnrGap = "snr_gap";
    public const string PayloadShare = "payload_share";
    public const string TopBits = "top_bits_per_symbol";
    public const string CarriesGroups = "carries_groups";
    public const string CarriesCommonStream = "carries_common_stream";

    /// <summary>The optional keys of the paper's model.</summary>
    public static IReadOnlyList<string> Optional { get; } =
        [MinSinr, MinRate, TargetSinr, AntennaLimit, PaExponent, PaReference, PerAntenna];

    /// <summary>The optional keys for links and arrays that the paper does not have.</summary>
    public static IReadOnlyList<string> BeyondThePaper { get; } =
    [
        PaPerChain, DesignVariance, CancellationResidue, Distortion, ChooseAntennas, SnrGap, PayloadShare, TopBits,
        CarriesGroups, CarriesCommonStream,
    ];

    public static IReadOnlySet<string> All { get; } =
        new HashSet<string>([Id, Channel, Noise, Budget, PaEfficiency, Static, Bandwidth, .. Optional, .. BeyondThePaper]);

    /// <summary>The key that sets this member of a problem or of its power model.</summary>
    public static string KeyOf(string member) => member switch
    {
        nameof(Problem.Channel) => Channel,
        nameof(Problem.NoiseWatts) => Noise,
        nameof(Problem.MinSinr) => MinSinr,
        nameof(Problem.PowerBudgetWatts) => Budget,
        nameof(Problem.AntennaLimitWatts) => AntennaLimit,
        nameof(Problem.BandwidthHertz) => Bandwidth,
        nameof(PowerModel.PaEfficiency) => PaEfficiency,
        nameof(PowerModel.PaExponent) => PaExponent,
        nameof(PowerModel.PaReferenceWatts) => PaReference,
        nameof(PowerModel.StaticWatts) => Static,
        nameof(PowerModel.PerAntennaWatts) => PerAntenna,
        nameof(Problem.DesignVariance) => DesignVariance,
        nameof(Problem.CancellationResidue) => CancellationResidue,
        nameof(Problem.Distortion) => Distortion,
        nameof(DeliveredRate.Gap) => SnrGap,
        nameof(DeliveredRate.PayloadShare) => PayloadShare,
        nameof(DeliveredRate.TopBitsPerSymbol) => TopBits,
        _ => member.ToLowerInvariant(),
    };
}
