using NomaTestbed.Controller.Experiments.Green;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Reports.Tables;
using NomaTestbed.Controller.Statistics;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>How the design of a green test fared against its rivals.</summary>
internal sealed class RivalsSection(GreenResult result, bool isNominal)
{
    /// <summary>The name that the claims call a design by.</summary>
    public static string Title(string design) => LoopDesign.Named(design) is { } known ? RivalClaims.Title(known) : design;

    public void Write(HtmlPage page)
    {
        foreach (var claims in result.Claims.GroupBy(IsFromPaper).OrderByDescending(claims => claims.Key))
        {
            page.Heading(claims.Key ? "The paper's other claims" : "Claims that the paper did not make");
            foreach (var claim in claims)
            {
                page.Verdict(Tones.Of(claim.Verdict), claim.Verdict.Word(), $"{claim.Statement}.", claim.Finding);
            }
        }

        if (result.Designs.Count > 0)
        {
            page.Heading("The designs side by side")
                .Figure("figures/designs-gee", GeePlot(),
                    "Each design ran at the budget that its name gives, in the same blocks as "
                    + "the others. Bars are 95 % intervals.")
                .Figure("figures/designs-draw", DrawPlot(), "This is what each design drew.")
                .Table(DesignsTable())
                .Table(ClaimsTable());
        }
    }

    // Format 1 had one claim that is not the paper's, and did not mark it.
    private static bool IsFromPaper(MeasuredClaim claim) => claim.IsFromPaper ?? claim.Name != "beats_zf_gee";

    private ReportTable DesignsTable() => ReportTable.Of(
        "tables/designs",
        $"Each row is one design at one budget{(isNominal ? ", in nominal watts" : "")}. The prediction is the measured rate "
            + "over the power model's draw.",
        result.Simulated,
        result.Designs,
        (new("design", "Design") { IsOnlyInCsv = true }, design => design.Design),
        (new("title", "Design"), design => Title(design.Design)),
        (new("power_budget_w", "Budget", "W"), design => design.BudgetWatts),
        (TableColumn.TransmitPower(isNominal), design => design.TransmitWatts),
        (new("measured_power_w", "Measured draw", "W"), design => design.MeasuredDrawWatts.Value),
        (new("predicted_gee_bit_per_joule", "Predicted GEE", "bit/J"), design => design.PredictedGeeBitsPerJoule),
        (new("measured_gee_bit_per_joule", "Measured GEE", "bit/J"), design => design.MeasuredGeeBitsPerJoule));

    private ReportTable ClaimsTable() => ReportTable.Of(
        "tables/claims",
        "The effect is the ratio of the two measured GEEs. For a claim about spending, it is the share of SRM's extra "
            + "draw that was taken.",
        result.Simulated,
        result.Claims,
        (new("name", "Name") { IsOnlyInCsv = true }, claim => claim.Name),
        (new("claim", "Claim"), claim => claim.Statement),
        (new("from_paper", "In the paper"), claim => IsFromPaper(claim)),
        (new("verdict", "Verdict"), claim => claim.Verdict.Word()),
        (new("effect", "Effect") { Decimals = 3, HasInterval = true }, claim => claim.Effect));

    private Plot GeePlot()
    {
        var unit = ScaledUnit.For("bit/J", result.Designs.Select(design => design.MeasuredGeeBitsPerJoule.Value));
        var measured = result.Designs.Select((design, x) => unit.Point(x, design.MeasuredGeeBitsPerJoule));
        var predicted = result.Designs.Select((design, x) => unit.Point(x, design.PredictedGeeBitsPerJoule));
        return Plot(unit.Axis("GEE"), new("Measured", measured, SeriesKind.Scatter),
            new("Predicted", predicted, SeriesKind.Scatter));
    }

    private Plot DrawPlot()
    {
        var measured = result.Designs.Select((design, x) => PlotPoint.At(x, design.MeasuredDrawWatts));
        return Plot(new PlotAxis("Draw", "W"), new PlotSeries("Measured", measured, SeriesKind.Scatter));
    }

    private Plot Plot(PlotAxis y, params IEnumerable<PlotSeries> series)
    {
        var x = new PlotAxis(isNominal ? "Design and nominal budget" : "Design and budget")
        {
            Categories =
                [.. result.Designs.Select(
                    design => $"{Title(design.Design)}, {Watts(design.BudgetWatts).Replace(' ', '\u00a0')}")],
        };
        return new Plot($"{y.Label} of each design", x, y with { Minimum = 0 })
        {
            Simulated = result.Simulated,
            Series = [.. series],
        };
    }
}
