using System.Globalization;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Reports.Tables;

/// <summary>A column as a reader sees it: rounded, and in one unit that its heading names.</summary>
internal sealed record ShownColumn(string Title, string? Unit, bool IsNumeric, IReadOnlyList<string> Cells)
{
    public const string NoValue = "–";

    private const int SignificantDigits = 4;
    private const int MostDecimals = 10;

    // What rounds up to a power of ten has one decimal fewer.
    private const double RoundsUp = 1.00005;

    public static List<ShownColumn> Of(ReportTable table) =>
    [
        .. from column in table.Columns.Index()
           where !column.Item.IsOnlyInCsv
           let shown = Of(table, column.Index)
           where !column.Item.IsOptional || shown.Cells.Any(cell => cell != NoValue)
           select shown,
    ];

    private static ShownColumn Of(ReportTable table, int index)
    {
        var column = table.Columns[index];
        var cells = table.Rows.Select(row => row[index]).ToList();
        if (!table.IsNumeric(index))
        {
            return new ShownColumn(column.Title, column.Unit, IsNumeric: false, [.. cells.Select(Text)]);
        }

        var (unit, factor) = Scale(table, column);
        var isWhole = factor == 1 && cells.All(cell => cell is null or int or long);
        var decimals = column.Decimals ?? (isWhole ? 0 : column.Unit == TableColumn.Percent ? 1 : (int?)null);
        var numbers = cells.Select(cell => ReportTable.NumberIn(cell) is { } number ? Show(number / factor) : NoValue);
        return new ShownColumn(column.Title, unit, IsNumeric: true, [.. numbers]);

        string Show(double number) => column.IsExact ? $"{number:G9}" : Rounded(number, decimals);
    }

    // Columns of one unit share a prefix, so that neighbours can be compared at a glance.
    private static (string? Unit, double Factor) Scale(ReportTable table, TableColumn column)
    {
        if (!Figures.TakesPrefix(column.Unit) || column.Decimals is not null)
        {
            return (column.Unit, column.Unit == TableColumn.Percent ? 0.01 : 1);
        }

        var alike = table.Columns.Index().Where(other => other.Item.Unit == column.Unit && !other.Item.IsOnlyInCsv).ToList();
        var sizes = table.Rows.SelectMany(row => alike.Select(other => Math.Abs(ReportTable.NumberIn(row[other.Index]) ?? 0)));
        var (prefix, factor) = Figures.PrefixFor(sizes.DefaultIfEmpty().Max());
        return (prefix + column.Unit, factor);
    }

    private static string Rounded(double number, int? decimals)
    {
        var wanted = decimals
            ?? (number == 0 ? 0 : SignificantDigits - 1 - (int)Math.Floor(Math.Log10(Math.Abs(number) * RoundsUp)));
        return wanted > MostDecimals || Math.Abs(number) >= 1e12
            ? Figures.Number(number)
            : Figures.Fixed(number, Math.Max(0, wanted));
    }

    private static string Text(object? cell) => cell switch
    {
        null => NoValue,
        bool flag => flag ? "yes" : "no",
        _ => Convert.ToString(cell, CultureInfo.InvariantCulture)!,
    };
}
