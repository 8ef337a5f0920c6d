using System.CommandLine;
using NomaTestbed.Controller.Experiments.Solving;
using NomaTestbed.Controller.Formats;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands;

internal sealed class SolveCommand : ICliCommand
{
    private const string StandardInput = "-";

    // What --set fills in when no profile is named. The array is never created.
    private const string EmptyProfile = "array: {driver: simulator}\nlink: {}";

    private readonly Argument<string> file = new("FILE")
    {
        Description = "Problems or exported cycles as JSON Lines (- for standard input), or channels: "
            + ".npy, .npz, .mat, HDF5, CSV or a run's folder.",
    };

    private readonly Option<bool> json = new("--json") { Description = "Print each result as a JSON line, with its weights." };

    private readonly Option<string?> profilePath = new("--profile")
    {
        Description = "For a file of channels: the profile that gives the noise, floors, limits and power model.",
        HelpName = "PROFILE",
    };

    private readonly Option<string[]> assignments = ProfileOptions.SetOption();
    private readonly ChannelOptions channelOptions = new();
    private readonly SolveFlags flags = new();

    public string Example => "noma solve problems.jsonl --design gee --certify 1% --json";

    public Command Build()
    {
        var command = new Command("solve", "Design beams for each problem in a file.") { file, json };
        foreach (var option in flags.Options.Append(profilePath).Append(assignments))
        {
            command.Add(option);
        }

        channelOptions.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var path = parsed.GetRequiredValue(file);
        var selection = channelOptions.Read(parsed);
        if (ChannelFile.IsChannelSource(path))
        {
            var (profile, noiseWatts) = ReadProfile(parsed, path);
            var settings = flags.Read(parsed, profile.Loop);
            var frames = ProblemSources.FromChannels(path, selection, profile, noiseWatts);
            return await SolveAsync(frames, settings, parsed, cancellation);
        }

        var hasProfile = parsed.GetValue(profilePath) is not null || parsed.GetValue(assignments) is [_, ..];
        if (hasProfile || selection != new ChannelSelection())
        {
            throw new InputException($"{path} is read as problems, which carry their own parameters. --profile, --set and the "
                + "options about arrays are for a file of channels, whose name ends in .npy, .npz, .mat, .h5 or .csv.");
        }

        await using var stream = path == StandardInput ? Console.OpenStandardInput() : InputFile.Open(path);
        var entries = ProblemSources.FromLines(stream, path == StandardInput ? "standard input" : path);
        return await SolveAsync(entries, flags.Read(parsed, new LoopSection()), parsed, cancellation);
    }

    private (Profile Profile, IReadOnlyList<double> NoiseWatts) ReadProfile(ParseResult parsed, string path)
    {
        var (name, sets) = (parsed.GetValue(profilePath), parsed.GetValue(assignments) ?? []);
        var advice = $"{path} holds only channels. Give the rest with --profile, or with --set link.noise_w=… "
            + "--set link.power_budget_w=… and any other keys of link and power_model.";
        if (name is null && sets is [])
        {
            throw new InputException(advice);
        }

        var profile = name is null
            ? ProfileFile.Parse(EmptyProfile, new Origin(ProfileFile.SetOption, Line: null, Environment.CurrentDirectory), sets)
            : ProfileFile.Read(name, sets);
        var simulatedNoise = name is not null && profile.Array.IsInProcess ? profile.Simulator.NoiseWatts : null;
        var noiseWatts = profile.Link.NoiseWatts ?? simulatedNoise;
        return (profile, noiseWatts ?? throw new InputException($"link.noise_w is missing. {advice}"));
    }

    private async Task<int> SolveAsync(
        IEnumerable<ProblemEntry> entries, SolveSettings settings, ParseResult parsed, CancellationToken cancellation)
    {
        var table = parsed.GetValue(json) ? null : new SolveTable(settings);
        await using var output = StandardOutput.Open();
        var batch = new SolveBatch(settings, table is null ? outcome => outcome.ToJsonLine() : table.Row, output, Complain)
        {
            Header = table?.Header,
        };
        try
        {
            await batch.RunAsync(entries, cancellation);
        }
        catch (IOException error) when (StandardOutput.WasClosed(error))
        {
            return ExitCode.Done;
        }

        if (batch is { StatusCounts.Count: 0, BadEntries: 0, Skipped: 0 })
        {
            throw new InputException($"{parsed.GetRequiredValue(file)} holds no problems. Write one JSON object on each line.");
        }

        if (table is not null || batch.BadEntries + batch.Skipped + batch.Unanswered > 0)
        {
            await Console.Error.WriteLineAsync(Summary(batch));
        }

        return batch.BadEntries > 0 ? ExitCode.BadInput : batch.Unanswered > 0 ? ExitCode.Failed : ExitCode.Done;
    }

    private static void Complain(string message) => Console.Error.WriteLine($"error: {message}");

    private static string Summary(SolveBatch batch)
    {
        KeyValuePair<string, long>[] counts =
            [.. batch.StatusCounts, new("skipped for want of a channel", batch.Skipped), new("refused", batch.BadEntries)];
        return string.Join(", ", counts.Where(count => count.Value > 0).Select(count => $"{count.Value} {count.Key}"));
    }
}
