using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.Controller.Formats.Exports;

internal enum ExportFormat
{
    Jsonl,
    Csv,
    Parquet,
    Mat,
    Npz,
}

internal enum RunTable
{
    Cycles,
    Readings,
    Events,
}

/// <summary>Streams one table of a stored run in one format.</summary>
internal sealed record RunExport(RunReader Run, RunTable Table, ExportFormat Format)
{
    private const string Version = "1";
    private const int BufferBytes = 1 << 16;

    /// <summary>The rows to leave out at the start.</summary>
    public long Skip { get; init; }

    /// <summary>The most rows to write.</summary>
    public long Count { get; init; } = long.MaxValue;

    /// <summary>Told the rows done and their total.</summary>
    public Action<long, long>? Progress { get; init; }

    /// <param name="output">A file, unless the format is text.</param>
    /// <returns>The number of rows.</returns>
    public Task<long> WriteAsync(Stream output, CancellationToken cancellation)
    {
        var header = Run.Header;
        return Table switch
        {
            RunTable.Readings => WriteAsync(RunFields.OfReadings(header), Run.Readings(), Run.ReadingCount),
            RunTable.Events => WriteAsync(RunFields.OfEvents(header), Run.Events(), Run.Events().LongCount()),
            _ => WriteAsync(
                Format == ExportFormat.Jsonl ? [] : RunFields.OfCycles(header, Run.HasReception(), Run.HasOutlook()),
                Run.Cycles(),
                Run.CycleCount,
                cycle => CycleJson.LineOf(cycle, header)),
        };

        async Task<long> WriteAsync<TRow>(
            FieldList<TRow> fields, IEnumerable<TRow> rows, long stored, Func<TRow, ReadOnlyMemory<byte>>? jsonLine = null)
        {
            var count = Math.Clamp(stored - Skip, 0, Count);
            var table = new ExportTable<TRow>(fields, Chosen(rows, count, cancellation), Notes());
            await WriteTableAsync(table, count, jsonLine ?? (row => FlatJson.LineOf(row, fields)), output);
            return count;
        }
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

    private Dictionary<string, string> Notes() => new()
    {
        [ArrayChoice.ExportMarker] = Version,
        ["noma_version"] = Run.Header.SoftwareVersion,
        ["profile_yaml"] = Run.Header.ProfileYaml,
    };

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
