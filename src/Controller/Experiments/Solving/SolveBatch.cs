using System.Text;
using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Designs;

namespace NomaTestbed.Controller.Experiments.Solving;

/// <summary>Solves a stream of problems on several threads, and prints the results in the problems' order.</summary>
/// <param name="settings">What to do with each.</param>
/// <param name="format">Turns an outcome into the bytes to print. Called from several threads at once.</param>
/// <param name="output">Gets each result whole, as soon as those before it are out.</param>
/// <param name="complain">Gets the message about each bad entry, unless the batch is serving.</param>
internal sealed class SolveBatch(
    SolveSettings settings, Func<SolveOutcome, ReadOnlyMemory<byte>> format, Stream output, Action<string> complain)
{
    private readonly OrderedDictionary<string, DesignTally> tallies = [];

    /// <summary>A line to print above the first result.</summary>
    public string? Header { get; init; }

    /// <summary>For each design that has given a result.</summary>
    public IReadOnlyList<DesignTally> Tallies => tallies.Values;

    public long BadEntries { get; private set; }

    /// <summary>Exported cycles that had no channel.</summary>
    public long Skipped { get; private set; }

    /// <summary>Problems that the user's program did not answer, or not in time.</summary>
    public long Unanswered { get; private set; }

    public async Task RunAsync(IEnumerable<ProblemEntry> entries, CancellationToken cancellation)
    {
        // The solver is compiled while the first problems are read.
        _ = DesignCatalog.Named(settings.Designs[0]) is { } first ? ProblemSolver.WarmUp(first.Design) : null;
        var solvers = Enumerable.Range(0, settings.Threads)
            .Select(_ => new ProblemSolver(settings.Program, settings.ProgramTimeout)).ToArray();
        try
        {
            await new OrderedWork<ProblemEntry, Finished>(entries, Deliver, cancellation).RunAsync(solvers.Select(Worker));
        }
        finally
        {
            Array.ForEach(solvers, solver => solver.Dispose());
        }

        Func<ProblemEntry, Finished> Worker(ProblemSolver solver) => entry => Work(solver, entry, cancellation);
    }

    private Finished Work(ProblemSolver solver, ProblemEntry entry, CancellationToken cancellation)
    {
        try
        {
            if (entry.Read() is not var (problem, asked))
            {
                return new Finished([], []);
            }

            var outcomes = solver.Solve(problem, asked, cancellation);
            return new Finished([.. outcomes.Select(format)], [.. outcomes.Select(ResultScore.Of)])
            {
                IsUnanswered = outcomes.Any(outcome => outcome.IsUnanswered),
            };
        }
        catch (InputException error)
        {
            return settings.IsServing
                ? Refusal(entry.FindId(), error.Message)
                : new Finished([], []) { Complaint = $"{entry.Place}: {error.Message}" };
        }
    }

    private static Finished Refusal(ProblemId id, string reason)
    {
        var line = JsonLine.Of(id, json =>
        {
            json.WriteString(ResultJson.StatusKey, "refused");
            json.WriteString(ResultJson.ReasonKey, reason);
        });
        return new Finished([line], []);
    }

    private void Deliver(Finished finished)
    {
        if (finished.Complaint is not null)
        {
            BadEntries++;
            complain(finished.Complaint);
            return;
        }

        if (tallies.Count == 0 && finished.Scores is not [] && Header is not null)
        {
            output.Write(Encoding.UTF8.GetBytes(Header + Environment.NewLine));
        }

        Skipped += finished.Lines is [] ? 1 : 0;
        Unanswered += finished.IsUnanswered ? 1 : 0;
        foreach (var score in finished.Scores)
        {
            (tallies[score.Design] = tallies.GetValueOrDefault(score.Design) ?? new DesignTally(score.Design)).Add(score);
        }

        foreach (var line in finished.Lines)
        {
            output.Write(line.Span);
        }

        output.Flush();
    }

    private sealed record Finished(ReadOnlyMemory<byte>[] Lines, ResultScore[] Scores)
    {
        public bool IsUnanswered { get; init; }

        public string? Complaint { get; init; }
    }
}
