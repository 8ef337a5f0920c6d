using System.CommandLine;
using System.Text;
using NomaTestbed.Controller.Commands.Options;
using NomaTestbed.Controller.Commands.Summaries;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Experiments.Solving;
using NomaTestbed.Controller.Formats;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Formats.Imports;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands;

internal sealed class SolveCommand : ICliCommand
{
    private const string StandardInput = "-";
    private const double LargestSnrDecibels = 200;

    // What --set fills in when no profile is named. The array is never created.
    private const string EmptyProfile = "array: {driver: simulator}\nlink: {}";

    private readonly Argument<string> file = new("FILE")
    {
        Description = "Problems or exported cycles as JSON (- for standard input), or channels: "
            + ".npy, .npz, .mat, HDF5, CSV, text, Touchstone or a run's folder.",
    };

    private readonly Option<bool> json = new("--json") { Description = "Print each result as a JSON line, with its weights." };

    private readonly Option<string?> profilePath = new("--profile")
    {
        Description = "For a file of channels: the profile that gives the noise, floors, limits and power model.",
        HelpName = "PROFILE",
    };

    private readonly QuantityOption snr = new(
        "--snr", Unit.Decibels, "DB", "Rescale a file of channels, so that the whole budget on one antenna gives this mean SNR.");

    private readonly Option<string[]> assignments = ProfileOptions.SetOption();
    private readonly ChannelOptions channelOptions = new();
    private readonly SolveFlags flags = new();

    public string Example => "noma solve problems.jsonl --design gee,zf-gee,best --bound";

    public Command Build()
    {
        var command = new Command("solve", "Design beams for each problem in a file.") { file, json };
        foreach (var option in flags.Options.Append(profilePath).Append(assignments).Append(snr))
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
            var bench = ReadBench(parsed, path);
            var settings = flags.Read(parsed, bench.Profile.Loop);
            var frames = ProblemSources.FromChannels(path, selection, bench, settings, Console.Error.WriteLine);
            return await SolveAsync(frames, settings, parsed, cancellation);
        }

        var hasProfile = parsed.GetValue(profilePath) is not null || parsed.GetValue(assignments) is [_, ..];
        if (hasProfile || parsed.GetValue(snr) is not null || selection != new ChannelSelection())
        {
            throw new InputException($"{path} is read as problems, which carry their own parameters. --profile, --set, --snr and "
                + "the options about arrays are for a file of channels.");
        }

        var asked = flags.Read(parsed, new LoopSection());
        await using var stream = path == StandardInput ? Console.OpenStandardInput() : InputFile.Open(path);
        var entries = ProblemSources.FromJson(stream, path == StandardInput ? "standard input" : path, asked);
        return await SolveAsync(entries, asked, parsed, cancellation);
    }

    private ChannelBench ReadBench(ParseResult parsed, string path)
    {
        var (name, sets) = (parsed.GetValue(profilePath), parsed.GetValue(assignments) ?? []);
        var advice = $"{path} holds only channels. Give the rest with --profile, or with --set link.noise_w=… (or --snr) "
            + "--set link.power_budget_w=… and any other keys of link and power_model.";
        if (name is null && sets is [])
        {
            throw new InputException(advice);
        }

        var profile = name is null
            ? ProfileFile.Parse(EmptyProfile, new Origin(ProfileFile.SetOption, Line: null, Environment.CurrentDirectory), sets)
            : ProfileFile.Read(name, sets);
        var simulatedNoise = name is not null && profile.Array.IsInProcess ? profile.Simulator.NoiseWatts : null;
        var snrDecibels = snr.Read(parsed, -LargestSnrDecibels, LargestSnrDecibels);

        // Once the channels are rescaled to an SNR, any noise gives the same answers.
        var noiseWatts = profile.Link.NoiseWatts ?? simulatedNoise ?? (snrDecibels is null ? null : [1]);
        return new(profile, noiseWatts ?? throw new InputException($"link.noise_w is missing. {advice}"), snrDecibels);
    }

    private async Task<int> SolveAsync(
        IEnumerable<ProblemEntry> entries, SolveSettings settings, ParseResult parsed, CancellationToken cancellation)
    {
        var table = parsed.GetValue(json) || settings.IsServing ? null : new SolveTable(settings);
        await using var output = StandardOutput.Open();
        var batch = new SolveBatch(settings, table is null ? outcome => outcome.ToJsonLine() : table.Row, output, Complain)
        {
            Header = table?.Header,
        };
        try
        {
            await batch.RunAsync(entries, cancellation);
            if (table is not null && batch.Tallies.Count > 1)
            {
                var means = Environment.NewLine + SolveTable.Means(batch.Tallies);
                await output.WriteAsync(Encoding.UTF8.GetBytes(means), cancellation);
            }
        }
        catch (IOException error) when (StandardOutput.WasClosed(error))
        {
            return ExitCode.Done;
        }

        return settings.IsServing ? ExitCode.Done : Conclude(batch, hasTable: table is not null, parsed.GetRequiredValue(file));
    }

    // Standard output holds only a table's rows for one design, and only results with --json.
    private static int Conclude(SolveBatch batch, bool hasTable, string path)
    {
        if (batch is { Tallies: [], BadEntries: 0, Skipped: 0 })
        {
            throw new InputException($"{path} holds no problems. Write one JSON object on each line.");
        }

        if (hasTable ? batch.Tallies is [{ Count: > 1 }] : batch.Tallies.Count > 1)
        {
            Console.Error.Write(Environment.NewLine + SolveTable.Means(batch.Tallies));
        }

        if (batch.BadEntries + batch.Skipped + batch.Unanswered > 0)
        {
            var statuses = batch.Tallies.SelectMany(tally => tally.StatusCounts)
                .AggregateBy(count => count.Key, 0L, (sum, count) => sum + count.Value);
            Console.Error.WriteLine(SolveTable.Counts(
                [.. statuses, new("skipped for want of a channel", batch.Skipped), new("refused", batch.BadEntries)]));
        }

        return batch.BadEntries > 0 ? ExitCode.BadInput : batch.Unanswered > 0 ? ExitCode.Failed : ExitCode.Done;
    }

    private static void Complain(string message) => Console.Error.WriteLine($"error: {message}");
}
