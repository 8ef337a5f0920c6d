using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using NomaTestbed.Controller.Formats.Imports;

namespace NomaTestbed.Controller.Formats.Exports;

/// <summary>NumPy's .npz: one array a field, with the row as its first axis. Nothing is pickled.</summary>
internal static class NpzWriter
{
    private const int HeaderAlignment = 64;

    public static void Write<TRow>(ExportTable<TRow> table, FileStream output)
    {
        using var archive = new ZipArchive(output, ZipArchiveMode.Create, leaveOpen: true);
        foreach (var (name, note) in table.Notes)
        {
            WriteTexts(archive, name, [], [note], note.Length);
        }

        FieldSpool.ForEachField(table, output, spool =>
        {
            if (spool.Field.Kind == FieldKind.Text)
            {
                WriteTexts(archive, spool.Field.Name, [spool.Rows], spool.Texts(), spool.MaxCharacters);
            }
            else
            {
                WriteNumbers(archive, spool);
            }
        });
    }

    private static void WriteNumbers(ZipArchive archive, FieldSpool spool)
    {
        var field = spool.Field;
        var type = field.Kind switch
        {
            FieldKind.Complex => "<c16",
            FieldKind.Count => "<i8",
            FieldKind.Time => "<M8[us]",
            FieldKind.Flag => "|b1",
            _ => "<f8",
        };
        using var array = Start(archive, field.Name, type, [spool.Rows, .. field.Shape], CompressionLevel.NoCompression);
        foreach (var block in spool.Blocks())
        {
            array.Write(field.Kind switch
            {
                FieldKind.Count or FieldKind.Time =>
                    MemoryMarshal.AsBytes<long>(Array.ConvertAll(block.ToArray(), number => (long)number)),
                FieldKind.Flag => Array.ConvertAll(block.ToArray(), number => (byte)number),
                _ => MemoryMarshal.AsBytes(block.Span),
            });
        }
    }

    // Every text is padded to the longest, which compression undoes.
    private static void WriteTexts(ZipArchive archive, string name, long[] shape, IEnumerable<string> texts, int maxCharacters)
    {
        var width = Math.Max(maxCharacters, 1);
        using var array = new BufferedStream(Start(archive, name, $"<U{width}", shape, CompressionLevel.Fastest));
        var padded = new byte[width * sizeof(uint)];
        foreach (var text in texts)
        {
            padded.AsSpan(Encoding.UTF32.GetBytes(text, padded)).Clear();
            array.Write(padded);
        }
    }

    // Version 1.0 of numpy.lib.format.
    private static Stream Start(ZipArchive archive, string name, string type, long[] shape, CompressionLevel compression)
    {
        var lengths = string.Concat(shape.Select(length => $"{length}, "));
        var text = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({lengths}), }}";
        var used = NpyHeader.Magic.Length + 4 + text.Length + 1;
        text += new string(' ', HeaderAlignment - (used % HeaderAlignment)) + "\n";
        var array = archive.CreateEntry($"{name}.npy", compression).Open();
        array.Write([.. NpyHeader.Magic, 1, 0, (byte)text.Length, (byte)(text.Length >> 8), .. Encoding.ASCII.GetBytes(text)]);
        return array;
    }
}
