using System.CommandLine;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Experiments;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Tables;
using NomaTestbed.Controller.Formats.Exports;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands;

internal sealed class ExportCommand : ICliCommand
{
    // A shorter export is over before anyone could read its progress.
    private const long RowsWorthProgress = 20_000;

    private readonly Argument<string> folder = new("DIR") { Description = "A run's or an experiment's folder, finished or not." };

    private readonly Option<string?> format = new("--format")
    {
        Description = "Default: the extension of --out, or else jsonl.",
        HelpName = "jsonl|csv|parquet|mat|npz",
    };

    private readonly Option<string?> output = new("--out")
    {
        Description = "A new file. Default: standard output for jsonl and csv, and a file in DIR for the others.",
        HelpName = "FILE",
    };

    private readonly Option<bool> force = new("--force") { Description = "Replace an earlier export of that name." };
    private readonly Option<bool> readings = new("--readings") { Description = "Export the raw meter readings instead." };
    private readonly Option<bool> events = new("--events") { Description = "Export the faults, warnings and changes instead." };
    private readonly Option<long?> skip = new("--skip") { Description = "Leave out this many rows first.", HelpName = "N" };
    private readonly Option<long?> count = new("--count") { Description = "Export at most this many rows.", HelpName = "N" };

    public string Example => "noma export runs/first --format mat --out first.mat";

    public Command Build()
    {
        var command = new Command("export", "Write a run's cycles, readings or events, or an experiment's points.")
        {
            folder, format, output, force, readings, events, skip, count,
        };
        command.SetAction(RunAsync);
        return command;
    }

    private static ExportFormat? FormatNamed(string name) =>
        name.All(char.IsAsciiLetter) && Enum.TryParse<ExportFormat>(name, ignoreCase: true, out var known) ? known : null;

    private static long? Rows(ParseResult parsed, Option<long?> option) =>
        parsed.GetValue(option) is var rows and not < 0 ? rows : throw new InputException($"{option.Name} must be 0 or more.");

    private static bool IsOtherFileBeside(string file, string usualFile) =>
        Path.GetFileName(file) != Path.GetFileName(usualFile)
        && Path.GetDirectoryName(Path.GetFullPath(file)) == Path.GetDirectoryName(Path.GetFullPath(usualFile));

    private static async Task PrintAsync(TableExport export, CancellationToken cancellation)
    {
        try
        {
            await using var stream = StandardOutput.Open();
            await export.WriteAsync(stream, cancellation);
        }
        catch (IOException error) when (StandardOutput.WasClosed(error))
        {
            // The reader has all that it wants.
        }
    }

    private static async Task SaveAsync(TableExport export, string path, bool isForced, CancellationToken cancellation)
    {
        var table = export.Rows;
        using var progress = ProgressLine.OnStandardError();

        // A slip of the hand must not replace a run's own database or profile, or an experiment's journal.
        var isExport = FormatNamed(Path.GetExtension(path).TrimStart('.')) == export.Format
            && !Path.GetFileName(path).Equals(StoredExperiment.JournalName, StringComparison.OrdinalIgnoreCase);
        using var file = new NewFile(path, isForced && isExport);
        try
        {
            var rows = await (export with { Progress = Report }).WriteAsync(file.Stream, cancellation);
            file.Keep();
            progress.Note($"Wrote {rows:N0} {(rows == 1 ? table[..^1] : table)} to {path}.");
        }
        catch (OperationCanceledException)
        {
            progress.Note($"Stopped, so {path} was not written.");
        }

        void Report(long done, long total)
        {
            if (total >= RowsWorthProgress)
            {
                progress.Report(new WorkProgress(done, total, table));
            }
        }
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var (source, path) = (parsed.GetRequiredValue(folder), parsed.GetValue(output));
        var (chosen, table) = (ChooseFormat(parsed.GetValue(format), path), ChooseTable(parsed));
        var isText = chosen is ExportFormat.Jsonl or ExportFormat.Csv;
        if (path == "-" && !isText)
        {
            throw new InputException($"{Spelling.Of(chosen)} cannot go to standard output. Give --out a file.");
        }

        var experiment = table == RunTable.Cycles ? StoredExperiment.Read(source) : null;
        using var run = experiment is null ? RunReader.Open(source) : null;
        if (run?.Warning is { } warning)
        {
            Console.Error.WriteLine($"warning: {warning}");
        }

        TableExport export = experiment is null ? new RunExport(run!, table, chosen) : new ExperimentExport(experiment, chosen);
        export = export with { Skip = Rows(parsed, skip) ?? 0, Count = Rows(parsed, count) ?? long.MaxValue };
        var runFolder = File.Exists(source) ? Path.GetDirectoryName(source)! : source;
        var usualFile = Path.Combine(runFolder, $"{export.Rows}.{Spelling.Of(chosen)}");
        var file = path ?? usualFile;
        if (experiment is not null && File.Exists(file) && IsOtherFileBeside(file, usualFile))
        {
            throw new InputException($"{file} exists, and may be the experiment's own. Give --out a new file.");
        }

        await (isText && path is null or "-"
            ? PrintAsync(export, cancellation)
            : SaveAsync(export, file, parsed.GetValue(force), cancellation));
        return ExitCode.Done;
    }

    private ExportFormat ChooseFormat(string? name, string? path) => (name, path) switch
    {
        (null, null or "-") => ExportFormat.Jsonl,
        (null, _) => FormatNamed(Path.GetExtension(path).TrimStart('.'))
            ?? throw new InputException($"The name {path} does not tell the format. Add --format {format.HelpName}."),
        _ => FormatNamed(name) ?? throw new InputException($"--format must be {format.HelpName}, but is {Spelling.Quote(name)}."),
    };

    private RunTable ChooseTable(ParseResult parsed) => (parsed.GetValue(readings), parsed.GetValue(events)) switch
    {
        (true, true) => throw new InputException("--readings and --events are two tables. Export one at a time."),
        (true, _) => RunTable.Readings,
        (_, true) => RunTable.Events,
        _ => RunTable.Cycles,
    };
}
