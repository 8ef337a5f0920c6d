using System.Numerics;
using System.Runtime.InteropServices;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Formats.Channels.Csv;

/// <summary>Reads channels from a text table. Without a header, its rows and columns are the array's axes.</summary>
internal static class CsvReader
{
    public static ChannelFrames Read(Stream file, ChannelSelection selection)
    {
        if (file.Length > ChannelLimits.TextBytes)
        {
            throw new InputException(
                $"it has {file.Length:N0} bytes, and the limit for text is {ChannelLimits.TextBytes:N0}. Save it as .npy.");
        }

        using var table = new CsvTable(file);
        return table.Header is null ? ReadBare(table, selection) : new LabelledTable(table, selection).ToFrames();
    }

    /// <summary>An array whose entries are already in memory, the last axis varying fastest.</summary>
    public static StoredArray ArrayOf(IReadOnlyList<long> shape, ReadOnlyMemory<Complex> entries, bool isComplex) =>
        new("", shape, isComplex ? "complex" : "real")
        {
            IsComplex = isComplex,
            CopyTo = isComplex
                ? collector => collector.AddPairs(MemoryMarshal.Cast<Complex, double>(entries.Span))
                : collector => collector.AddParts([.. MemoryMarshal.ToEnumerable(entries).Select(entry => entry.Real)]),
        };

    /// <summary>Refuses a table as soon as it has more users or antennas than either may be, before the rest is read.</summary>
    public static void CheckLength(ChannelSelection selection, int length, CsvRow row)
    {
        if (selection.Axes is null && length > Problem.MaxAntennas)
        {
            throw new InputException(
                $"by line {row.Line}, it is past the limits of {Problem.MaxUsers} users and {Problem.MaxAntennas} antennas. " +
                $"If it holds many frames, add a header with a frame column, or give {ChannelSelection.AxesOption}.");
        }
    }

    private static ChannelFrames ReadBare(CsvTable table, ChannelSelection selection)
    {
        var (cells, entries) = (new CellReader(), new List<Complex>());
        var (first, blocks, isComplex) = (table.Sample[0], new List<int> { 0 }, false);
        foreach (var row in table.Rows())
        {
            if (row.Cells.Count == 0)
            {
                blocks.AddRange(blocks[^1] > 0 ? [0] : []);
                continue;
            }

            entries.AddRange(row.Cells.Select((_, column) => cells.Read(row, column)));
            if (row.Cells.Count != first.Cells.Count)
            {
                throw new InputException(
                    $"line {row.Line} has {row.Cells.Count} cells, but line {first.Line} has {first.Cells.Count}.");
            }

            isComplex = isComplex || row.Cells.Any(ComplexText.IsComplex);
            CheckLength(selection, Math.Max(++blocks[^1], row.Cells.Count / 2), row);
        }

        blocks.Remove(0);
        var array = ArrayOf(ShapeOf(blocks, first.Cells.Count, isComplex, selection.Axes), entries.ToArray(), isComplex);
        return ArrayChoice.Choose([array], selection.Variable).ToFrames(selection);
    }

    private static List<long> ShapeOf(List<int> blocks, int columns, bool isComplex, string? axesText)
    {
        var rows = blocks.Sum();
        var hasEqualBlocks = blocks.Count > 1 && blocks[0] > 1 && blocks.TrueForAll(size => size == blocks[0]);
        var couldBePairs = !isComplex && columns % 2 == 0;
        if (axesText is null)
        {
            RefuseIfAmbiguous(rows, columns, hasEqualBlocks ? blocks.Count : 1, couldBePairs);
            return [rows, columns];
        }

        var axes = AxisOrder.Parse(axesText);
        List<long> shape = axes switch
        {
            [.., Axis.Part] when couldBePairs => [columns / 2, 2],
            [.., Axis.Part, _] when couldBePairs => [2, columns / 2],
            _ => [columns],
        };
        shape.InsertRange(0, hasEqualBlocks && axes.Length == shape.Count + 2 ? [blocks.Count, blocks[0]] : [rows]);
        return shape;
    }

    private static void RefuseIfAmbiguous(int rows, int columns, int blocks, bool couldBePairs)
    {
        if (couldBePairs)
        {
            throw new InputException(
                $"it holds {rows} rows of {columns} real numbers and no header. " +
                $"Give {ChannelSelection.AxesOption}: 'user,antenna,part' for re,im,re,im, " +
                "'user,part,antenna' for re,re,im,im, or 'user,antenna' for a real channel.");
        }

        if (blocks > 1)
        {
            throw new InputException(
                $"empty lines part its {rows} rows into {blocks} equal blocks. Give {ChannelSelection.AxesOption}: " +
                "'frame,user,antenna' if each block is a frame, or 'user,antenna' if they are one channel.");
        }
    }
}
