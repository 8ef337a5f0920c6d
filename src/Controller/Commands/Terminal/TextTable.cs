using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands.Terminal;

/// <summary>Plain columns, the same on a terminal and in a pipe.</summary>
internal static class TextTable
{
    public static IEnumerable<string> Lines(IEnumerable<IEnumerable<string>> rows)
    {
        var cells = rows.Select(row => row.Select(Spelling.Printable).ToList()).ToList();
        var widths = cells[0].Select((_, column) => cells.Max(row => row[column].Length)).ToList();
        return cells.Select(row => string.Concat(row.Zip(widths, (cell, width) => "  " + cell.PadRight(width))).TrimEnd());
    }

    public static IEnumerable<string> Lines(IEnumerable<(string Name, string Value, string Note)> figures) =>
        Lines(figures.Select(figure => new[] { figure.Name, figure.Value, figure.Note }));
}
