using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Exports;

internal enum RunTable
{
    Cycles,
    Readings,
    Events,
}

/// <summary>One table of a stored run.</summary>
internal sealed record RunExport(RunReader Run, RunTable Table, ExportFormat Format) : TableExport(Format)
{
    public override string Rows => Spelling.Of(Table);

    public override Task<long> WriteAsync(Stream output, CancellationToken cancellation)
    {
        var header = Run.Header;
        return Table switch
        {
            RunTable.Readings => TableAsync(RunFields.OfReadings(header), Run.Readings(), Run.ReadingCount),
            RunTable.Events => TableAsync(RunFields.OfEvents(header), Run.Events(), Run.Events().LongCount()),
            _ => TableAsync(
                Format == ExportFormat.Jsonl ? [] : RunFields.OfCycles(header, Run.HasReception(), Run.HasOutlook()),
                Run.Cycles(),
                Run.CycleCount,
                cycle => CycleJson.LineOf(cycle, header)),
        };

        Task<long> TableAsync<TRow>(
            FieldList<TRow> fields, IEnumerable<TRow> rows, long stored, Func<TRow, ReadOnlyMemory<byte>>? jsonLine = null)
        {
            var table = new ExportTable<TRow>(fields, rows, NotesOf(header.SoftwareVersion, header.ProfileYaml));
            return WriteAsync(output, table, stored, jsonLine, cancellation);
        }
    }
}
