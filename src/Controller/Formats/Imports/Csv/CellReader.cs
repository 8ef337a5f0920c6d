using System.Numerics;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Imports.Csv;

/// <summary>Reads the numbers of one file, which share one decimal mark, and counts them against the limit.</summary>
internal sealed class CellReader
{
    private char? decimalMark;
    private long count;

    public Complex Read(CsvRow row, int column)
    {
        var cell = row[column];
        if (!ComplexText.TryParse(cell, out var value))
        {
            throw Fault(row, column, cell.Length == 0 ? "is empty" : "is not a number. An entry looks like 0.5, 1+2i or (1+2j)");
        }

        if (cell.AsSpan().IndexOfAny('.', ',') is var mark and >= 0 && (decimalMark ??= cell[mark]) != cell[mark])
        {
            throw Fault(row, column, $"has '{cell[mark]}' where earlier numbers have '{decimalMark}'. Use one decimal mark");
        }

        if (++count > ChannelLimits.KeptEntries)
        {
            throw Fault(row, column, $"is past the limit of {ChannelLimits.KeptEntries:N0} numbers. Split the file");
        }

        return value;
    }

    public double ReadPart(CsvRow row, int column) =>
        Read(row, column) is { Imaginary: 0 } value ? value.Real : throw Fault(row, column, "must be a real number");

    private static InputException Fault(CsvRow row, int column, string what)
    {
        var cell = row[column].Length == 0 ? "the cell" : $"'{Excerpt.Of(row[column])}'";
        return new($"line {row.Line}, column {column + 1}: {cell} {what}.");
    }
}
