using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Reports.Tables;

namespace NomaTestbed.Controller.Tests.Reports;

public sealed class PlotTests
{
    private static readonly PlotAxis Power = new("Transmit power", "W");
    private static readonly PlotAxis Gee = new("GEE", "Mbit/J");

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_plot_names_its_axes_and_lines_and_says_when_it_is_simulated(bool simulated)
    {
        var texts = Texts(Sample("GEE-Max") with { Simulated = simulated });

        Assert.Superset(new HashSet<string> { "Transmit power (W)", "GEE (Mbit/J)", "GEE-Max", "budget" }, texts);
        Assert.Equal(simulated, texts.Contains("SIMULATED"));
    }

    [Theory]
    [InlineData(0.0, 0.0)]
    [InlineData(5.0, 5.0)]
    [InlineData(-1.0, double.NaN)]
    [InlineData(1e-15, 1e12)]
    [InlineData(double.PositiveInfinity, 2.0)]
    public void Degenerate_data_still_give_a_drawing(double first, double second)
    {
        foreach (var axis in new[] { Power, Power with { Logarithmic = true }, Power with { Minimum = 0 } })
        {
            PlotPoint[] points = [new(first, first), new(second, second, Low: -1), new(3, null)];
            var plot = new Plot("", axis, axis) { Simulated = false, Series = [new("a", points), new("b", [], SeriesKind.Line)] };

            Assert.Contains("Transmit power (W)", Texts(plot));
            Assert.DoesNotMatch("NaN|Infinity|xception", plot.ToSvg());
        }
    }

    [Fact]
    public void Users_text_stays_text_in_a_page()
    {
        const string Name = "<script>alert(\"x\")</script>\u0001";
        var html = new HtmlPage(Name, Name).Heading(Name).Paragraph(Name).Code(Name).FoldedCode(Name, Name)
            .Verdict(Tone.Good, Name, Name, Name).KeyFigures((Name, Name, Name)).Facts((Name, Name))
            .Table(new ReportTable(Name, Name, [new("key", Name, Name)], [[Name]]) { Simulated = true })
            .Figure(Name, Sample(Name), Name).Links(Name, Name).ToHtml();

        Assert.DoesNotContain("<script", html, StringComparison.Ordinal);
        Assert.Contains("&lt;script&gt;", html, StringComparison.Ordinal);
    }

    [Fact]
    public void Figures_on_one_page_keep_their_own_clip_paths()
    {
        var html = new HtmlPage("t", "s").Figure("a", Sample("a"), "").Figure("b", Sample("b"), "").ToHtml();

        var defined = Regex.Matches(html, "id=\"([^\"]+)\"").Select(match => match.Groups[1].Value).ToList();
        var used = Regex.Matches(html, @"url\(#([^)]+)\)").Select(match => match.Groups[1].Value).ToHashSet();
        Assert.NotEmpty(used);
        Assert.Distinct(defined);
        Assert.Superset(used, defined.ToHashSet());
    }

    [Fact]
    public void A_figure_is_attached_with_its_own_points()
    {
        var files = new HtmlPage("t", "s").Figure("figures/gee", Sample("=GEE-Max"), "").Attachments;

        Assert.Equal(["figures/gee.svg", "figures/gee.csv"], files.Select(file => file.Name));
        Assert.Equal(
            """
            series,transmit_power_w,gee_mbit_per_joule,low_95,high_95,simulated
            '=GEE-Max,1,2,1.5,2.5,true
            '=GEE-Max,2,3,2.5,3.5,true
            budget,4,,3,9,true

            """.ReplaceLineEndings("\n"),
            Encoding.UTF8.GetString(files[1].Bytes));
    }

    [Fact]
    public void Long_names_keep_what_tells_them_apart()
    {
        const string Folder = "/home/someone/measurements/2031-campaign/channel-sounder/";
        Assert.Equal(["…hall.npy", "…office.npy"], PlotText.Shortened([$"{Folder}hall.npy", $"{Folder}office.npy"]));

        var alike = PlotText.Shortened([$"a{Folder}1{Folder}", $"a{Folder}2{Folder}", "b"]);
        Assert.Distinct(alike);
        Assert.All(alike, name => Assert.InRange(name.Length, 1, 25));
    }

    [Fact]
    public void A_term_is_explained_once_where_it_first_appears()
    {
        var html = new HtmlPage("t", "s").Paragraph("Plain words.").Paragraph("First GEE.").Paragraph("Second GEE.").ToHtml();

        var explained = Assert.Single(Regex.Matches(html, "<dfn>GEE</dfn>")).Index;
        Assert.InRange(explained, html.IndexOf("First", StringComparison.Ordinal),
            html.IndexOf("Second", StringComparison.Ordinal));
        Assert.Contains("<dfn>The draw</dfn>", html);
        Assert.DoesNotContain("<dfn>SINR</dfn>", html);
    }

    [Fact]
    public void The_glossary_has_every_term_that_a_page_explains()
    {
        var entries = File.ReadLines(Repository.PathOf("docs/glossary.md")).Where(line => line.StartsWith('|')).ToList();
        Assert.All(Terms.All,
            term => Assert.Contains(entries, entry => entry.Contains(term.Name, StringComparison.OrdinalIgnoreCase)));
    }

    private static Plot Sample(string name) => new("A title", Power, Gee)
    {
        Simulated = true,
        Series = [new(name, [new(1, 2, 1.5, 2.5), new(2, 3, 2.5, 3.5)])],
        References = [ReferenceLine.Vertical("budget", 4) with { Band = (3, 9) }],
    };

    private static HashSet<string> Texts(Plot plot) =>
        [.. XDocument.Parse(plot.ToSvg()).Descendants().Where(node => node.Name.LocalName == "text").Select(node => node.Value)];
}
