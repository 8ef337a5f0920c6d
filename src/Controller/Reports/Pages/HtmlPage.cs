using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Reports.Pages;

/// <summary>Builds one page that needs no other file and runs no script. Every argument is text, never markup.</summary>
internal sealed partial class HtmlPage(string title, string subtitle)
{
    private const string Signature = """<meta name="generator" content="NomaTestbed">""";
    private const int LongestUnbrokenCell = 24;

    private readonly StringBuilder body = new();
    private int figures;

    /// <summary>The file is a page like this one, and so may be replaced.</summary>
    public static bool IsOurs(string path)
    {
        using var reader = new StreamReader(path);
        var head = new char[256];
        return head.AsSpan(0, reader.ReadBlock(head)).Contains(Signature, StringComparison.Ordinal);
    }

    public HtmlPage Heading(string text) => Add($"<h2>{Escape(text)}</h2>");

    public HtmlPage Paragraph(string text) => Add($"<p>{Escape(text)}</p>");

    public HtmlPage Code(string text) => Add($"<pre>{Escape(text)}</pre>");

    /// <summary>Long text, such as a profile, that the reader unfolds.</summary>
    public HtmlPage FoldedCode(string summary, string text) =>
        Add($"<details><summary>{Escape(summary)}</summary><pre>{Escape(text)}</pre></details>");

    /// <param name="label">A word or two, such as <c>confirmed</c>.</param>
    public HtmlPage Verdict(Tone tone, string label, string headline, params IEnumerable<string> details) => Add(
        $"<section class=\"verdict {tone.ToString().ToLowerInvariant()}\"><span class=\"label\">{Escape(label)}</span>"
        + $"<div><strong>{Escape(headline)}</strong>{Backticked().Replace(Each("p", details), "<code>$1</code>")}</div>"
        + "</section>");

    /// <summary>A row of headline numbers.</summary>
    public HtmlPage KeyFigures(params IEnumerable<(string Name, string Value, string Note)> numbers)
    {
        var tiles = numbers.Select(number =>
            $"<div><span>{Escape(number.Name)}</span><b>{Escape(number.Value)}</b><small>{Escape(number.Note)}</small></div>");
        return Add($"<div class=\"numbers\">{string.Concat(tiles)}</div>");
    }

    public HtmlPage Facts(params IEnumerable<(string Name, string Value)> facts) =>
        Add($"<dl>{string.Concat(facts.Select(fact => $"<dt>{Escape(fact.Name)}</dt><dd>{Escape(fact.Value)}</dd>"))}</dl>");

    public HtmlPage Table(IEnumerable<string> header, IEnumerable<IEnumerable<string>> rows)
    {
        var lines = string.Join('\n', rows.Select(row => $"<tr>{string.Concat(row.Select(Cell))}</tr>"));
        var table = $"<table><thead><tr>{Each("th", header)}</tr></thead><tbody>{lines}</tbody></table>";
        return Add($"<div class=\"wide\">{table}</div>");

        static string Cell(string text) =>
            $"<td{(text.Length <= LongestUnbrokenCell ? " class='brief'" : "")}>{Escape(text)}</td>";
    }

    /// <summary>Neighbouring figures sit side by side on a wide screen.</summary>
    /// <param name="files">Files beside the page to link to, such as the figure's data.</param>
    public HtmlPage Figure(Plot plot, string caption, params IEnumerable<string> files)
    {
        // Each SVG numbers its clip paths from 1, and within a page the first of a name would clip them all.
        var svg = ClipPathName().Replace(plot.ToSvg(), $"$1figure{++figures}-clip");
        return Add($"<figure>{svg}<figcaption>{Escape(caption)}{Anchors(files)}</figcaption></figure>");
    }

    /// <summary>Links to files beside the page.</summary>
    public HtmlPage Links(string text, params IEnumerable<string> files) => Add($"<p>{Escape(text)}{Anchors(files)}</p>");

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
        <header><h1>{Escape(title)}</h1><p>{Escape(subtitle)}</p></header>
        <main>
        {body}</main>
        </body>
        </html>

        """;

    /// <summary>Replaces the file at once, so that a browser never sees half a page.</summary>
    public void Save(string path)
    {
        var draft = $"{path}.{Environment.ProcessId}.tmp";
        try
        {
            File.WriteAllText(draft, ToHtml());
            File.Move(draft, path, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    private static string Escape(string text) => WebUtility.HtmlEncode(text);

    private static string Each(string tag, IEnumerable<string> texts) =>
        string.Concat(texts.Select(text => $"<{tag}>{Escape(text)}</{tag}>"));

    private static string Anchors(IEnumerable<string> files) => string.Concat(files.Select(file =>
        $" <a href=\"./{string.Join('/', file.Split('/').Select(Uri.EscapeDataString))}\">{Escape(file)}</a>"));

    private static string StyleSheet()
    {
        using var reader = new StreamReader(typeof(HtmlPage).Assembly.GetManifestResourceStream("assets/report.css")!);
        return reader.ReadToEnd();
    }

    [GeneratedRegex("`([^`<]+)`")]
    private static partial Regex Backticked();

    [GeneratedRegex("""(id="|url\(#)clipPath""")]
    private static partial Regex ClipPathName();

    private HtmlPage Add(string html)
    {
        body.Append(html).Append('\n');
        return this;
    }
}
