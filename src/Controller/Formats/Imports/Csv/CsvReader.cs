using System.Numerics;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Formats.Imports.Csv;

/// <summary>Reads channels from a text table. Without a header, its rows and columns are the array's axes.</summary>
internal static class CsvReader
{
    public static ChannelFrames Read(Stream file, ChannelSelection selection)
    {
        ChannelLimits.CheckText(file.Length);
        using var table = new CsvTable(file);
        return table.Header is null || table.IsHeaderCounting
            ? ReadBare(table, selection)
            : new LabelledTable(table, selection).ToFrames();
    }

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
        var skipped = table.Header?[0].Length == 0 || (table.Header is null && HasIndexColumn(table)) ? 1 : 0;
        var columns = (table.Header ?? first).Cells.Count;
        foreach (var row in table.Rows().Where(row => table.Header?.Cells.SequenceEqual(row.Cells) is not true))
        {
            if (row.Cells.Count == 0)
            {
                blocks.AddRange(blocks[^1] > 0 ? [0] : []);
                continue;
            }

            entries.AddRange(Enumerable.Range(skipped, row.Cells.Count - skipped).Select(column => cells.Read(row, column)));
            if (row.Cells.Count != columns)
            {
                throw new InputException(
                    $"line {row.Line} has {row.Cells.Count} cells, but line {(table.Header ?? first).Line} has {columns}.");
            }

            isComplex = isComplex || row.Cells.Any(ComplexText.IsComplex);
            CheckLength(selection, Math.Max(++blocks[^1], row.Cells.Count / 2), row);
        }

        blocks.Remove(0);
        var shape = ShapeOf(blocks, columns - skipped, isComplex, selection.Axes);
        var array = StoredArray.InMemory(shape, entries.ToArray(), isComplex) with
        {
            Remark = (table.Header is not null, skipped > 0) switch
            {
                (true, true) => "without its header and index column",
                (true, false) => "without its header of column numbers",
                (false, true) => "without its first column, which counts the rows",
                _ => null,
            },
        };
        return ArrayChoice.Choose([array], selection.Variable).ToFrames(selection);
    }

    // pandas' index: 0, 1, 2 or 1, 2, 3, beside entries that are not all whole numbers.
    private static bool HasIndexColumn(CsvTable table)
    {
        var rows = table.Sample.Where(row => row.Cells.Count > 0).ToList();
        var first = CsvTable.WholeNumberOf(rows[0][0]) == 1 ? 1 : 0;
        var isClear = rows.Count > 1 || (first == 0 && rows[0].Cells.Skip(1).All(ComplexText.IsComplex));
        return isClear && rows.Index().All(row => CsvTable.WholeNumberOf(row.Item[0]) == first + row.Index)
            && rows.Exists(row => !row.Cells.All(CsvTable.IsWholeNumber));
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
        List<long> shape = Array.ConvertAll(axes, use => use.Axis) switch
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
                $"it holds {rows} rows of {columns} real numbers, and no header that names them. " +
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
