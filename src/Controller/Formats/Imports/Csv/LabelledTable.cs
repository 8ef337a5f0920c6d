using System.Numerics;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Imports.Csv;

/// <summary>A table with a header. Its frame, user and antenna columns place each row; other axes run along the rows.</summary>
internal sealed class LabelledTable
{
    private readonly CsvTable table;
    private readonly ChannelSelection selection;
    private readonly List<RowLabels> labels;
    private readonly ColumnGroup group;
    private readonly int? subcarrierColumn;
    private readonly string[] passedOver;
    private readonly List<Complex> values = [];
    private readonly List<int> lineOfRow = [];

    public LabelledTable(CsvTable table, ChannelSelection selection)
    {
        this.table = table;
        this.selection = selection;
        var names = NumberRepeats([.. table.Header!.Cells.Select((text, column) => ColumnName.Parse(column, text))]);
        var indexes = names.Where(name => name.RowAxis is not null).ToList();
        if (indexes.GroupBy(name => name.RowAxis).FirstOrDefault(alike => alike.Count() > 1) is { } twice)
        {
            throw new InputException($"the columns {twice.First().Column + 1} and {twice.Last().Column + 1} name one axis.");
        }

        subcarrierColumn = indexes.Find(name => name.RowAxis == Axis.Subcarrier)?.Column;
        indexes.RemoveAll(name => name.RowAxis == Axis.Subcarrier);
        labels = indexes.ConvertAll(name => new RowLabels(name.RowAxis!.Value, name.Column));
        var time = names.Find(name => name.Stem is "time" or "time_s" or "timestamp") ?? names.Find(CountsFrames);
        if (time is not null && IsLabelled(Axis.User) && !IsLabelled(Axis.Frame))
        {
            labels.Insert(0, new RowLabels(Axis.Frame, time.Column));
        }

        var isExport = names.Exists(name => name.Text == "cycle") && names.Exists(name => name.Text == "channel_re_0_0");
        var others = names.FindAll(name => name.RowAxis is null && name.Text.Length > 0);
        var variable = selection.Variable ?? (isExport ? "channel" : null);
        others.RemoveAll(name => labels.Exists(label => label.Column == name.Column));
        group = ColumnGroup.Choose(others, table.Sample, variable, IsLabelled(Axis.Antenna));
        passedOver =
            [.. others.Where(name => name.Stem != group.Stem && name.Part == NumberPart.Whole).Select(name => name.Text)];
    }

    public ChannelFrames ToFrames()
    {
        ReadRows();
        var columnAxes = ColumnAxes();
        var rowAxes = labels.ConvertAll(label => label.Axis);
        var shape = labels.ConvertAll(label => (long)label.Count);
        if (labels.Count == 0)
        {
            rowAxes.Add(columnAxes switch { [_, _] => Axis.Frame, [Axis.User] => Axis.Antenna, _ => Axis.User });
            shape.Add(lineOfRow.Count);
        }

        var isComplex = group.IsComplex || values.Exists(value => value.Imaginary != 0);
        var array = StoredArray.InMemory([.. shape, .. group.Shape], labels.Count == 0 ? values.ToArray() : Arrange(), isComplex);
        var axes = rowAxes.Concat(columnAxes).ToList();
        var couldBePairs = !isComplex && group.Shape is [var width] && width % 2 == 0 && ColumnName.AxisNamed(group.Stem) is null;
        var isUnclear = couldBePairs || axes.Distinct().Count() < axes.Count || (labels.Count == 0 && columnAxes.Length == 0);
        if (selection.Axes is null && isUnclear)
        {
            throw new InputException(
                $"the header does not say what the axes of {array} are. " +
                $"Name its columns with user, antenna, re and im, or give {ChannelSelection.AxesOption}.");
        }

        var rest = subcarrierColumn is null ? selection : selection with { Subcarrier = null };
        var named = labels.Find(label => label is { Axis: Axis.User, Names: not null });
        var remark = named is null ? null : $"with the users {named.Names}";
        return (array with { KnownAxes = [.. axes.Select(axis => new AxisUse(axis))], Remark = remark }).ToFrames(rest);
    }

    // In a header such as re,im,re,im, the position is the index.
    private static List<ColumnName> NumberRepeats(List<ColumnName> names) =>
    [
        .. names.GroupBy(name => (name.Stem, name.Part, IsPlain: name is { Indices: [], RowAxis: null, Text.Length: > 0 }))
            .SelectMany(alike => alike.Key.IsPlain && alike.Count() > 1
                ? alike.Select((name, index) => name with { Indices = [index] })
                : alike)
            .OrderBy(name => name.Column),
    ];

    // Such a column may also number every row, and then it is no axis.
    private bool CountsFrames(ColumnName name) =>
        name is { Indices: [], Part: NumberPart.Whole } && ColumnName.IsWordForTrial(name.Stem)
        && (Repeats(row => row[name.Column]) || Repeats(row => string.Join('\n', labels.Select(label => row[label.Column]))));

    private bool Repeats(Func<CsvRow, string> key) =>
        table.Sample.Where(row => row.Cells.Count > 0).CountBy(key).Any(count => count.Value > 1);

    private bool IsLabelled(Axis axis) => labels.Exists(label => label.Axis == axis);

    private Axis[] ColumnAxes() => group.Shape.Length switch
    {
        0 => [],
        1 => [ColumnName.AxisNamed(group.Stem) ?? (IsLabelled(Axis.Antenna) ? Axis.User : Axis.Antenna)],
        _ when group.Stem.Split('_').Select(ColumnName.AxisNamed).OfType<Axis>().ToArray() is [_, _] named => named,
        _ => [Axis.User, Axis.Antenna],
    };

    private void ReadRows()
    {
        var cells = new CellReader();
        var subcarriers = new SortedSet<double>();
        foreach (var row in table.Rows().Where(row => row.Cells.Count > 0 && !row.Cells.SequenceEqual(table.Header!.Cells)))
        {
            if (row.Cells.Count > table.Header!.Cells.Count)
            {
                throw new InputException(
                    $"line {row.Line} has {row.Cells.Count} cells, but the header names {table.Header.Cells.Count}.");
            }

            if (subcarrierColumn is { } column && cells.ReadPart(row, column) is var subcarrier)
            {
                subcarriers.Add(subcarrier);
                if (selection.Subcarrier is { } chosen ? subcarrier != chosen : subcarriers.Count > 1)
                {
                    continue;
                }
            }

            group.Read(row, cells, mayBeEmpty: labels is [{ Axis: Axis.Frame }] && group.Shape.Length == 2, values);
            Place(row);
        }

        if (selection.Subcarrier is null ? subcarriers.Count > 1 : lineOfRow.Count == 0)
        {
            throw new InputException(
                $"it has {subcarriers.Count} subcarriers. Choose one from {subcarriers.Min} to {subcarriers.Max} " +
                $"with {ChannelSelection.SubcarrierOption}.");
        }
    }

    private void Place(CsvRow row)
    {
        lineOfRow.Add(row.Line);
        CsvReader.CheckLength(selection, labels.Count == 0 && group.Shape.Length < 2 ? lineOfRow.Count : 0, row);
        foreach (var label in labels)
        {
            label.Add(row);
            CsvReader.CheckLength(selection, label.Axis == Axis.Frame ? 0 : label.Count, row);
        }
    }

    private Complex[] Arrange()
    {
        if (labels.Aggregate(1.0, (count, label) => count * label.Count) is var needed && needed > lineOfRow.Count)
        {
            throw new InputException(
                $"it names {string.Join(", ", labels)}, which needs {needed:N0} rows, but it has {lineOfRow.Count:N0}.");
        }

        var width = values.Count / lineOfRow.Count;
        var places = labels.ConvertAll(label => label.Places());
        var lineOfPlace = new int[lineOfRow.Count];
        var arranged = new Complex[values.Count];
        for (var row = 0; row < lineOfRow.Count; row++)
        {
            var place = labels.Index().Aggregate(0, (sum, axis) => (sum * axis.Item.Count) + places[axis.Index][row]);
            if (lineOfPlace[place] > 0)
            {
                var others = Excerpt.Of(string.Join(", ", passedOver));
                var hint = $" If one of the columns that were passed over does ({others}), rename it.";
                var named = string.Join(" and ", labels.Select(label => label.Axis)).ToLowerInvariant();
                throw new InputException(
                    $"line {lineOfRow[row]} has the same {named} as line {lineOfPlace[place]}. " +
                    $"Add the frame or user column that tells them apart.{(passedOver.Length == 0 ? "" : hint)}");
            }

            lineOfPlace[place] = lineOfRow[row];
            values.CopyTo(row * width, arranged, place * width, width);
        }

        return arranged;
    }
}
