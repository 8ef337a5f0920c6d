using NomaTestbed.Controller.Formats.Channels;

namespace NomaTestbed.Controller.Formats.Exports;

internal enum ExportFormat
{
    Jsonl,
    Csv,
    Parquet,
    Mat,
    Npz,
}

/// <summary>Streams one table in one format.</summary>
internal abstract record TableExport(ExportFormat Format)
{
    private const string Version = "1";
    private const int BufferBytes = 1 << 16;

    /// <summary>The rows to leave out at the start.</summary>
    public long Skip { get; init; }

    /// <summary>The most rows to write.</summary>
    public long Count { get; init; } = long.MaxValue;

    /// <summary>Told the rows done and their total.</summary>
    public Action<long, long>? Progress { get; init; }

    /// <summary>What its rows are, in the plural.</summary>
    public abstract string Rows { get; }

    /// <param name="output">A file, unless the format is text.</param>
    /// <returns>The number of rows.</returns>
    public abstract Task<long> WriteAsync(Stream output, CancellationToken cancellation);

    protected static Dictionary<string, string> NotesOf(string softwareVersion, string profileYaml) => new()
    {
        [ArrayChoice.ExportMarker] = Version,
        ["noma_version"] = softwareVersion,
        ["profile_yaml"] = profileYaml,
    };

    /// <param name="stored">How many rows the table has.</param>
    /// <param name="jsonLine">Null writes the fields as they are.</param>
    protected async Task<long> WriteAsync<TRow>(
        Stream output,
        ExportTable<TRow> table,
        long stored,
        Func<TRow, ReadOnlyMemory<byte>>? jsonLine,
        CancellationToken cancellation)
    {
        var count = Math.Clamp(stored - Skip, 0, Count);
        var chosen = table with { Rows = Chosen(table.Rows, count, cancellation) };
        await WriteTableAsync(chosen, count, jsonLine ?? (row => FlatJson.LineOf(row, table.Fields)), output);
        return count;
    }

    private async Task WriteTableAsync<TRow>(
        ExportTable<TRow> table, long rows, Func<TRow, ReadOnlyMemory<byte>> jsonLine, Stream output)
    {
        switch (Format)
        {
            case ExportFormat.Jsonl:
                WriteLines(table.Rows.Select(jsonLine), new BufferedStream(output, BufferBytes));
                break;
            case ExportFormat.Csv:
                CsvWriter.Write(table, output);
                break;
            case ExportFormat.Parquet:
                await ParquetFileWriter.WriteAsync(table, output);
                break;
            case ExportFormat.Mat:
                MatWriter.CheckFits(table.Fields, rows);
                MatWriter.Write(table, (FileStream)output);
                break;
            default:
                NpzWriter.Write(table, (FileStream)output);
                break;
        }
    }

    private static void WriteLines(IEnumerable<ReadOnlyMemory<byte>> lines, Stream output)
    {
        try
        {
            foreach (var line in lines)
            {
                output.Write(line.Span);
            }
        }
        finally
        {
            // What was read before a damaged row or a Ctrl-C still ends on a whole line.
            output.Flush();
        }
    }

    private IEnumerable<TRow> Chosen<TRow>(IEnumerable<TRow> rows, long count, CancellationToken cancellation)
    {
        using var next = rows.GetEnumerator();
        for (long done = 0; count > 0 && done < Skip + count && next.MoveNext(); done++)
        {
            cancellation.ThrowIfCancellationRequested();
            Progress?.Invoke(done, Skip + count);
            if (done >= Skip)
            {
                yield return next.Current;
            }
        }
    }
}
