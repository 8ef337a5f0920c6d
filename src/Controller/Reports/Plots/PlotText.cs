using System.Xml;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Reports.Plots;

/// <summary>Makes any text, a user's included, fit into a figure.</summary>
internal static class PlotText
{
    public const string Font = "Helvetica, Arial, sans-serif";
    public const double FontSize = 13;

    private const int LongestName = 22;

    /// <summary>Text that XML can hold, and that OxyPlot does not take for sub- or superscripts.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(letter => XmlConvert.IsXmlChar(letter) && !char.IsControl(letter) ? letter : ' '))
            .Replace("_{", "_ {", StringComparison.Ordinal).Replace("^{", "^ {", StringComparison.Ordinal);

    public static double Width(string text) => RoomyTextMeasurer.Width(text, FontSize);

    public static string Fitted(string text, double widthPixels) =>
        Printable(Width(text) <= widthPixels ? text : Cut(text, (int)(text.Length * widthPixels / Width(text)) - 1));

    /// <summary>Breaks a name at its spaces, and at the hyphens of a word that is too wide.</summary>
    public static List<string> Lines(string text, double widthPixels)
    {
        var words = Printable(text).Split(' ').Select(word => Width(word) > widthPixels ? word.Replace("-", "- ") : word);
        return Spelling.Wrapped(string.Join(' ', words), line => Width(line) <= widthPixels);
    }

    /// <summary>Names that are short and still differ. Long ones, such as paths, lose what all of them share.</summary>
    public static List<string> Shortened(IReadOnlyList<string> names)
    {
        if (names.All(name => name.Length <= LongestName))
        {
            return [.. names];
        }

        var shared = names.Min(name => name.AsSpan().CommonPrefixLength(names[0]));
        var start = names[0].AsSpan(0, shared).LastIndexOfAny(@"/\-_ ") + 1;
        List<string> cut = [.. names.Select(name => Cut(start > 0 ? $"…{name[start..]}" : name, LongestName))];
        return cut.Distinct().Count() == cut.Count ? cut : [.. cut.Select((name, index) => $"{index + 1}: {name}")];
    }

    /// <summary>
    /// A label and its unit as a column's name. Only the unit's case tells mega from milli, so it is spelt out.
    /// </summary>
    public static string Key(string label, string? unit)
    {
        var spelt = unit switch
        {
            "%" => "percent",
            "√W" => "sqrt_w",
            ['m', 'b', ..] => $"milli{unit[1..]}",
            ['M', 'W' or 'J', ..] => $"mega{unit[1..]}",
            _ => unit,
        };
        var words = $"{label} {spelt}".Replace("bit/s", "bps", StringComparison.Ordinal)
            .Replace("/J", " per joule", StringComparison.Ordinal).Replace('µ', 'u').ToLowerInvariant();
        var letters = string.Concat(words.Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : ' '));
        return string.Join('_', letters.Split(' ', StringSplitOptions.RemoveEmptyEntries));
    }

    private static string Cut(string text, int length) =>
        text.Length <= length ? text : $"{text[..(length / 2)]}…{text[^((length - 1) / 2)..]}";
}
