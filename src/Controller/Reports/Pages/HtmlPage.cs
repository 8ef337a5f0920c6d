using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Reports.Tables;

namespace NomaTestbed.Controller.Reports.Pages;

/// <summary>
/// Builds one page that needs no other file and runs no script. Every argument is text, never markup. Each of the
/// <see cref="Terms"/> is explained below the part that first uses it.
/// </summary>
internal sealed partial class HtmlPage(string title, string subtitle)
{
    private const string Signature = """<meta name="generator" content="NomaTestbed">""";
    private const int LongestUnbrokenCell = 16;
    private const int MostColumnsInLargePrint = 9;

    private readonly StringBuilder body = new();
    private readonly List<Attachment> attachments = [];
    private readonly List<string> headings = [];
    private readonly List<Term> unexplained = [.. Terms.All];
    private int figures;

    /// <summary>Begins the page with a list of its headings.</summary>
    public bool HasContents { get; init; }

    /// <summary>The files of its figures and tables, which <see cref="PageFolder"/> writes beside it.</summary>
    public IReadOnlyList<Attachment> Attachments => attachments;

    /// <summary>The file is a page like this one, and so may be replaced.</summary>
    public static bool IsOurs(string path)
    {
        using var reader = new StreamReader(path);
        var head = new char[256];
        return head.AsSpan(0, reader.ReadBlock(head)).Contains(Signature, StringComparison.Ordinal);
    }

    public HtmlPage Heading(string text)
    {
        headings.Add(text);
        return Add($"<h2 id=\"part-{headings.Count}\">{Escape(text)}</h2>");
    }

    public HtmlPage Paragraph(string text) => Add(Prose("p", [text]) + Explain(text));

    public HtmlPage Code(string text) => Add($"<pre>{Escape(text)}</pre>");

    /// <summary>Long text, such as a profile, that the reader unfolds.</summary>
    public HtmlPage FoldedCode(string summary, string text) =>
        Add($"<details><summary>{Escape(summary)}</summary><pre>{Escape(text)}</pre></details>");

    /// <param name="label">A word or two, such as <c>confirmed</c>.</param>
    public HtmlPage Verdict(Tone tone, string label, string headline, params IEnumerable<string> details) => Add(
        $"<section class=\"verdict {tone.ToString().ToLowerInvariant()}\"><span class=\"label\">{Escape(label)}</span>"
        + $"<div>{Prose("strong", [headline])}{Prose("p", details)}{Explain([label, headline, .. details])}</div></section>");

    /// <summary>A row of headline numbers.</summary>
    public HtmlPage KeyFigures(params IEnumerable<(string Name, string Value, string Note)> numbers)
    {
        var tiles = numbers.Select(number =>
            $"<div><span>{Escape(number.Name)}</span><b>{Escape(number.Value)}</b><small>{Escape(number.Note)}</small></div>");
        var terms = Explain(numbers.SelectMany(number => new[] { number.Name, number.Note }));
        return Add($"<div class=\"numbers\">{string.Concat(tiles)}</div>{terms}");
    }

    public HtmlPage Facts(params IEnumerable<(string Name, string Value)> facts) => Add(
        $"<dl>{string.Concat(facts.Select(fact => $"<dt>{Escape(fact.Name)}</dt><dd>{Escape(fact.Value)}</dd>"))}</dl>"
        + Explain(facts.SelectMany(fact => new[] { fact.Name, fact.Value })));

    /// <summary>Shows the table, and attaches it as CSV and LaTeX.</summary>
    public HtmlPage Table(ReportTable table)
    {
        var files = Anchors([AttachCsv(table), Attach(new($"{table.Name}.tex", LatexTable.Of(table)))]);
        var columns = ShownColumn.Of(table);
        var header = columns.Select(column => $"<th{Look(column)}>{Breakable(column.Title)}{Unit(column.Unit)}</th>");
        var rows = Enumerable.Range(0, columns[0].Cells.Count).Select(row =>
            $"<tr>{string.Concat(columns.Select(column => $"<td{Look(column)}>{Escape(column.Cells[row])}</td>"))}</tr>\n");
        var words = columns.SelectMany(column => column.Cells.Where(_ => !column.IsNumeric).Prepend(column.Title)).Distinct();
        return Add($"<section class=\"table{(columns.Count > MostColumnsInLargePrint ? " crowded" : "")}\">"
            + $"<p class=\"caption\">{Ticked(table.Caption)}{files}</p><div class=\"wide\"><table>"
            + $"<thead><tr>{string.Concat(header)}</tr></thead><tbody>{string.Concat(rows)}</tbody>"
            + $"</table></div>{Explain([table.Caption, .. words])}</section>");

        static string Look(ShownColumn column) => column.IsNumeric ? " class='number'"
            : column.Cells.All(cell => cell.Length <= LongestUnbrokenCell) ? " class='brief'" : "";

        static string Unit(string? unit) => unit is null ? "" : $" <small>({Escape(unit)})</small>";

        static string Breakable(string key) => Escape(key).Replace(".", ".<wbr>").Replace("_", "_<wbr>");
    }

    /// <summary>Links to tables that are too long to show, and attaches them as CSV.</summary>
    public HtmlPage Data(string text, params IEnumerable<ReportTable> tables) => Links(text, [.. tables.Select(AttachCsv)]);

    /// <summary>
    /// Shows the plot, and attaches it as SVG with its points as CSV. Neighbours sit side by side where they fit.
    /// </summary>
    /// <param name="name">Of its files, from the page's folder and without an extension.</param>
    /// <param name="caption">Whole sentences that name no colour, since the page may be printed in grey.</param>
    public HtmlPage Figure(string name, Plot plot, string caption)
    {
        var svg = plot.ToSvg();
        var files = Anchors([Attach(new($"{name}.svg", svg)), AttachCsv(plot.ToTable(name))]);
        var terms = Explain([plot.Title, plot.X.Label, plot.Y.Label, caption, .. plot.Series.Select(series => series.Name)]);

        // Each SVG numbers its clip paths from 1, and within a page the first of a name would clip them all.
        svg = ClipPathName().Replace(svg, $"$1figure{++figures}-clip");
        return Add($"<figure{(plot.Panels().Count > 1 ? " class=\"panels\"" : "")}><div class=\"wide\">{svg}</div>"
            + $"<figcaption>{Ticked(caption)}{files}{terms}</figcaption></figure>");
    }

    /// <summary>Links to files beside the page.</summary>
    public HtmlPage Links(string text, params IEnumerable<string> files) => Add($"<p>{Ticked(text)}{Anchors(files)}</p>");

    public string ToHtml() => $"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        {Signature}
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
        <title>{Escape(title)}</title>
        <style>{StyleSheet()}</style>
        </head>
        <body>
        <header><h1>{Escape(title)}</h1><p>{Escape(subtitle)}</p>{(HasContents ? Contents() : "")}</header>
        <main>
        {body}</main>
        </body>
        </html>

        """;

    private static string Escape(string text) => WebUtility.HtmlEncode(text);

    private static string Ticked(string text) => Backticked().Replace(Escape(text), "<code>$1</code>");

    private static string Prose(string tag, IEnumerable<string> texts) =>
        string.Concat(texts.Select(text => $"<{tag}>{Ticked(text)}</{tag}>"));

    private static string Anchors(IEnumerable<string> files) => string.Concat(files.Select(file =>
        $" <a href=\"./{string.Join('/', file.Split('/').Select(Uri.EscapeDataString))}\">{Escape(Path.GetFileName(file))}</a>"));

    private static string StyleSheet()
    {
        using var reader = new StreamReader(typeof(HtmlPage).Assembly.GetManifestResourceStream("assets/report.css")!);
        return reader.ReadToEnd();
    }

    [GeneratedRegex("`([^`<]+)`")]
    private static partial Regex Backticked();

    [GeneratedRegex("""(id="|url\(#)clipPath""")]
    private static partial Regex ClipPathName();

    private string Contents() =>
        $"<nav>{string.Concat(headings.Select((text, index) => $"<a href=\"#part-{index + 1}\">{Escape(text)}</a>"))}</nav>";

    // A meaning may use another term, which is then explained with it.
    private string Explain(params IEnumerable<string> texts)
    {
        var (text, html) = (string.Join('\n', texts), "");
        while (unexplained.Find(term => term.IsIn(text)) is { } term)
        {
            unexplained.Remove(term);
            text += $"\n{term.Meaning}";
            html += $"<span><dfn>{Escape(term.Name)}</dfn> {Escape(term.Meaning)}</span> ";
        }

        return html.Length == 0 ? "" : $"<aside class=\"terms\">{html}</aside>";
    }

    private string AttachCsv(ReportTable table)
    {
        using var csv = new MemoryStream();
        table.WriteCsv(csv);
        return Attach(new($"{table.Name}.csv", csv.ToArray()));
    }

    private string Attach(Attachment file)
    {
        attachments.Add(file);
        return file.Name;
    }

    private HtmlPage Add(string html)
    {
        body.Append(html).Append('\n');
        return this;
    }
}
