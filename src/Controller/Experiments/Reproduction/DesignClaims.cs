using NomaTestbed.Controller.Statistics;
using static NomaTestbed.Controller.Experiments.Reproduction.Contender;
using static NomaTestbed.Controller.Statistics.Intervals;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Experiments.Reproduction;

/// <summary>The claims that set GEE-Max against other designs.</summary>
internal sealed class DesignClaims(ReproductionData data)
{
    private static readonly Setting Ample = Studies.Paper with { TxSnrDecibels = Studies.AmpleTxSnrDecibels };

    public IEnumerable<Claim> All() =>
    [
        Saturates(),
        Beats("beats-srm", "GEE-Max beats SRM past the green power.", "Figure 3: SRM's GEE falls steeply there.", Srm),
        EqualsSrmBelowGreenPower(),
        PowerLiesBetween(),
        Beats("beats-zf", "GEE-Max beats zero-forcing at full power.", "Figure 3: GEE-Max is ahead.", Zf),
        Beats("beats-zf-gee", "GEE-Max beats zero-forcing at its best power with three antennas.", paper: null, ZfGee),
        BeatsZeroForcingThroughout(
            "beats-zf-gee-with-more-antennas", "GEE-Max beats zero-forcing at its best power with more antennas too.",
            Studies.ZeroForcingByAntennas, antennas => $"N = {antennas:0.#}"),
        BeatsZeroForcingThroughout(
            "beats-zf-gee-at-high-snr", "GEE-Max beats zero-forcing at its best power at a real bench's SNR too.",
            Studies.ZeroForcingByGain, gain => $"{gain:0.#} dB of extra gain"),
        Beats("beats-oma", "GEE-Max beats time sharing at its best power.", paper: null, Oma),
    ];

    /// <summary>Where zero-forcing at its best power first overtakes GEE-Max, by interpolation. Null if it never does.</summary>
    public double? Crossing(Study study)
    {
        var leads = study.Values.Select(value => (X: value, Lead: data.Lead(study.At(value), GeeMax, ZfGee).Value)).ToList();
        foreach (var (before, after) in leads.Zip(leads.Skip(1)))
        {
            if (before.Lead > 0 && after.Lead <= 0)
            {
                return double.Lerp(before.X, after.X, before.Lead / (before.Lead - after.Lead));
            }
        }

        return null;
    }

    public Estimate GreenPowerWatts() => data.Mean(Ample, GeeMax, outcome => outcome.TransmitPowerWatts);

    private Claim Saturates()
    {
        var change = data.Change(Studies.Paper, Ample, outcome => outcome.GeeBitsPerJoule);
        return new Claim(
            "saturates", "GEE stops growing once the budget passes the green power.", "Figures 2 and 3: it levels off.",
            Claim.Level(change),
            $"The green power is {Bracketed(GreenPowerWatts())} W. From 20 to 30 dB, GEE changes by {Change(change)}.");
    }

    private Claim Beats(string id, string statement, string? paper, Contender rival)
    {
        var lead = data.Lead(Studies.Paper, GeeMax, rival);
        return new Claim(
            id, statement, paper, Claim.Above(lead),
            $"At 20 dB, {Gee(Studies.Paper, GeeMax)} against {Gee(Studies.Paper, rival)} Mbit/J: {Change(lead)}.");
    }

    private Claim EqualsSrmBelowGreenPower()
    {
        var difference = ReproductionData.Excess(GeeBelowGreenPower(GeeMax), GeeBelowGreenPower(Srm));
        return new Claim(
            "equals-srm-below-green-power", "GEE-Max equals SRM below the green power.",
            "Figures 3 and 4: the curves coincide there.", Claim.Level(difference),
            $"Over the budgets below each draw's own green power, GEE-Max differs from SRM by {Change(difference)}. "
            + "SRM ignores the floors, so it can be slightly ahead.");
    }

    private IEnumerable<double> GeeBelowGreenPower(Contender design) => data[Ample, GeeMax].Select((green, draw) =>
        Studies.Designs.Values.Select(Studies.Designs.At)
            .Where(setting => setting.BudgetWatts < green.TransmitPowerWatts)
            .Sum(setting => data[setting, design][draw].GeeBitsPerJoule));

    private Claim PowerLiesBetween()
    {
        var (least, green, most) = (Watts(Pmin), Watts(GeeMax), Watts(Srm));
        return new Claim(
            "power-between-pmin-and-srm", "GEE-Max transmits more than P-Min and less than SRM.",
            "Figure 5: only SRM spends the whole budget.",
            Claim.All(Claim.Above(ReproductionData.Excess(green, least)), Claim.Below(ReproductionData.Excess(green, most))),
            $"At 20 dB, P-Min, GEE-Max and SRM take {Plain([least.Average(), green.Average(), most.Average()])} W.");

        List<double> Watts(Contender design) => [.. data[Studies.Paper, design].Select(outcome => outcome.TransmitPowerWatts)];
    }

    private Claim BeatsZeroForcingThroughout(string id, string statement, Study study, Func<double, string> name)
    {
        var last = study.At(study.Values[^1]);
        var crossing = Crossing(study) is { } value ? $"The two cross near {name(value)}." : "It is not overtaken.";
        return new Claim(
            id, statement, Paper: null,
            Claim.All(study.Values.Select(value => Claim.Above(data.Lead(study.At(value), GeeMax, ZfGee)))),
            $"{crossing} At {name(study.Values[^1])}, {Gee(last, GeeMax)} against {Gee(last, ZfGee)} Mbit/J: "
            + $"{Change(data.Lead(last, GeeMax, ZfGee))}.");
    }

    private string Gee(Setting setting, Contender design) =>
        Plain(data.Mean(setting, design, outcome => outcome.GeeBitsPerJoule / 1e6).Value);
}
