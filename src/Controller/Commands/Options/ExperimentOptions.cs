using System.CommandLine;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Reports.Stored;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands.Options;

/// <summary>What the experiments' commands share: a profile, a folder that they can resume in, progress, and a result.</summary>
internal sealed class ExperimentOptions
{
    private readonly ProfileOptions profile = new();

    private readonly Option<string> folder = new("--out")
    {
        Description = "The folder for the result. The same command resumes an unfinished one there.",
        HelpName = "DIR",
        Required = true,
    };

    private readonly Option<bool> json = new("--json") { Description = "Print the result as JSON Lines." };

    public void AddTo(Command command)
    {
        profile.AddTo(command);
        command.Add(folder);
        command.Add(json);
    }

    public Profile ReadProfile(ParseResult parsed) => profile.Read(parsed);

    /// <summary>Runs the experiment to its end, then prints its result and writes its report.</summary>
    /// <param name="outputs">The files that it writes beside its result.</param>
    /// <param name="describe">The result as lines for a person.</param>
    /// <returns>Null when a signal stopped it.</returns>
    public async Task<T?> RunAsync<T>(
        ParseResult parsed,
        JournalHeader header,
        string[] outputs,
        Func<Journal, ProgressLine, Task<T>> experiment,
        Func<T, IEnumerable<string>> describe)
        where T : ExperimentResult
    {
        var path = parsed.GetRequiredValue(folder);
        if (await RunOrStopAsync(path, header, outputs, experiment) is not { } result)
        {
            return null;
        }

        var lines = parsed.GetValue(json) ? result.ToJsonLines() : [.. describe(result), .. result.Notes];
        foreach (var line in lines)
        {
            Console.WriteLine(Spelling.Printable(line));
        }

        var written = outputs.Select(name => Path.Combine(path, name)).Append(StoredReport.Write(path));
        Console.Error.WriteLine($"Wrote {string.Join(" and ", written)}.");
        return result;
    }

    private static async Task<T?> RunOrStopAsync<T>(
        string path,
        JournalHeader header,
        string[] outputs,
        Func<Journal, ProgressLine, Task<T>> experiment)
        where T : ExperimentResult
    {
        using var journal = Journal.Open(path, header, outputs);
        using var progress = ProgressLine.OnStandardError();
        journal.Watchers = [new EventNotes(progress.Note)];
        if (journal.Entries.Count > 0)
        {
            progress.Note($"Resuming {path}.");
        }

        try
        {
            return await experiment(journal, progress);
        }
        catch (OperationCanceledException)
        {
            progress.Note("Stopped, with RF off. The same command resumes from here.");
            return null;
        }
        catch (Exception error) when (error is not (InputException or UntrustedDataException) && journal.Entries.Count > 0)
        {
            progress.Note($"What was measured is kept in {path}, and the same command resumes from there.");
            throw;
        }
    }
}
