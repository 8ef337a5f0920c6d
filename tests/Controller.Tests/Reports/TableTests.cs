using System.Text;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Tables;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Tests.Reports;

public sealed class TableTests
{
    private const string Awkward = """[a]_b & 50 % #1 {x} $y$ \input{z} ~^<>|"é µ 中""";

    [Fact]
    public void The_CSV_has_every_digit_in_SI_units_and_the_page_rounds_to_one_unit()
    {
        var table = Sample("-name, one");
        using var csv = new MemoryStream();
        table.WriteCsv(csv);

        Assert.Equal(
            [
                "name,draw_w,draw_w_low_95,draw_w_high_95,floors_met,cycles,simulated",
                "\"'-name, one\",0.0123456,-0.001,,0.5,7,true",
                "other,,,,1,1200,true",
            ],
            Encoding.UTF8.GetString(csv.ToArray()).TrimEnd().Split('\n'));
        var shown = ShownColumn.Of(table);
        Assert.Equal([null, "mW", "mW", "mW", "%", null], shown.Select(column => column.Unit));
        Assert.Equal(["-name, one", "12.35", "-1.000", "–", "50.0", "7"], shown.Select(column => column.Cells[0]));
    }

    [Fact]
    public void LaTeX_keeps_the_mark_and_users_text_stays_text()
    {
        Assert.Contains(@"\caption{SIMULATED. It is 95 \% sure.}", LatexTable.Of(Sample("a")));
        Assert.DoesNotContain("SIMULATED", LatexTable.Of(Sample("a") with { Simulated = false }));
        Assert.Equal(
            @"{[}a{]}\_b \& 50 \% \#1 \{x\} \$y\$ \textbackslash{}input\{z\} \textasciitilde{}\textasciicircum{}"
            + @"\textless{}\textgreater{}\textbar{}''é $\mu$ (U+4E2D)",
            LatexTable.Escape(Awkward));
    }

    [SkippableFact]
    public async Task LaTeX_sets_an_awkward_table_within_the_page()
    {
        var latex = OutsidePrograms.Require("pdflatex");
        using var folder = new TempFolder();
        var table = Sample(Awkward + new string('/', 70));
        var rows = Enumerable.Repeat(table.Rows.Last(), 60).Concat(table.Rows);
        var text = LatexTable.Of(table with { Rows = rows });
        var document = folder.Write("paper.tex", $@"\documentclass{{article}}\begin{{document}}{text}\end{{document}}");

        var run = await ChildProcess.RunAsync(latex, "-no-shell-escape", "-halt-on-error", $"-output-directory={folder.Root}",
            document);

        Assert.DoesNotMatch("Overfull|too large", run.Expect(0).Output);
    }

    [Fact]
    public void A_file_is_renewed_unless_someone_has_edited_it()
    {
        using var folder = new TempFolder();
        Save("first");
        Save("second");
        Assert.Contains("second", File.ReadAllText(folder.PathOf("tables/points.csv")));

        var edited = folder.Write("tables/points.tex", "mine");
        Assert.Contains("points.tex", Assert.Throws<InputException>(() => Save("third")).Message);
        Assert.Equal("mine", File.ReadAllText(edited));
        Assert.DoesNotContain("third", File.ReadAllText(folder.PathOf("report.html")));

        string Save(string name) => PageFolder.Save(new HtmlPage("t", "s").Table(Sample(name)), folder.Root, "report.html");
    }

    private static ReportTable Sample(string name) => ReportTable.Of<(string Name, Estimate? Draw, double Met, int Cycles)>(
        "tables/points",
        "It is 95 % sure.",
        simulated: true,
        [(name, new Estimate(0.0123456, -0.001), 0.5, 7), ("other", null, 1, 1200)],
        (new("name", "Name"), point => point.Name),
        (new("draw_w", "Measured draw", "W"), point => point.Draw),
        (new("floors_met", "Floors met", TableColumn.Percent), point => point.Met),
        (new("cycles", "Cycles"), point => point.Cycles));
}
