using System.Text;

namespace NomaTestbed.Controller.Formats.Imports.Csv;

/// <summary>Splits a line into cells, and finds out what a file separates them with.</summary>
internal static class CsvCells
{
    private const string Separators = "\t;|, ";

    /// <summary>The one that puts the most digits into cells that are numbers, which tells a decimal comma from it.</summary>
    public static char DetectSeparator(IReadOnlyList<string> lines) =>
        Separators.MaxBy(separator => lines
            .Select(line => Split(line, separator))
            .Where(cells => cells.Count > 1)
            .Sum(cells => cells.Where(ComplexText.IsNumber).Sum(cell => cell.Count(char.IsAsciiDigit))));

    /// <summary>Whether the line ends inside a quoted cell, which then goes on in the next line.</summary>
    public static bool EndsInsideQuotes(string line) =>
        line.AsSpan().Count('"') % 2 == 1
        && line.IndexOf('"') is var first
        && (first == 0 || Separators[..^1].Contains(line[first - 1]));

    /// <summary>The cells, trimmed and unquoted, without the empty ones at the end.</summary>
    public static List<string> Split(string line, char separator)
    {
        var cells = new List<string>();
        var rest = line.AsSpan();
        while (!rest.IsEmpty)
        {
            rest = rest.TrimStart(' ');
            var quoted = rest.StartsWith('"') ? Unquote(ref rest) : null;
            var end = separator == ' ' ? EndOfWord(rest) : rest.IndexOf(separator);
            var plain = (end < 0 ? rest : rest[..end]).Trim();
            cells.Add(quoted is null ? plain.ToString() : string.Concat(quoted, plain));
            rest = end < 0 ? [] : rest[(end + 1)..];
        }

        var count = cells.FindLastIndex(cell => cell.Length > 0) + 1;
        cells.RemoveRange(count, cells.Count - count);
        return cells;
    }

    // A sign with a space on both sides joins two terms, as in 1.0 - 2.0i.
    private static int EndOfWord(ReadOnlySpan<char> text)
    {
        var end = text.IndexOf(' ');
        if (end < 0 || text[end..].TrimStart(' ') is not ['+' or '-', ' ', .. var after])
        {
            return end;
        }

        var term = after.TrimStart(' ');
        return term.IndexOf(' ') is var termEnd and >= 0 ? text.Length - term.Length + termEnd : -1;
    }

    private static string Unquote(ref ReadOnlySpan<char> rest)
    {
        var text = new StringBuilder();
        var index = 1;
        for (; index < rest.Length; index++)
        {
            if (rest[index] == '"' && (++index == rest.Length || rest[index] != '"'))
            {
                break;
            }

            text.Append(rest[index]);
        }

        rest = rest[index..];
        return text.ToString().Trim();
    }
}
