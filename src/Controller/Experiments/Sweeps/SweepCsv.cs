using System.Globalization;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Formats.Exports;

namespace NomaTestbed.Controller.Experiments.Sweeps;

/// <summary>A sweep's points as a table: the varied keys, then the keys of a point's JSON.</summary>
internal static class SweepCsv
{
    public const string FileName = "sweep.csv";

    public static string Of(SweepResult result)
    {
        var rows = result.Points.Select(FlatRow.Of).ToList();
        var lines = rows.Select(row => row.Select(cell => $"{cell.Value}")).Prepend(rows[0].Select(cell => cell.Key));
        return string.Concat(lines.Select(line => string.Join(',', line.Select(Field)) + "\n"));
    }

    // A negative number is no formula, and must stay a number.
    private static string Field(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _) ? text : CsvWriter.Escape(text);
}
