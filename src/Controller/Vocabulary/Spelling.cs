using System.Text.Json;

namespace NomaTestbed.Controller.Vocabulary;

/// <summary>Matches the words that people type to the words that we know.</summary>
internal static class Spelling
{
    private const int LongestQuote = 60;

    public static string Normalise(string word) => word.Trim().ToLowerInvariant().Replace('-', '_').Replace(' ', '_');

    /// <summary>How a profile, a command line or an export spells this choice: <c>ZfGee</c> is <c>zf-gee</c>.</summary>
    public static string Of(Enum choice) => JsonNamingPolicy.KebabCaseLower.ConvertName(choice.ToString());

    public static string Of(IChoice choice) => choice.Name;

    /// <summary>Text with nothing in it that a terminal would obey.</summary>
    public static string Printable(string text) => string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));

    /// <summary>A reason, which begins in lower case to follow a colon, as a sentence of its own.</summary>
    public static string Sentence(string reason) =>
        reason is [var first, .. var rest] ? $"{char.ToUpperInvariant(first)}{rest.TrimEnd('.')}." : "";

    /// <summary>Breaks text at its spaces into lines that fit, as far as its words do.</summary>
    public static List<string> Wrapped(string text, Func<string, bool> fits)
    {
        List<string> lines = [];
        foreach (var word in text.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            if (lines.Count > 0 && fits($"{lines[^1]} {word}"))
            {
                lines[^1] += $" {word}";
            }
            else
            {
                lines.Add(word);
            }
        }

        return lines;
    }

    /// <summary>The user's text for a message: printable and short.</summary>
    public static string Quote(string text) =>
        text.Length > LongestQuote ? $"'{Printable(text[..LongestQuote])}…'" : $"'{Printable(text)}'";

    /// <summary>The known word that was probably meant, if any is close.</summary>
    public static string? Nearest(string word, IEnumerable<string> known)
    {
        var typed = Normalise(word[..Math.Min(word.Length, LongestQuote)]);
        return known
            .Select(candidate => (Word: candidate, Distance: Distance(typed, Normalise(candidate))))
            .Where(match => match.Distance <= Math.Max(2, typed.Length / 3) || Overlaps(typed, Normalise(match.Word)))
            .OrderBy(match => match.Distance)
            .Select(match => match.Word)
            .FirstOrDefault();
    }

    /// <summary>A sentence that offers <see cref="Nearest"/>; null when nothing is close.</summary>
    public static string? Suggestion(string word, IEnumerable<string> known) =>
        Nearest(word, known) is { } nearest ? $"Did you mean '{nearest}'?" : null;

    private static bool Overlaps(string typed, string known) =>
        typed.Length >= 3
        && (known.Contains(typed, StringComparison.Ordinal) || typed.StartsWith(known, StringComparison.Ordinal));

    // Levenshtein's, one row at a time.
    private static int Distance(string from, string to)
    {
        var row = Enumerable.Range(0, to.Length + 1).ToArray();
        foreach (var letter in from)
        {
            var diagonal = row[0]++;
            for (var column = 1; column <= to.Length; column++)
            {
                var replaced = diagonal + (letter == to[column - 1] ? 0 : 1);
                diagonal = row[column];
                row[column] = Math.Min(replaced, Math.Min(row[column], row[column - 1]) + 1);
            }
        }

        return row[^1];
    }
}
