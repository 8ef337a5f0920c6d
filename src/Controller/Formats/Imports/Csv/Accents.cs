using System.Text;

namespace NomaTestbed.Controller.Formats.Imports.Csv;

/// <summary>
/// macOS writes é as a letter and a mark, and other systems as one character. The tool runs without the system's Unicode
/// tables, so it joins the two itself, for the Latin letters of Europe.
/// </summary>
internal static class Accents
{
    private static readonly (char Mark, string Letters, string Marked)[] Table =
    [
        ('\u0300', "aeiou", "àèìòù"),
        ('\u0301', "aceilnorsuyz", "áćéíĺńóŕśúýź"),
        ('\u0302', "aeiou", "âêîôû"),
        ('\u0303', "ano", "ãñõ"),
        ('\u0304', "aeiou", "āēīōū"),
        ('\u0306', "ag", "ăğ"),
        ('\u0307', "ez", "ėż"),
        ('\u0308', "aeiouy", "äëïöüÿ"),
        ('\u030A', "au", "åů"),
        ('\u030B', "ou", "őű"),
        ('\u030C', "cdelnrstz", "čďěľňřšťž"),
        ('\u0326', "st", "șț"),
        ('\u0327', "cst", "çşţ"),
        ('\u0328', "aeiu", "ąęįų"),
    ];

    public static string Joined(string text)
    {
        var joined = new StringBuilder();
        foreach (var character in text)
        {
            var (_, letters, marked) = joined.Length == 0 ? default : Array.Find(Table, row => row.Mark == character);
            if (letters?.IndexOf(char.ToLowerInvariant(joined[^1])) is >= 0 and var place)
            {
                joined[^1] = char.IsUpper(joined[^1]) ? char.ToUpperInvariant(marked[place]) : marked[place];
            }
            else
            {
                joined.Append(character);
            }
        }

        return joined.ToString();
    }
}
