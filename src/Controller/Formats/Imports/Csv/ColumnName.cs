using System.Globalization;
using System.Text.RegularExpressions;
using NomaTestbed.Controller.Formats.Channels;

namespace NomaTestbed.Controller.Formats.Imports.Csv;

internal enum NumberPart
{
    Whole,
    Real,
    Imaginary,
}

/// <summary>A column's name taken apart: <c>h_re_0_3</c> is the real part of entry (0, 3) of <c>h</c>.</summary>
internal sealed partial record ColumnName(int Column, string Text, string Stem, NumberPart Part, int[] Indices)
{
    /// <summary>The axis along which this column's cells place each row, if they do.</summary>
    public Axis? RowAxis => Part == NumberPart.Whole && Indices.Length == 0 ? AxisNamed(Stem) : null;

    public static ColumnName Parse(int column, string text)
    {
        var words = Word().Matches(text).Select(word => word.Value.ToLowerInvariant()).ToList();
        var indices = words
            .Where(word => char.IsAsciiDigit(word[0]))
            .Select(word => int.Parse(word, CultureInfo.InvariantCulture));
        var stem = words.Where(word => !char.IsAsciiDigit(word[0]) && PartNamed(word) == NumberPart.Whole);
        var part = words.Select(PartNamed).FirstOrDefault(found => found != NumberPart.Whole);
        return new ColumnName(column, text, string.Join('_', stem.Where(word => word != "part")), part, [.. indices]);
    }

    /// <summary>Whether this text names an axis or a part, or is numbered.</summary>
    public static bool IsKnown(string text) =>
        Parse(0, text) is { RowAxis: not null } or { Part: not NumberPart.Whole } or { Indices.Length: > 0 };

    /// <summary>The axis that a word stands for.</summary>
    public static Axis? AxisNamed(string stem) => IndexSuffix().Replace(stem, "") switch
    {
        "frame" or "cycle" or "snapshot" or "packet" => Axis.Frame,
        "user" or "ue" or "k" => Axis.User,
        "antenna" or "ant" or "n" => Axis.Antenna,
        "subcarrier" or "sub_carrier" or "sc" => Axis.Subcarrier,
        _ => null,
    };

    public static bool IsWordForTrial(string stem) => IndexSuffix().Replace(stem, "")
        is "realization" or "realisation" or "trial" or "sample" or "drop" or "draw" or "run" or "iteration" or "slot";

    private static NumberPart PartNamed(string word) => word switch
    {
        "re" or "real" => NumberPart.Real,
        "im" or "imag" or "imaginary" => NumberPart.Imaginary,
        _ => NumberPart.Whole,
    };

    [GeneratedRegex(@"[0-9]{1,9}|\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})|\p{Lo}+")]
    private static partial Regex Word();

    [GeneratedRegex("s?(_(id|index|idx|no|number))?$")]
    private static partial Regex IndexSuffix();
}
