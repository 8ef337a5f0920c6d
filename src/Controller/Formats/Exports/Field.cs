using System.Globalization;

namespace NomaTestbed.Controller.Formats.Exports;

internal enum FieldKind
{
    Real,

    /// <summary>Two numbers to an entry: the real part, then the imaginary.</summary>
    Complex,

    /// <summary>A whole number that is never missing.</summary>
    Count,

    /// <summary>A whole number that may be missing.</summary>
    Index,

    /// <summary>0 or 1, never missing.</summary>
    Flag,

    /// <summary>Microseconds since 1970 in UTC, which a double holds exactly. Never missing.</summary>
    Time,
    Text,
}

/// <summary>One named quantity of an exported table, with the same shape in every row.</summary>
/// <param name="Shape">The lengths of the axes within one row; empty for a single value.</param>
internal abstract record FieldForm(string Name, FieldKind Kind, IReadOnlyList<int> Shape)
{
    public int Entries { get; } = Shape.Aggregate(1, (count, length) => count * length);

    /// <summary>2 for a complex field, or else 1.</summary>
    public int Parts => Kind == FieldKind.Complex ? 2 : 1;

    public int Numbers => Entries * Parts;

    public static DateTime TimeOf(double microseconds) =>
        DateTime.UnixEpoch.AddTicks((long)microseconds * TimeSpan.TicksPerMicrosecond);

    /// <summary>ISO 8601 to the microsecond, which is the most that Python and MATLAB parse.</summary>
    public static string TimeText(DateTime utc) => utc.ToString("yyyy-MM-ddTHH:mm:ss.ffffffZ", CultureInfo.InvariantCulture);

    /// <summary>The name of one part, in a format without complex numbers.</summary>
    public string NameOf(int part) => Kind == FieldKind.Complex ? $"{Name}_{(part == 0 ? "re" : "im")}" : Name;
}

/// <summary>A field, and how to take it from a row.</summary>
internal sealed record Field<TRow>(string Name, FieldKind Kind, IReadOnlyList<int> Shape) : FieldForm(Name, Kind, Shape)
{
    /// <summary>Writes the numbers that the row has, the last axis varying fastest.</summary>
    public Action<TRow, Span<double>>? Fill { private get; init; }

    public Func<TRow, string?>? Text { get; init; }

    /// <summary>The row's numbers at the start of the buffer, NaN where there is none.</summary>
    public Span<double> Read(TRow row, Span<double> buffer)
    {
        var numbers = buffer[..Numbers];
        numbers.Fill(double.NaN);
        Fill!(row, numbers);
        return numbers;
    }
}
