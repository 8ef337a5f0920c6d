using System.Runtime.InteropServices;
using System.Text;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Exports;

/// <summary>A level 5 MAT file for MATLAB, Octave and SciPy: one variable a field, with the row as its first axis.</summary>
internal sealed class MatWriter(FileStream file)
{
    // MATLAB loads no variable of 2 GiB or more from this version. The rest is room for the variable's header.
    private const long MaxDataBytes = int.MaxValue - 1024;
    private const int DescriptionBytes = 116;

    // The tags of one text in a cell array: matrix, flags, shape, name and characters.
    private const int CellBytes = 56;

    /// <summary>Refuses a table whose numbers do not fit, before any row is read.</summary>
    public static void CheckFits(IEnumerable<FieldForm> fields, long rows)
    {
        foreach (var field in fields)
        {
            CheckFits(field, rows, rows * (field.Kind == FieldKind.Text ? CellBytes : field.Numbers * (long)sizeof(double)));
        }
    }

    public static void Write<TRow>(ExportTable<TRow> table, FileStream output)
    {
        var writer = new MatWriter(output);
        output.Write(Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by noma".PadRight(DescriptionBytes)));
        output.Write([.. new byte[sizeof(long)], 0, 1, .. "IM"u8]);
        foreach (var (name, note) in table.Notes)
        {
            writer.WriteText(name, note);
        }

        FieldSpool.ForEachField(table, output, spool =>
        {
            Action<FieldSpool> write = spool.Field.Kind == FieldKind.Text ? writer.WriteTexts : writer.WriteNumbers;
            write(spool);
        });
    }

    private static void CheckFits(FieldForm field, long rows, long bytes)
    {
        if (bytes > MaxDataBytes)
        {
            throw new InputException(
                $"A MAT file holds under 2 GiB in one variable, and '{field.Name}' needs {bytes / (double)(1 << 30):F1} GiB " +
                $"for {rows:N0} rows. Export as npz or parquet, or a part of the run with --skip and --count.");
        }
    }

    private static long BytesOfText(string text) => MatFormat.TagBytes + MatFormat.Padded(text.Length * sizeof(char));

    private void WriteTexts(FieldSpool spool)
    {
        var bytes = spool.Texts().Sum(text => CellBytes - MatFormat.TagBytes + BytesOfText(text));
        CheckFits(spool.Field, spool.Rows, bytes);
        StartMatrix(spool.Field.Name, (uint)MatClass.Cell, [(int)spool.Rows, 1], bytes);
        foreach (var text in spool.Texts())
        {
            WriteText("", text);
        }
    }

    private void WriteText(string name, string text)
    {
        // Readers disagree on the length of a character beyond 16 bits.
        var characters = Array.ConvertAll(text.ToCharArray(), character => char.IsSurrogate(character) ? '\uFFFD' : character);
        StartMatrix(name, (uint)MatClass.Char, [Math.Min(text.Length, 1), text.Length], BytesOfText(text));
        WriteElement(MatType.Utf16, MemoryMarshal.AsBytes<char>(characters));
    }

    private void WriteNumbers(FieldSpool spool)
    {
        var field = spool.Field;
        CheckFits([field], spool.Rows);
        var (flags, type, numberBytes) = field.Kind switch
        {
            FieldKind.Flag => ((uint)MatClass.UInt8 | MatFormat.LogicalFlag, MatType.UInt8, sizeof(byte)),
            FieldKind.Complex => ((uint)MatClass.Double | MatFormat.ComplexFlag, MatType.Double, sizeof(double)),
            _ => ((uint)MatClass.Double, MatType.Double, sizeof(double)),
        };
        var partBytes = spool.Rows * field.Entries * numberBytes;
        var shape = field.Shape.DefaultIfEmpty(1).Prepend((int)spool.Rows).ToArray();
        StartMatrix(field.Name, flags, shape, field.Parts * (MatFormat.TagBytes + MatFormat.Padded(partBytes)));
        for (var part = 0; part < field.Parts; part++)
        {
            WriteTag(type, partBytes);
            WritePart(spool, part, numberBytes);
            Pad(partBytes);
        }
    }

    // The row varies fastest in the file, so each block of rows becomes one stretch of every entry's column.
    private void WritePart(FieldSpool spool, int part, int numberBytes)
    {
        var (field, start, rowsDone) = (spool.Field, file.Position, 0L);
        foreach (var block in spool.Blocks())
        {
            var stretch = new double[block.Length / field.Numbers];
            for (var entry = 0; entry < field.Entries; entry++)
            {
                for (var row = 0; row < stretch.Length; row++)
                {
                    var number = block.Span[(row * field.Numbers) + (entry * field.Parts) + part];
                    stretch[row] = field.Kind == FieldKind.Time ? number / TimeSpan.MicrosecondsPerSecond : number;
                }

                file.Position = start + (((ColumnMajorPlace(entry, field.Shape) * spool.Rows) + rowsDone) * numberBytes);
                file.Write(field.Kind == FieldKind.Flag
                    ? Array.ConvertAll(stretch, number => (byte)number)
                    : MemoryMarshal.AsBytes<double>(stretch));
            }

            rowsDone += stretch.Length;
        }
    }

    private static int ColumnMajorPlace(int entry, IReadOnlyList<int> shape)
    {
        var place = 0;
        for (var axis = shape.Count - 1; axis >= 0; axis--)
        {
            (entry, var index) = Math.DivRem(entry, shape[axis]);
            place = (place * shape[axis]) + index;
        }

        return place;
    }

    private void StartMatrix(string name, uint flags, ReadOnlySpan<int> shape, long dataBytes)
    {
        var headerBytes = (4 * MatFormat.TagBytes) + MatFormat.Padded(shape.Length * sizeof(int)) + MatFormat.Padded(name.Length);
        WriteTag(MatType.Matrix, headerBytes + dataBytes);
        WriteElement(MatType.UInt32, MemoryMarshal.AsBytes([flags, 0u]));
        WriteElement(MatType.Int32, MemoryMarshal.AsBytes(shape));
        WriteElement(MatType.Int8, Encoding.ASCII.GetBytes(name));
    }

    private void WriteElement(MatType type, ReadOnlySpan<byte> bytes)
    {
        WriteTag(type, bytes.Length);
        file.Write(bytes);
        Pad(bytes.Length);
    }

    private void WriteTag(MatType type, long bytes) => file.Write(MemoryMarshal.AsBytes([(uint)type, (uint)bytes]));

    private void Pad(long bytes) => file.Write(stackalloc byte[(int)(MatFormat.Padded(bytes) - bytes)]);
}
