using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers;

namespace NomaTestbed.Controller.Planning;

/// <summary>
/// The user's own design: a program that answers each problem line with a result line. One that is late or faulty is
/// replaced by a new instance, so nothing that it prints afterwards can be taken for the next answer.
/// </summary>
/// <exception cref="InputException">The program cannot be started.</exception>
internal sealed class ExternalDesign(string commandLine, TimeSpan timeout) : IDisposable
{
    private ExternalProgram? program = new(commandLine);
    private long requests;

    /// <summary>
    /// Blocks for at most the time-out, in real time. The figures are recomputed from the weights, and
    /// <see cref="Solution.Broken"/> says what those break: they are not safe to send without the guard.
    /// </summary>
    /// <exception cref="ExternalDesignException">The program ended, or its reply is not a result.</exception>
    public Solution Solve(Problem problem, Briefing? briefing, CancellationToken cancellation) =>
        Solve(new NamedProblem(ProblemId.Of(requests++), problem), briefing, cancellation);

    /// <inheritdoc cref="Solve(Problem, Briefing, CancellationToken)"/>
    public Solution Solve(NamedProblem asked, CancellationToken cancellation) => Solve(asked, briefing: null, cancellation);

    /// <summary>May be called while another thread waits in <c>Solve</c> with a cancelled token.</summary>
    public void Dispose()
    {
        using var running = Interlocked.Exchange(ref program, null);
        running?.Finish();
    }

    private Solution Solve(NamedProblem asked, Briefing? briefing, CancellationToken cancellation)
    {
        Solution? answer = null;
        try
        {
            answer = Ask(asked, briefing, cancellation);
        }
        catch (InputException error)
        {
            var subject = program is null ? "" : "The program's reply cannot be used: ";
            throw new ExternalDesignException(subject + error.Message, error);
        }
        finally
        {
            if (answer is null)
            {
                Interlocked.Exchange(ref program, null)?.Dispose();
            }
        }

        return answer ?? new Solution().SetNoAnswer(
            SolveStatus.Timeout,
            $"The program did not answer within {timeout.TotalSeconds:g4} s, and was stopped. "
            + "It must print and flush one line, with the same id, for each line that it reads.");
    }

    private Solution? Ask(NamedProblem asked, Briefing? briefing, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var running = program ??= new ExternalProgram(commandLine);
        var deadline = new Deadline(timeout);
        running.Send(JsonLine.Of(asked.Id, json =>
        {
            ProblemJson.Write(json, asked.Problem);
            briefing?.Write(json);
        }));
        while (!deadline.HasPassed && running.Receive(deadline.Left.GetValueOrDefault(), cancellation) is { } line)
        {
            if (ReplyReader.Read(line, asked) is { } answer)
            {
                return answer;
            }
        }

        if (!running.HasEnded)
        {
            return null;
        }

        // Ctrl-C reaches the program too, and its end is then no fault.
        var ending = running.ExitStatus is { } status ? $"ended with status {status}" : "stopped printing text";
        cancellation.ThrowIfCancellationRequested();
        throw new ExternalDesignException($"The program {ending} before it answered.");
    }
}
