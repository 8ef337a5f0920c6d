using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Formats.Text;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Imports.Csv;

/// <summary>One row of a table. An empty one has no cells.</summary>
internal sealed record CsvRow(int Line, IReadOnlyList<string> Cells, bool IsComment)
{
    public string this[int column] => column < Cells.Count ? Cells[column] : "";
}

/// <summary>A table as people save it. The separator, title rows and header are worked out from its first lines.</summary>
internal sealed class CsvTable : IDisposable
{
    private const int SampleLines = 200;
    private const int SampleCharacters = 2 * ChannelLimits.LineCharacters;
    private const int MaxLinesInCell = 100;

    private static readonly string[] SpreadsheetErrors = ["#DIV/0!", "#N/A", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];

    private readonly IEnumerator<TextLine> lines;
    private readonly char separator;

    public CsvTable(Stream file)
    {
        lines = TextFile.ReadLines(file, "it", ChannelLimits.LineCharacters).GetEnumerator();
        var sample = new List<TextLine>();
        var (filled, characters) = (0, 0);
        while (filled < SampleLines && characters < SampleCharacters && NextRecord() is { } line)
        {
            sample.Add(line);
            filled += line.Text.Length > 0 ? 1 : 0;
            characters += line.Text.Length + 1;
        }

        separator = CsvCells.DetectSeparator([.. sample.Select(line => line.Text).Where(text => !IsComment(text))]);
        var rows = sample.ConvertAll(ToRow);
        var fullest = rows.Where(row => !row.IsComment).MaxBy(row => CountNumbers(row) - (CountsColumns(row) ? 0.5 : 0));
        if (fullest is null || CountNumbers(fullest) == 0)
        {
            throw new InputException("there are no numbers in its first lines. An entry looks like 1+2i or (1+2j).");
        }

        // A title may stand above the header, and a row of units below it.
        var headings = rows.TakeWhile(row => row != fullest).Where(row => IsHeader(row, fullest)).Reverse().ToList();
        Header = headings.MaxBy(row => (row.Cells.Count(ColumnName.IsKnown), row.Cells.Distinct().Count()));
        var start = headings is [var lowest, ..]
            ? rows.IndexOf(lowest) + 1
            : rows.FindIndex(row => !row.IsComment && IsData(row, fullest));
        Sample = [.. rows.Skip(start).Where(row => !row.IsComment)];
    }

    public CsvRow? Header { get; }

    /// <summary>The header only counts the columns, and says nothing of what they are.</summary>
    public bool IsHeaderCounting => Header?.Cells.Skip(1).All(IsWholeNumber) is true && Header.Cells.Count > 1
        && (Header[0].Length == 0 || IsWholeNumber(Header[0]));

    /// <summary>The first rows below the header.</summary>
    public IReadOnlyList<CsvRow> Sample { get; }

    /// <summary>All rows below the header, empty ones too. They can be read once.</summary>
    public IEnumerable<CsvRow> Rows() => Sample.Concat(RowsAfterSample().Where(row => !row.IsComment));

    public void Dispose() => lines.Dispose();

    /// <summary>A spreadsheet may have written it as 1.0 or 1E+00.</summary>
    public static bool IsWholeNumber(string cell) => WholeNumberOf(cell) is not null;

    public static double? WholeNumberOf(string cell) =>
        !ComplexText.IsComplex(cell) && ComplexText.TryParse(cell, out var value) && double.IsInteger(value.Real)
            ? value.Real
            : null;

    // A row that starts with a spreadsheet's error is a damaged row, and must not vanish as a comment.
    private static bool IsComment(string text) =>
        text.AsSpan().TrimStart() is ['#' or '%' or '`', ..] and not ['#', ',' or ';' or '\t', ..]
        && !SpreadsheetErrors.Any(error => text.StartsWith(error, StringComparison.Ordinal));

    private static bool StartsLikeNumber(string cell) => cell.TrimStart('(', '+', '-', '.') is [>= '0' and <= '9', ..];

    private static int CountNumbers(CsvRow row) => row.Cells.Count(ComplexText.IsNumber);

    // pandas names columns 0, 1, 2 and so on.
    private static bool CountsColumns(CsvRow row)
    {
        var numbers = row.Cells.Where(ComplexText.IsNumber).Select(WholeNumberOf).ToList();
        var first = numbers is [1, ..] && numbers.Count < row.Cells.Count ? 1 : 0;
        return numbers.SequenceEqual(Enumerable.Range(first, numbers.Count).Select(number => (double?)number));
    }

    // A row with a mistyped number in it must not pass for a header, or a user would be lost without a word.
    private static bool IsHeader(CsvRow row, CsvRow data)
    {
        var names = data.Cells.Index().Where(cell => ComplexText.IsNumber(cell.Item)).Select(cell => row[cell.Index]).ToList();

        // pandas leaves its index column without a name.
        var namesEveryNumber = !names.Skip(1).Contains("") && names[^1].Length > 0;
        if (!namesEveryNumber || !CountsColumns(row) || (row.IsComment && row.Cells.Count != data.Cells.Count))
        {
            return false;
        }

        return CountNumbers(row) > 0
            ? CountNumbers(row) > 1 && (row[0].Length == 0 || !data.Cells.Where(ComplexText.IsNumber).All(IsWholeNumber))
            : !names.Exists(StartsLikeNumber);
    }

    private static bool IsData(CsvRow row, CsvRow fullest) =>
        row.Cells.Any(ComplexText.IsComplex)
        || ComplexText.IsNumber(row[0])
        || 2 * CountNumbers(row) > CountNumbers(fullest)
        || (row.Cells.Count == fullest.Cells.Count && StartsLikeNumber(row[0]));

    private IEnumerable<CsvRow> RowsAfterSample()
    {
        while (NextRecord() is { } line)
        {
            yield return ToRow(line);
        }
    }

    private CsvRow ToRow(TextLine line)
    {
        if (line.Text.Contains('\0'))
        {
            throw new InvalidDataException($"line {line.Number} holds NUL bytes");
        }

        var isComment = IsComment(line.Text);
        return new CsvRow(line.Number, CsvCells.Split(isComment ? line.Text.TrimStart()[1..] : line.Text, separator), isComment);
    }

    private TextLine? NextRecord()
    {
        if (!lines.MoveNext())
        {
            return null;
        }

        var record = lines.Current;
        while (!record.IsTooLong && !IsComment(record.Text) && CsvCells.EndsInsideQuotes(record.Text))
        {
            if (!lines.MoveNext() || lines.Current.Number - record.Number > MaxLinesInCell)
            {
                throw new InputException($"line {record.Number} opens a quotation mark that is not closed.");
            }

            var text = $"{record.Text}\n{lines.Current.Text}";
            record = record with { Text = text, IsTooLong = text.Length > ChannelLimits.LineCharacters };
        }

        return record.IsTooLong
            ? throw new InputException(
                $"line {record.Number} is longer than the limit of {ChannelLimits.LineCharacters:N0} characters.")
            : record;
    }
}
