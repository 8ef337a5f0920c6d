using NomaTestbed.Controller.Experiments.Reproduction;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Reports.Reproduction;

/// <summary>The page, figures and tables of a reproduction.</summary>
internal sealed class ReproductionReport
{
    public const string PageName = "index.html";

    private readonly ReproductionData data;

    public ReproductionReport(ReproductionData data)
    {
        this.data = data;
        Claim[] claims =
        [
            .. new DesignClaims(data).All(), .. new TrendClaims(data).All(), .. new AlgorithmClaims(data).All(),
            .. new ChoiceClaims(data).All(),
        ];
        Claims = [.. claims.OrderBy(claim => claim.Paper is null)];
    }

    /// <summary>The paper's own come first.</summary>
    public IReadOnlyList<Claim> Claims { get; }

    /// <summary>The page comes last, so a folder that has one is complete.</summary>
    public void Save(string folder) => PageFolder.Create(Page(), folder, PageName);

    private HtmlPage Page()
    {
        var page = new HtmlPage("The GEE-Max paper, reproduced", $"{Terms.Paper}. SIMULATED, with {data.Draws} draws a point.")
        {
            HasContents = true,
        };
        AddClaims(page);
        foreach (var (heading, figures) in new PaperFigures(data).Sections())
        {
            page.Heading(heading);
            Array.ForEach(figures, figure => page.Figure(figure.Name, figure.Plot, figure.Caption));
        }

        page.Heading("The paper's tables");
        foreach (var table in new PaperTables(data).All())
        {
            page.Table(table);
        }

        new DesignFigures(data).AddTo(page);
        AddSetting(page);
        return page;
    }

    private void AddClaims(HtmlPage page)
    {
        var papers = Claims.Where(claim => claim.Paper is not null).ToList();
        page.KeyFigures(
            ("Hold", Count(Verdict.Confirmed), $"of the paper's {papers.Count} claims"),
            ("Do not hold", Count(Verdict.Refuted), "the data contradict them"),
            ("Inconclusive", Count(Verdict.Inconclusive), "these draws do not settle them"));
        page.Heading("The paper's claims").Paragraph(
            "Designs are compared on the same draws. Brackets and bars are 95 % intervals. A verdict needs its whole interval on "
            + $"one side of a {100 * Claim.Margin} % margin: a smaller lead is no win, and a smaller difference is a tie.");
        foreach (var claim in papers)
        {
            page.Verdict(
                Tones.Of(claim.Verdict), claim.VerdictText, claim.Statement, $"Paper: {claim.Paper}", $"Found: {claim.Found}");
        }

        page.Heading("Beyond the paper").Paragraph("The paper's only orthogonal rival is zero-forcing at full power.");
        foreach (var claim in Claims.Except(papers))
        {
            page.Verdict(Tones.Of(claim.Verdict), claim.VerdictText, claim.Statement, claim.Found);
        }

        string Count(Verdict verdict) => $"{papers.Count(claim => claim.Verdict == verdict)}";
    }

    private void AddSetting(HtmlPage page)
    {
        var paper = Studies.Paper;
        page.Heading("Setting").Paragraph("It is that of the paper's Table I, unless a caption says otherwise.").Facts(
            ("Antennas and users", $"{paper.Antennas} and {paper.Users}"),
            ("Distances", $"evenly from {Setting.NearestMetres} to {Setting.FarthestMetres} m"),
            ("Channel", $"Rayleigh fading, path-loss exponent {paper.PathLossExponent}, known exactly"),
            ("Noise", $"{Setting.NoiseWatts} W; TX-SNR is the budget over this"),
            ("Amplifier efficiency", $"{Setting.PaEfficiency}"),
            ("Losses", $"{paper.StaticWatts} W, as in the paper's Figure 8"),
            ("SINR floor", $"{paper.MinSinr}; where the floors do not fit, a design maximises its sum rate without them"),
            ("Bandwidth", $"{Setting.BandwidthHertz / 1e6} MHz"));
        page.Data("These files hold the verdicts, and every solve:", PaperTables.Claims(Claims), new PaperTables(data).Draws());
        page.Paragraph("This command repeats everything but the timings:")
            .Code($"noma reproduce --draws {data.Draws} --seed {data.Seed} --out NEW-FOLDER");
    }
}
