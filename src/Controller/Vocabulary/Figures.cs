namespace NomaTestbed.Controller.Vocabulary;

/// <summary>Numbers as a person reads them, in findings, tables and pages.</summary>
internal static class Figures
{
    public const string Missing = "not measured";

    private static readonly string[] Prefixes = ["p", "n", "µ", "m", "", "k", "M", "G", "T"];

    public static string Watts(double? watts) => WithPrefix(watts, "W");

    public static string Gee(double? bitsPerJoule) => WithPrefix(bitsPerJoule, "bit/J");

    public static string Rate(double? bitsPerSecond) => WithPrefix(bitsPerSecond, "bit/s");

    public static string Seconds(double? seconds) => seconds switch
    {
        >= 7200 => $"{seconds / 3600:0.#} h",
        >= 180 => $"{seconds / 60:0.#} min",
        _ => WithPrefix(seconds, "s"),
    };

    public static string Percent(double? share) => share is { } value && double.IsFinite(value)
        ? $"{Fixed(value * 100, Math.Abs(value) < 0.09995 ? 2 : 1)} %"
        : Missing;

    /// <summary>Adding zero takes the sign off a negative number that rounds to zero.</summary>
    public static string Fixed(double value, int decimals) => (Math.Round(value, decimals) + 0.0).ToString($"F{decimals}", null);

    public static string Number(double? number) => number is { } value && double.IsFinite(value) ? $"{value:G4}" : Missing;

    /// <summary>Three significant digits, and never an exponent.</summary>
    public static string Plain(double value)
    {
        var decimals = double.IsNormal(value) ? 2 - (int)Math.Floor(Math.Log10(Math.Abs(value))) : 0;
        return value.ToString($"F{Math.Clamp(decimals, 0, 9)}", null);
    }

    public static string Plain(IEnumerable<double> values) => string.Join(", ", values.Select(Plain));

    /// <summary>A fraction as a percentage with its sign, but without the % sign.</summary>
    public static string SignedPercentage(double fraction) =>
        (100 * fraction).ToString(Math.Abs(fraction) < 0.01 ? "+0.00;-0.00;0.00" : "+0.0;-0.0", null);

    /// <summary>Four significant digits, such as <c>12.35 mW</c>.</summary>
    public static string WithPrefix(double? number, string unit)
    {
        if (number is not { } value || !double.IsFinite(value))
        {
            return Missing;
        }

        var (prefix, factor) = PrefixFor(value);
        return $"{value / factor:G4} {prefix}{unit}";
    }

    public static bool TakesPrefix(string? unit) => unit is "W" or "J" or "s" or "bit/s" or "bit/J";

    public static (string Prefix, double Factor) PrefixFor(double value)
    {
        // What rounds up to 1000 takes the next prefix.
        var thousands = value == 0 ? 0 : (int)Math.Clamp(Math.Floor(Math.Log10(Math.Abs(value) * 1.00005) / 3), -4, 4);
        return (Prefixes[thousands + 4], Math.Pow(1000, thousands));
    }
}
