using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Imports.Csv;

/// <summary>The cells of a frame, user or antenna column. Numbers count in rising order, names as they first appear.</summary>
internal sealed class RowLabels(Axis axis, int column)
{
    private readonly Dictionary<string, int> known = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<int> labelOfRow = [];

    public Axis Axis => axis;

    public int Column => column;

    /// <summary>The labels, unless they are only numbers.</summary>
    public string? Names => known.Keys.All(ComplexText.IsNumber) ? null : Excerpt.Of(string.Join(", ", known.Keys.Take(20)));

    public int Count => known.Count;

    public void Add(CsvRow row)
    {
        var label = ComplexText.TryParse(row[column], out var number) ? $"{number.Real}" : Accents.Joined(row[column]);
        if (label.Length == 0)
        {
            throw new InputException($"line {row.Line}, column {column + 1}: the {Name} is missing.");
        }

        if (label.ToLowerInvariant() is "total" or "sum" or "mean" or "average")
        {
            throw new InputException($"line {row.Line} looks like a summary, not a {Name}. Remove it.");
        }

        known.TryAdd(label, known.Count);
        labelOfRow.Add(known[label]);
    }

    /// <summary>Each row's place along the axis.</summary>
    public int[] Places()
    {
        var areNumbers = known.Keys.All(ComplexText.IsNumber);
        var labels = known.OrderBy(label => areNumbers ? ValueOf(label.Key) : label.Value);
        var places = new int[Count];
        foreach (var (place, label) in labels.Index())
        {
            places[label.Value] = place;
        }

        return [.. labelOfRow.Select(label => places[label])];
    }

    public override string ToString() => (Count == 1 ? $"1 {Name}" : $"{Count} {Name}s") + (Names is null ? "" : $" ({Names})");

    private string Name => axis.ToString().ToLowerInvariant();

    private static double ValueOf(string label) => ComplexText.TryParse(label, out var number) ? number.Real : 0;
}
