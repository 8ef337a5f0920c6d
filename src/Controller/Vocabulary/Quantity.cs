using System.Globalization;
using System.Text.RegularExpressions;

namespace NomaTestbed.Controller.Vocabulary;

/// <summary>Reads numbers as people write them: <c>30 dBm</c>, <c>2.45 GHz</c>, <c>0,05</c>, <c>1_000</c>.</summary>
internal static partial class Quantity
{
    private const int MaxCharacters = 100;

    private static readonly Symbol[] Symbols =
    [
        .. Prefixed(Unit.Watts, "W", "", "m", "u", "n", "p", "f", "k", "M"),
        new("dBm", Unit.Watts, value => Math.Pow(10, (value - 30) / 10)),
        new("dBW", Unit.Watts, value => Math.Pow(10, value / 10)),
        .. Prefixed(Unit.Hertz, "Hz", "", "k", "M", "G", "m"),
        .. Prefixed(Unit.Hertz, "S/s", "k", "M"),
        .. Prefixed(Unit.Hertz, "Sps", "k", "M"),
        .. Prefixed(Unit.Seconds, "s", "", "m", "u", "n"),
        new("min", Unit.Seconds, value => value * 60),
        new("h", Unit.Seconds, value => value * 3600),
        .. Prefixed(Unit.Metres, "m", "", "c", "m", "k"),
        .. Prefixed(Unit.BitsPerSecond, "bit/s", "", "k", "M", "G"),
        .. Prefixed(Unit.BitsPerSecond, "bps", "", "k", "M", "G"),
        new("dB", Unit.Ratio, value => Math.Pow(10, value / 10)),
        new("%", Unit.Ratio, value => value / 100),
        new("%", Unit.Fraction, value => value / 100),
        new("dB", Unit.Decibels, value => value),
    ];

    /// <summary>The value in the unit's base.</summary>
    /// <exception cref="FormatException">The message is a sentence that lacks only its subject.</exception>
    public static double Parse(string text, Unit unit)
    {
        var typed = text.Length > MaxCharacters ? "" : text.Trim().Replace('−', '-').Replace('µ', 'u').Replace('μ', 'u');
        var match = NumberAndUnit().Match(typed);
        if (!match.Success)
        {
            throw new FormatException($"must be a number{UnitsHint(unit)}, but is {Spelling.Quote(text)}.");
        }

        var number = Number(match.Groups["sign"].Value, match.Groups["digits"].Value, match.Groups["exponent"].Value, text);
        var symbol = match.Groups["unit"].Value;
        var value = symbol.Length == 0 ? number : Find(symbol, unit, text).ToBase(number);
        return double.IsFinite(value) ? value : throw new FormatException($"is too large: {Spelling.Quote(text)}.");
    }

    /// <summary>The units that may follow a number of this kind.</summary>
    public static IEnumerable<string> SymbolsOf(Unit unit) => Of(unit).Select(known => known.Text);

    private static IEnumerable<Symbol> Of(Unit unit) => Symbols.Where(known => known.Unit == unit);

    private static double Number(string sign, string digits, string exponent, string text)
    {
        if (CouldBeThousands().IsMatch(digits))
        {
            throw new FormatException($"is ambiguous: the comma in {Spelling.Quote(text)} could mark decimals or thousands. "
                + $"Write {digits.Replace(',', '.')} or {digits.Replace(",", "", StringComparison.Ordinal)}.");
        }

        if (Grouped().Match(digits) is { Success: true } grouped)
        {
            digits = digits.Replace(grouped.Groups["mark"].Value, "", StringComparison.Ordinal);
        }

        const NumberStyles Style = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        return double.TryParse(sign + digits.Replace(',', '.') + exponent, Style, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw new FormatException($"must be one number, but is {Spelling.Quote(text)}. A list needs brackets: [1, 2].");
    }

    // Any letter case will do, unless it decides between milli and mega.
    private static Symbol Find(string symbol, Unit unit, string text) =>
        Of(unit).Where(known => known.Text.Equals(symbol, StringComparison.OrdinalIgnoreCase)).ToArray() switch
        {
            [] => throw new FormatException(
                $"has the wrong kind of unit in {Spelling.Quote(text)}. Give a bare number{UnitsHint(unit)}."),
            [var only] => only,
            var alike => Array.Find(alike, known => known.Text == symbol)
                ?? throw new FormatException($"is ambiguous: write {alike[0].Text} or {alike[1].Text}, not {symbol}."),
        };

    private static string UnitsHint(Unit unit) => unit == Unit.None ? "" : $", or one with {string.Join(", ", SymbolsOf(unit))}";

    private static IEnumerable<Symbol> Prefixed(Unit unit, string symbol, params string[] prefixes) =>
        prefixes.Select(prefix => new Symbol(prefix + symbol, unit, value => Scale(value, prefix)));

    // Dividing by an exact power of ten rounds once, so that 50 ms is the same double as 0.05.
    private static double Scale(double value, string prefix) => prefix switch
    {
        "f" => value / 1e15,
        "p" => value / 1e12,
        "n" => value / 1e9,
        "u" => value / 1e6,
        "m" => value / 1e3,
        "c" => value / 1e2,
        "k" => value * 1e3,
        "M" => value * 1e6,
        "G" => value * 1e9,
        _ => value,
    };

    [GeneratedRegex(@"^(?<sign>[+-]?)(?<digits>[0-9.,](?:[0-9.,_' \u202F]*[0-9.])?)"
        + @"(?<exponent>[eE][+-]?[0-9]+)?\s*(?<unit>[A-Za-z%/]*)$")]
    private static partial Regex NumberAndUnit();

    [GeneratedRegex("^[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex CouldBeThousands();

    [GeneratedRegex(@"^[1-9][0-9]{0,2}(?<mark>[,_' \u202F])[0-9]{3}(?:\k<mark>[0-9]{3})*(?:(?!\k<mark>)[.,][0-9]*)?$")]
    private static partial Regex Grouped();

    private sealed record Symbol(string Text, Unit Unit, Func<double, double> ToBase);
}
