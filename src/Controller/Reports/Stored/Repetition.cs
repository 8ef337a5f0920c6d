using System.Text.Json;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Reports.Runs;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>The arguments that repeat some work from its own folder, with the copies of its inputs.</summary>
internal static class Repetition
{
    private const string CyclesOption = "--cycles";
    private static readonly string[] AgainFolder = ["--out", "again"];

    /// <returns>Null for a run that is only a part of an experiment.</returns>
    public static IReadOnlyList<string>? Of(ReplayedRun run) => run.Header.Arguments switch
    {
        ["green" or "calibrate", ..] => null,

        // Its copies are in the sweep's folder, and the sweep's page knows them.
        ["sweep", ..] when run.Inputs.Count > 0 => null,
        _ => ["run", StoreFormat.ProfileName, .. run.Inputs.SelectMany(Assignment), .. Cycles(run), .. AgainFolder],
    };

    public static IReadOnlyList<string> Of(StoredExperiment stored, IReadOnlyList<ReplayedRun> runs)
    {
        var plan = stored.Entries.OfType<SweepPlanEntry>().FirstOrDefault()?.Plan;
        var axes = plan?.Axes ?? [];
        var inputs = runs.SelectMany(run => run.Inputs).DistinctBy(input => (input.Key, input.Value)).ToList();
        var unvaried = inputs.Where(input => plan?.Programs.Values.Contains(input.Value) != true)
            .GroupBy(input => input.Key)
            .Where(key => key.Count() == 1 && axes.All(axis => axis.Key != key.Key))
            .SelectMany(key => Assignment(key.Single()));
        var options = stored.Header.Arguments.Select(Portable);
        return [.. stored.Header.Kind.Split(' '), StoreFormat.ProfileName, .. unvaried, .. options, .. AgainFolder];

        // An option may vary an input, or name a program of its own.
        string Portable(string argument)
        {
            if (axes.Index().FirstOrDefault(axis => axis.Item.ToString() == argument) is (var index, { } axis))
            {
                return $"{axis with { Values = [.. axis.Values.Select(value => PortableValue(index, value))] }}";
            }

            var named = inputs.Find(input => argument.EndsWith($"={input.Value}", StringComparison.Ordinal));
            return named is null ? argument : argument[..^named.Value.Length] + named.Portable;
        }

        string PortableValue(int axis, string value)
        {
            var name = stored.Entries.OfType<SweepEntry>()
                .FirstOrDefault(entry => plan!.ValuesAt(entry.Point)[axis] == value)?.Run;
            var input = runs.FirstOrDefault(run => run.Name == name)?.Inputs.FirstOrDefault(input => input.Key == axes[axis].Key);
            return input is null ? value : AsValue(input.Portable);
        }
    }

    /// <summary>Null when a program must be found from the folder in which the experiment was begun.</summary>
    public static IReadOnlyList<string>? Resuming(StoredExperiment stored, IReadOnlyList<ReplayedRun> runs) =>
        runs.Any(run => run.Inputs.Count > 0) || runs.Count == 0
            ? null
            : [.. stored.Header.Kind.Split(' '), StoreFormat.ProfileName, .. stored.Header.Arguments, "--out", "."];

    private static string[] Assignment(InputRecord input) =>
        input.Portable == input.Value ? [] : ["--set", $"{input.Key}={AsValue(input.Portable)}"];

    // A JSON string is also YAML, and is one value in a list too.
    private static string AsValue(string text) => text.Any("\"',[]{}".Contains) ? JsonSerializer.Serialize(text) : text;

    // A run that was cut short is repeated as it was meant, and an endless one as far as it went.
    private static string[] Cycles(ReplayedRun run)
    {
        var words = run.Header.Arguments.SelectMany(
            word => word.StartsWith("--", StringComparison.Ordinal) ? word.Split(['=', ':'], 2) : [word]).ToList();
        var endsByItself = run.Header.Seed is not null && !words.Contains("--dashboard");
        return run.End?.Outcome == RunOutcome.Done ? [CyclesOption, $"{Math.Max(1, run.Cycles)}"]
            : words.SkipWhile(word => word != CyclesOption).ElementAtOrDefault(1) is { } asked ? [CyclesOption, asked]
            : endsByItself ? []
            : [CyclesOption, $"{Math.Max(1, run.Cycles)}"];
    }
}
