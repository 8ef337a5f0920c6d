using System.Numerics;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Imports.Csv;

/// <summary>The columns that hold the channel: those whose names differ only in their indices and in re or im.</summary>
internal sealed class ColumnGroup
{
    private readonly List<(int Column, int? ImaginaryColumn)> entries;

    private ColumnGroup(List<ColumnName> columns, bool isComplex)
    {
        Stem = columns[0].Stem;
        IsComplex = isComplex;
        var byEntry = columns.GroupBy(column => string.Join(',', column.Indices)).OrderBy(Index(0)).ThenBy(Index(1));
        entries = [.. byEntry.Select(entry => Pair([.. entry.OrderBy(column => column.Part)]))];
        var rank = columns[0].Indices.Length;
        var isGrid = rank <= 2 && columns.TrueForAll(column => column.Indices.Length == rank);
        Shape = isGrid ? [.. Enumerable.Range(0, rank).Select(axis => SpanOf(columns, axis))] : [];
        if (!isGrid || Shape.Aggregate(1.0, (count, length) => count * length) != entries.Count)
        {
            throw new InputException(
                $"the columns from '{Excerpt.Of(columns[0].Text)}' on are not numbered without gaps. " +
                "Number them by antenna (h0, h1), or by user and antenna (h_0_0, h_0_1).");
        }

        static Func<IEnumerable<ColumnName>, int> Index(int axis) => entry => entry.First().Indices.ElementAtOrDefault(axis);
    }

    public string Stem { get; }

    public bool IsComplex { get; }

    /// <summary>The lengths of the axes that run along a row.</summary>
    public long[] Shape { get; }

    public static ColumnGroup Choose(
        List<ColumnName> columns, IReadOnlyList<CsvRow> sample, string? variable, bool hasAntennaColumn)
    {
        var groups = columns.GroupBy(column => column.Stem, (_, group) => group.ToList()).ToList();
        var complex = groups.FindAll(group => group.Exists(column =>
            column.Part != NumberPart.Whole || sample.Any(row => ComplexText.IsComplex(row[column.Column]))));
        var areSingles = complex.Count > 1 && complex.TrueForAll(group => group is [{ Part: NumberPart.Whole }]);
        if (variable is null && !hasAntennaColumn && areSingles)
        {
            // Antennas with names of their own, such as left and right.
            var antennas = complex.Select((group, index) => group[0] with { Stem = "", Indices = [index] });
            return new ColumnGroup([.. antennas], isComplex: true);
        }

        var stem = variable is null ? null : ColumnName.Parse(0, variable).Stem;
        var candidates = stem is not null ? groups.FindAll(group => group[0].Stem == stem) : complex.Count > 0 ? complex : groups;
        if (candidates is [var chosen])
        {
            return new ColumnGroup(chosen, complex.Contains(chosen));
        }

        var fault = variable is null ? "the channel's columns are not clear" : $"no columns are named '{Excerpt.Of(variable)}'";
        var listed = groups.ConvertAll(
            group => new StoredArray(group[0].Stem, [], group.Count == 1 ? "1 column" : $"{group.Count} columns"));
        throw new InputException(
            $"{fault}. {ArrayChoice.Listing(listed)} Name them with {ChannelSelection.VariableOption}, or call them re and im.");
    }

    /// <summary>Adds a row's entries: NaN when all its cells are empty, as in an exported cycle without a channel.</summary>
    public void Read(CsvRow row, CellReader cells, bool mayBeEmpty, List<Complex> values)
    {
        var isEmpty = mayBeEmpty && entries.TrueForAll(entry => row[entry.Column].Length == 0);
        foreach (var (column, imaginaryColumn) in entries)
        {
            values.Add(isEmpty ? Complex.NaN
                : imaginaryColumn is { } imaginary ? new Complex(cells.ReadPart(row, column), cells.ReadPart(row, imaginary))
                : cells.Read(row, column));
        }
    }

    private static long SpanOf(List<ColumnName> columns, int axis) =>
        columns.Max(column => column.Indices[axis]) - columns.Min(column => column.Indices[axis]) + 1L;

    private static (int, int?) Pair(ColumnName[] parts) => parts switch
    {
        [{ Part: NumberPart.Whole } whole] => (whole.Column, null),
        [{ Part: NumberPart.Real } real, { Part: NumberPart.Imaginary } imaginary] => (real.Column, imaginary.Column),
        _ => throw new InputException(
            $"column {parts[0].Column + 1}, '{Excerpt.Of(parts[0].Text)}', " +
            (parts.Length == 1 ? "has no partner: an entry needs both re and im." : "has the same name as another.")),
    };
}
