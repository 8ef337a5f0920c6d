using System.CommandLine;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Experiments.Expectations;

namespace NomaTestbed.Controller.Commands.Options;

/// <summary><c>--expect</c>, which turns a command into a check for a user's CI.</summary>
/// <param name="example">A condition, shown by <c>--help</c>.</param>
internal sealed class ExpectOption<TResult>(string example, IReadOnlyList<Measure<TResult>> measures)
{
    private readonly Option<string[]> option = new("--expect")
    {
        Description = $"Exit 1 unless this holds, such as '{example}'. Repeatable. "
            + $"Names: {string.Join(", ", measures.Select(measure => measure.Name))}.",
        HelpName = "CONDITION",
    };

    /// <summary>Names each failed expectation on standard error.</summary>
    /// <param name="result">Null when the work was stopped before it had one.</param>
    /// <returns>The exit status.</returns>
    public static int Check(IEnumerable<Expectation<TResult>> expectations, TResult? result)
    {
        var failures = expectations.Select(expectation => expectation.Failure(result)).OfType<string>().ToList();
        failures.ForEach(Console.Error.WriteLine);
        return failures.Count == 0 ? ExitCode.Done : ExitCode.Failed;
    }

    public void AddTo(Command command) => command.Add(option);

    /// <summary>Call this before the work starts, so that a slip in a condition costs no bench time.</summary>
    public IReadOnlyList<Expectation<TResult>> Read(ParseResult parsed) =>
        [.. (parsed.GetValue(option) ?? []).Select(text => new Expectation<TResult>(text, measures))];
}
