using System.Runtime.InteropServices;
using System.Text;

namespace NomaTestbed.Controller.Formats.Exports;

/// <summary>One field of every row, in a scratch file: MAT and npz store a table by field, and rows come one by one.</summary>
internal sealed class FieldSpool : IDisposable
{
    private const int BufferBytes = 1 << 16;
    private const int BlockNumbers = 1 << 19;

    private readonly FileStream file;
    private readonly BinaryWriter writer;

    public FieldSpool(FieldForm field, string folder)
    {
        Field = field;
        var path = Path.Combine(folder, $".noma-{Path.GetRandomFileName()}");
        file = new FileStream(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete, BufferBytes);
        writer = new BinaryWriter(file);

        // An open file outlives its name, so not even a killed export leaves it behind.
        File.Delete(path);
    }

    public FieldForm Field { get; }

    public long Rows { get; private set; }

    /// <summary>The length of the longest text.</summary>
    public int MaxCharacters { get; private set; }

    /// <summary>Spools the table beside the output, as the temporary folder may live in memory.</summary>
    public static void ForEachField<TRow>(ExportTable<TRow> table, FileStream output, Action<FieldSpool> write)
    {
        var spools = new List<FieldSpool>();
        try
        {
            spools.AddRange(table.Fields.Select(field => new FieldSpool(field, Path.GetDirectoryName(output.Name)!)));
            var buffer = table.NewBuffer();
            foreach (var row in table.Rows)
            {
                for (var index = 0; index < spools.Count; index++)
                {
                    spools[index].Add(table.Fields[index], row, buffer);
                }
            }

            foreach (var spool in spools)
            {
                write(spool);
                spool.Dispose();
            }
        }
        finally
        {
            spools.ForEach(spool => spool.Dispose());
        }
    }

    /// <summary>The texts, empty where one was missing.</summary>
    public IEnumerable<string> Texts()
    {
        file.Position = 0;
        using var reader = new BinaryReader(file, Encoding.UTF8, leaveOpen: true);
        for (long row = 0; row < Rows; row++)
        {
            yield return reader.ReadString();
        }
    }

    /// <summary>The numbers, in blocks of whole rows. Each block is valid until the next one is asked for.</summary>
    public IEnumerable<Memory<double>> Blocks()
    {
        file.Position = 0;
        var blockRows = Math.Min(Rows, Math.Max(1, BlockNumbers / Field.Numbers));
        var block = new double[blockRows * Field.Numbers];
        for (long row = 0; row < Rows; row += blockRows)
        {
            var numbers = block.AsMemory(0, (int)Math.Min(blockRows, Rows - row) * Field.Numbers);
            file.ReadExactly(MemoryMarshal.AsBytes(numbers.Span));
            yield return numbers;
        }
    }

    public void Dispose() => writer.Dispose();

    private void Add<TRow>(Field<TRow> field, TRow row, Span<double> buffer)
    {
        Rows++;
        if (field.Kind == FieldKind.Text)
        {
            var text = field.Text!(row) ?? "";
            MaxCharacters = Math.Max(MaxCharacters, text.Length);
            writer.Write(text);
        }
        else
        {
            file.Write(MemoryMarshal.AsBytes(field.Read(row, buffer)));
        }
    }
}
