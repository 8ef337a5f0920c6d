using System.Text;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Solving;

/// <summary>Solves a stream of problems on several threads, and prints the results in the problems' order.</summary>
/// <param name="settings">What to do with each.</param>
/// <param name="format">Turns an outcome into the bytes to print. Called from several threads at once.</param>
/// <param name="output">Gets each result whole, as soon as those before it are out.</param>
/// <param name="complain">Gets the message about each bad entry.</param>
internal sealed class SolveBatch(
    SolveSettings settings, Func<SolveOutcome, ReadOnlyMemory<byte>> format, Stream output, Action<string> complain)
{
    private readonly SortedDictionary<string, long> statusCounts = new(StringComparer.Ordinal);

    /// <summary>A line to print above the first result.</summary>
    public string? Header { get; init; }

    /// <summary>How many results had each status.</summary>
    public IReadOnlyDictionary<string, long> StatusCounts => statusCounts;

    public long BadEntries { get; private set; }

    /// <summary>Exported cycles that had no channel.</summary>
    public long Skipped { get; private set; }

    /// <summary>Problems that the user's program did not answer, or not in time.</summary>
    public long Unanswered { get; private set; }

    public async Task RunAsync(IEnumerable<ProblemEntry> entries, CancellationToken cancellation)
    {
        if (settings.Program is null)
        {
            Beamformer.WarmUp(settings.Options.Design);
        }

        var solvers = Enumerable.Range(0, settings.Threads).Select(_ => new ProblemSolver(settings)).ToArray();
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
            if (entry.Read() is not { } problem)
            {
                return default;
            }

            var outcome = solver.Solve(problem, cancellation);
            var isLate = settings.Program is not null && outcome.Solution.Status == SolveStatus.Timeout;
            return new Finished(outcome.Status, format(outcome), outcome.HasFailed || isLate, Complaint: null);
        }
        catch (InputException error)
        {
            return new Finished(Status: null, Bytes: default, IsUnanswered: false, $"{entry.Place}: {error.Message}");
        }
    }

    private void Deliver(Finished finished)
    {
        if (finished.Complaint is not null)
        {
            BadEntries++;
            complain(finished.Complaint);
        }
        else if (finished.Status is null)
        {
            Skipped++;
        }
        else
        {
            if (statusCounts.Count == 0 && Header is not null)
            {
                output.Write(Encoding.UTF8.GetBytes(Header + Environment.NewLine));
            }

            statusCounts[finished.Status] = statusCounts.GetValueOrDefault(finished.Status) + 1;
            Unanswered += finished.IsUnanswered ? 1 : 0;
            output.Write(finished.Bytes.Span);
            output.Flush();
        }
    }

    private readonly record struct Finished(string? Status, ReadOnlyMemory<byte> Bytes, bool IsUnanswered, string? Complaint);
}
