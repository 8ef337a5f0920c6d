using System.Globalization;
using NomaTestbed.Controller.Formats.Exports;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Reports.Tables;

/// <summary>One table, for a page, a CSV file and LaTeX alike. A cell is text, a number, a flag, or null for no value.</summary>
/// <param name="Name">Of its files, from the page's folder and without an extension.</param>
/// <param name="Caption">Whole sentences.</param>
internal sealed record ReportTable(string Name, string Caption, IReadOnlyList<TableColumn> Columns, IEnumerable<object?[]> Rows)
{
    /// <summary>Marks the files themselves, so that the mark goes wherever they go.</summary>
    public required bool Simulated { get; init; }

    /// <summary>A row for each item. A column of <see cref="Estimate"/>s becomes three: the value, low and high.</summary>
    public static ReportTable Of<T>(
        string name, string caption, bool simulated, IEnumerable<T> items,
            params IEnumerable<(TableColumn, Func<T, object?>)> columns)
    {
        var all = items.ToList();
        var flat = columns.SelectMany(column => Flattened(column.Item1, [.. all.Select(column.Item2)])).ToList();
        var rows = Enumerable.Range(0, all.Count).Select(row => flat.Select(column => column.Cells[row]).ToArray());
        return new ReportTable(name, caption, [.. flat.Select(column => column.Column)], [.. rows]) { Simulated = simulated };
    }

    /// <summary>Null unless the cell is a finite number.</summary>
    public static double? NumberIn(object? cell) => cell switch
    {
        double number => double.IsFinite(number) ? number : null,
        int count => count,
        long count => count,
        _ => null,
    };

    public bool IsNumeric(int column) => Rows.All(row => row[column] is null or double or int or long);

    /// <summary>Every digit, in the columns' own units, and a last column that says whether it is simulated.</summary>
    public void WriteCsv(Stream output)
    {
        var mark = new Field<object?[]>("simulated", FieldKind.Flag, []) { Fill = (_, cell) => cell[0] = Simulated ? 1 : 0 };
        CsvWriter.Write(new ExportTable<object?[]>([.. Columns.Select(FieldOf), mark], Rows, new Dictionary<string, string>()),
            output);
    }

    private static IEnumerable<(TableColumn Column, object?[] Cells)> Flattened(TableColumn column, object?[] cells)
    {
        if (!column.HasInterval && !cells.Any(cell => cell is Estimate))
        {
            return [(column, cells)];
        }

        Func<Estimate, double?>[] parts = [estimate => estimate.Value, estimate => estimate.Low, estimate => estimate.High];
        return column.Ends().Prepend(column)
            .Zip(parts,
                (end, part) => (end, Array.ConvertAll(cells, cell => cell is Estimate known ? (object?)part(known) : null)));
    }

    private Field<object?[]> FieldOf(TableColumn column, int index) => IsNumeric(index)
        ? new(column.Key, FieldKind.Real, []) { Fill = (row, cell) => cell[0] = NumberIn(row[index]) ?? double.NaN }
        : new(column.Key, FieldKind.Text, []) { Text = row => TextIn(row[index]) };

    private static string? TextIn(object? cell) =>
        cell is bool flag ? (flag ? "true" : "false") : Convert.ToString(cell, CultureInfo.InvariantCulture);
}
