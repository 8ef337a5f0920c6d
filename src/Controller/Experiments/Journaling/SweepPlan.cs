using System.Text.Json;
using MathNet.Numerics.Random;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>Every combination of some keys' values.</summary>
/// <param name="Cycles">The length of each run.</param>
/// <param name="Repeats">How many runs each combination gets, one in each round.</param>
/// <param name="Seed">Fixes the order of the runs.</param>
internal sealed record SweepPlan(IReadOnlyList<SweepAxis> Axes, int Cycles, int Repeats, int Seed)
{
    public const string Kind = "sweep";
    public const int MostRuns = 5000;
    public const string ProgramOption = "--program";

    private const string ProgramKey = "loop.program";

    /// <summary>The command lines of external designs, by the names that stand for them among the designs.</summary>
    public IReadOnlyDictionary<string, string> Programs { get; init; } = new Dictionary<string, string>();

    /// <inheritdoc cref="ExperimentResult.CountsDelivered"/>
    public bool CountsDelivered { get; init; }

    private int Points => Axes.Aggregate(1, (count, axis) => count * axis.Values.Count);

    public int Runs() => Points * Repeats;

    public IEnumerable<string> Arguments() =>
    [
        .. Axes.SelectMany(axis => new[] { SweepAxis.Option, axis.ToString() }),
        .. Programs.SelectMany(program => new[] { ProgramOption, $"{program.Key}={program.Value}" }),
        "--cycles", $"{Cycles}", "--repeats", $"{Repeats}", "--seed", $"{Seed}",
    ];

    /// <summary>A combination's value of each key. The last key changes fastest.</summary>
    public string[] ValuesAt(int point)
    {
        var values = new string[Axes.Count];
        for (var axis = Axes.Count - 1; axis >= 0; axis--)
        {
            (point, var place) = Math.DivRem(point, Axes[axis].Values.Count);
            values[axis] = Axes[axis].Values[place];
        }

        return values;
    }

    public string LabelAt(int point) => string.Join(' ', Axes.Zip(ValuesAt(point), (axis, value) => $"{axis.Key}={value}"));

    public bool ComparesDesigns() => Axes.Any(IsDesign);

    /// <summary>The combination with this one's settings, and the first design.</summary>
    public int FirstDesignAt(int point) => Axes.Zip(ValuesAt(point)).Aggregate(
        0,
        (first, at) => (first * at.First.Values.Count) + (IsDesign(at.First) ? 0 : at.First.Values.ToList().IndexOf(at.Second)));

    /// <summary>Each combination's profile, all checked before any is run.</summary>
    public List<Profile> Profiles(Profile profile)
    {
        if (Axes.CountBy(axis => axis.Key).FirstOrDefault(key => key.Value > 1).Key is { } repeated)
        {
            throw new InputException($"{repeated} is varied twice. Give all its values in one list.");
        }

        if (Axes.Aggregate((double)Repeats, (count, axis) => count * axis.Values.Count) is var runs and > MostRuns)
        {
            throw new InputException($"this sweep has {runs:0} runs, and the limit is {MostRuns}. Split it.");
        }

        var profiles = Enumerable.Range(0, Points).Select(point => profile.With(AssignmentsAt(point), SweepAxis.Option)).ToList();
        var highestWatts = profiles.Max(point => point.Link.PowerBudgetWatts);
        return profile.IsSimulated || highestWatts <= profile.MaxPowerWatts
            ? profiles
            : throw new InputException($"this sweep goes up to {highestWatts} W, above the {profile.MaxPowerWatts} W that the "
                + $"profile allows. If the bench can take it, add --set safety.max_power_w={highestWatts}.");
    }

    /// <summary>Each round in a random order of its own, so that drift does not pass for the effect of a key.</summary>
    /// <param name="sharesRun">Whether a combination takes turns in one run with the other designs at its settings.</param>
    public IEnumerable<(int[] Points, int Repeat)> Order(Func<int, bool> sharesRun)
    {
        var random = new Xoshiro256StarStar(Seed);
        var runs = Enumerable.Range(0, Points).GroupBy(point => sharesRun(point) ? FirstDesignAt(point) : point).ToList();
        return Enumerable.Range(0, Repeats).SelectMany(repeat =>
        {
            int[][] round = [.. runs.Select(run => run.ToArray())];
            random.Shuffle(round);
            return round.Select(points => (points, repeat));
        });
    }

    private static bool IsDesign(SweepAxis axis) => axis.Key is SweepAxis.DesignKey or ProgramKey;

    // A JSON string is valid YAML, whatever the command line holds.
    private IEnumerable<string> AssignmentsAt(int point) => Axes.Zip(ValuesAt(point)).SelectMany(at =>
        at.First.Key == SweepAxis.DesignKey && Programs.TryGetValue(at.Second, out var command)
            ? [$"{SweepAxis.DesignKey}={LoopDesign.External}", $"{ProgramKey}={JsonSerializer.Serialize(command)}"]
            : new[] { $"{at.First.Key}={at.Second}" });
}
