using System.Text;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Reports.Tables;

/// <summary>A table as a LaTeX float that needs no package, for <c>\input</c>.</summary>
internal static class LatexTable
{
    private const int RowsInAFloat = 40;
    private const int LongestUnbrokenText = 20;
    private const int LongestHeadingLine = 7;

    // In ems: about what a letter and the gap between columns take, and the least that a column of long text gets.
    private const double LetterWidth = 0.6;
    private const double GapWidth = 0.75;
    private const int LeastLongWidth = 6;

    // What pdfLaTeX sets from UTF-8 in its default font encoding.
    private const string AccentedLetters =
        "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßœšžčćłńśźżřěğşÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝŒŠŽČĆŁŃŚŹŻŘĚĞŞ";

    private static readonly Dictionary<int, string> Symbols = new()
    {
        ['\\'] = @"\textbackslash{}",
        ['~'] = @"\textasciitilde{}",
        ['^'] = @"\textasciicircum{}",
        ['<'] = @"\textless{}",
        ['>'] = @"\textgreater{}",
        ['|'] = @"\textbar{}",
        ['"'] = "''",
        ['`'] = "{`}",

        // After the end of a row, these would be read as its options.
        ['['] = "{[}",
        [']'] = "{]}",
        ['*'] = "{*}",
        ['–'] = "--",
        ['…'] = @"\dots{}",
        ['“'] = "``",
        ['”'] = "''",
        ['’'] = "'",
        ['µ'] = @"$\mu$",
        ['χ'] = @"$\chi$",
        ['×'] = @"$\times$",
        ['±'] = @"$\pm$",
        ['√'] = @"$\surd$",
        ['°'] = @"$^\circ$",
    };

    public static string Of(ReportTable table)
    {
        var columns = ShownColumn.Of(table);
        var caption = Escape(table.Simulated ? $"SIMULATED. {table.Caption}" : table.Caption);
        var rows = Enumerable.Range(0, columns[0].Cells.Count).Select(row => Row(columns.Select(column => Cell(column, row))));

        // A float cannot run over a page, so a long table is several.
        return string.Concat(rows.Chunk(RowsInAFloat).DefaultIfEmpty([]).Select((part, index) => $$"""
            \begin{table*}
            \caption{{{(index == 0 ? caption : $"{caption} (Continued.)")}}}{{(index == 0 ? Label(table) : "")}}
            \smallskip\centering\footnotesize\setlength{\tabcolsep}{3pt}
            \begin{tabular}{{{Alignments(columns)}}}
            \hline
            {{Row(columns.Select(column => Heading(column.Title)))}}{{Units(columns)}}\hline
            {{string.Concat(part)}}\hline
            \end{tabular}
            \end{table*}

            """));
    }

    /// <summary>
    /// Text that LaTeX prints and never obeys. A character that it may have no font for becomes its code point.
    /// </summary>
    public static string Escape(string text) => string.Concat(text.EnumerateRunes().Select(Escape));

    private static string Escape(Rune letter) => letter.Value switch
    {
        '#' or '$' or '%' or '&' or '_' or '{' or '}' => $@"\{letter}",
        _ when Symbols.TryGetValue(letter.Value, out var symbol) => symbol,
        _ when Rune.IsControl(letter) || Rune.IsWhiteSpace(letter) => " ",
        _ when letter.IsAscii || AccentedLetters.Contains(letter.ToString(), StringComparison.Ordinal) => letter.ToString(),
        _ => $"(U+{letter.Value:X4})",
    };

    private static string Label(ReportTable table) => $@"\label{{tab:{Path.GetFileName(table.Name)}}}";

    private static bool IsLong(ShownColumn column) => column.Cells.Any(cell => cell.Length > LongestUnbrokenText);

    private static string Alignments(List<ShownColumn> columns)
    {
        var taken = Math.Ceiling(columns.Sum(column => GapWidth + (IsLong(column) ? 0 : LetterWidth * Letters(column))));
        var sharing = columns.Count(IsLong);
        var wrapped = $@"p{{\ifdim\textwidth>{taken + (sharing * LeastLongWidth)}em "
            + $@"\dimexpr(\textwidth-{taken}em)/{sharing}\relax\else {LeastLongWidth}em\fi}}";
        return string.Concat(columns.Select(column => IsLong(column) ? wrapped : column.IsNumeric ? "r" : "l"));

        static int Letters(ShownColumn column) =>
            column.Cells.Concat(Lines(column.Title)).Append($"({column.Unit})").Max(text => text.Length);
    }

    private static string Row(IEnumerable<string> cells) => $"{string.Join(" & ", cells)} \\tabularnewline\n";

    private static string Units(List<ShownColumn> columns) => columns.TrueForAll(column => column.Unit is null)
        ? ""
        : Row(columns.Select(column => column.Unit is null ? "" : $"({Escape(column.Unit)})"));

    private static string Heading(string title) => title.Length <= LongestHeadingLine
        ? Escape(title)
        : $@"\shortstack{{{string.Join(@"\\", Lines(title).Select(line => $@"\strut {Escape(line)}"))}}}";

    private static List<string> Lines(string title) =>
        Spelling.Wrapped(title.Replace(".", ". ", StringComparison.Ordinal), line => line.Length <= LongestHeadingLine);

    private static string Cell(ShownColumn column, int row) => column.Cells[row] switch
    {
        ['-', .. var size] when column.IsNumeric => $"$-${size}",
        var text when IsLong(column) => $@"\raggedright {string.Join(' ', text.Split(' ').Select(Breakable))}",
        var text => Escape(text),
    };

    // A path has no spaces to break at.
    private static string Breakable(string word) => word.Length <= LongestUnbrokenText / 2
        ? Escape(word)
        : string.Join(@"\allowbreak{}", word.EnumerateRunes().Chunk(4).Select(part => string.Concat(part.Select(Escape))));
}
