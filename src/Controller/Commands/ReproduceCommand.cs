using System.CommandLine;
using System.Text.Encodings.Web;
using System.Text.Json;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Experiments.Reproduction;
using NomaTestbed.Controller.Reports.Reproduction;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands;

internal sealed class ReproduceCommand : ICliCommand
{
    // Every solve is kept for the paired comparisons, about 20 kB a draw.
    private const int MostDraws = 10_000;

    private static readonly JsonSerializerOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly Option<string> folder = new("--out")
    {
        Description = "A new or empty folder for the page, figures and tables.",
        HelpName = "DIR",
        Required = true,
    };

    private readonly Option<int> draws = new("--draws")
    {
        Description = $"Random channels behind each point, 1 to {MostDraws}.",
        HelpName = "N",
        DefaultValueFactory = _ => 200,
    };

    private readonly Option<int> seed = new("--seed")
    {
        Description = "Fixes the channels.",
        HelpName = "N",
        DefaultValueFactory = _ => 1,
    };

    private readonly Option<bool> json = new("--json") { Description = "Print each claim as a line of JSON." };

    public string Example => "noma reproduce --out paper";

    public Command Build()
    {
        var command = new Command("reproduce", "Regenerate the paper's figures and tables, with a verdict on each claim.")
        {
            folder, draws, seed, json,
        };
        command.SetAction((parsed, stop) => Task.FromResult(Run(parsed, stop)));
        return command;
    }

    private int Run(ParseResult parsed, CancellationToken stop)
    {
        var (path, count) = (parsed.GetRequiredValue(folder), parsed.GetValue(draws));
        if (count is < 1 or > MostDraws)
        {
            throw new InputException($"--draws must be from 1 to {MostDraws}, but is {count}.");
        }

        CreateEmptyFolder(path);
        var report = new ReproductionReport(Solve(count, parsed.GetValue(seed), stop));
        report.Save(path);
        foreach (var claim in report.Claims)
        {
            Console.WriteLine(parsed.GetValue(json) ? AsJson(claim) : AsText(claim));
        }

        Console.Error.WriteLine($"The figures and the evidence are in {Path.Combine(path, ReproductionReport.PageName)}");
        return ExitCode.Done;
    }

    private static ReproductionData Solve(int draws, int seed, CancellationToken stop)
    {
        using var progress = ProgressLine.OnStandardError();
        var parallel = new ParallelOptions { CancellationToken = stop, MaxDegreeOfParallelism = Environment.ProcessorCount };
        try
        {
            return Reproducer.Run(draws, seed, progress, parallel);
        }
        catch (OperationCanceledException)
        {
            progress.Note("Stopped. Nothing was written.");
            throw;
        }
    }

    // Before the work, so that a slip in the path costs no time.
    private static void CreateEmptyFolder(string path)
    {
        try
        {
            if (Directory.CreateDirectory(path).EnumerateFileSystemInfos().Any())
            {
                throw new InputException(
                    $"{path} is not empty, and results are never overwritten. Give --out a new or empty folder.");
            }

            File.Create(Path.Combine(path, ReproductionReport.PageName + ".tmp"), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"--out '{path}' is not a folder that can be written: {error.Message}", error);
        }
    }

    private static string AsText(Claim claim) =>
        $"{claim.VerdictText,-14} {(claim.Paper is null ? "Beyond the paper: " : "")}{claim.Statement}";

    private static string AsJson(Claim claim) => JsonSerializer.Serialize(
        new { id = claim.Id, claim = claim.Statement, verdict = claim.VerdictText, paper = claim.Paper, found = claim.Found },
        Readable);
}
