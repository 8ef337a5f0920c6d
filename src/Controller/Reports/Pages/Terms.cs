using System.Text.RegularExpressions;

namespace NomaTestbed.Controller.Reports.Pages;

/// <param name="Pattern">How a page's text mentions it.</param>
/// <param name="Meaning">Goes on from the name, to make a sentence.</param>
internal sealed record Term(string Name, string Pattern, string Meaning)
{
    public bool IsIn(string text) => Regex.IsMatch(text, $@"(?<![\w.-])({Pattern})(?![\w-])");
}

/// <summary>The words that a page explains where they first appear. docs/glossary.md has them all, and more.</summary>
internal static class Terms
{
    public const string Paper = "Al-Obiedollah, Cumanan, Thiyagalingam, Burr, Ding and Dobre, “Energy Efficient Beamforming "
        + "Design for MISO Non-Orthogonal Multiple Access Systems”";

    public const string CountingGoodput = "Rates, GEE and the floors count goodput here, because `link.rate` is `delivered`.";

    public static IReadOnlyList<Term> All { get; } =
    [
        new("GEE", "GEE", "is the global energy efficiency: the users' total rate over the draw, in bits per joule."),
        new("Green power", "[Gg]reen power",
            "is the transmit power at which GEE peaks. More power buys less rate than it costs."),
        new("The draw", "([Tt]he|[Mm]easured|[Pp]redicted|[Ii]dle|[Mm]ean) draw|Draw",
            "is the electrical power that the whole transmitter takes from its supply."),
        new("A floor", "[Ff]loors?", "is the least SINR, and so the least rate, that a user is promised."),
        new("SINR", "SINRs?", "is a user's signal over its interference and noise."),
        new("A cycle", "[Cc]ycles?",
            "is one turn of the loop: measure the channel, compute beams, send them and read the meters."),
        new("The budget", "[Bb]udgets?", "is the most transmit power that a design may use."),
        new("The power model", "power model", "is the profile's formula for the draw. Every predicted draw comes from it."),
        new("A trip", "[Tt]rip(ped)?",
            "turns RF off for the rest of a run, because the draw passed its limit or went unwatched."),
        new("A sitting", "[Ss]ittings?", "is one unbroken spell at the bench. An experiment that was resumed has several."),
        new("Nominal watts", "[Nn]ominal",
            "are what the radio was asked to send. No RF calibration has measured what it did send."),
        new("Goodput", "[Gg]oodput", "is the rate of payload bits that arrived and passed their checksum."),
        new("A credited reading", "credited", "is one that a meter took wholly while one cycle's beams were on."),
        new("CSI", "CSI",
            "is the channel as it was measured. It ages until the beams that were computed from it are on the air."),
        new("A chain", "[Cc]hains", "is one antenna with its amplifier and radio."),
        new("A common stream", "[Cc]ommon stream", "is decoded by every user before its own, and its rate is shared among them."),
        new("A subband", "[Ss]ubbands?", "is one of the equal parts of the band. Each has beams of its own."),
        new("A block", "blocks", "is one visit to every setting of an experiment, in random order, so that drift favours none."),
        new("The paper", "[Tt]he paper", $"is {Paper}."),
        new("TX-SNR", "TX-SNR", "is the budget over the noise power."),
        new("SCA", "SCA", "is sequential convex approximation, one of the paper's two algorithms. The other is Dinkelbach's."),
        new("GEE-Max", "GEE-Max|gee", "(gee) is the paper's design: the beams with the highest GEE that keep every floor."),
        new("SRM", "SRM|srm", "(srm) is sum-rate maximisation: the beams with the highest total rate, whatever they draw."),
        new("P-Min", "P-Min|pmin", "(pmin) is the design that keeps every floor with the least transmit power."),
        new("Zero-forcing", "[Zz]ero-forcing|ZF|zf|zf-gee",
            "aims each beam so that no other user hears it, at full power (zf) or at its best power (zf-gee)."),
        new("SDMA", "SDMA|sdma", "(sdma) uses the best beams that need no user to cancel another's stream."),
        new("NOMA", "NOMA",
            "sends users' streams on top of one another. A stronger user cancels the weaker ones' before its own."),
        new("Hybrid", "[Hh]ybrid", "(hybrid) uses NOMA within groups of users that the solver chooses, and beams between them."),
        new("RSMA", "RSMA|rsma", "(rsma) is rate splitting: it adds a common stream to the users' own."),
    ];

    /// <summary>The name of an axis or a column, which must say so wherever the watts are not real ones.</summary>
    public static string TransmitPower(bool isNominal) => isNominal ? "Nominal transmit power" : "Transmit power";
}
