using System.CommandLine;
using NomaTestbed.Controller.Commands.Options;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Sweeps;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Reports.Stored;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands;

internal sealed class SweepCommand : ICliCommand
{
    private const int UsualCycles = 100;

    private readonly ExperimentOptions experiment = new();

    private readonly Option<string[]> vary = new(SweepAxis.Option)
    {
        Description = "A profile key and its values. Repeat it to sweep every combination.",
        HelpName = "KEY=A,B,C",
    };

    private readonly Option<string[]> designs = new("--design", "--designs")
    {
        Description = $"The designs to run at each point: short for {SweepAxis.Option} {SweepAxis.DesignKey}=.",
        HelpName = "A,B,C",
    };

    private readonly Option<string[]> programs = new(SweepPlan.ProgramOption)
    {
        Description = "An external design, and the name that it has among the designs. Repeatable.",
        HelpName = "NAME=COMMAND",
    };

    private readonly CountOption cycles = new("--cycles", $"The length of each run. Default: {UsualCycles}.");
    private readonly CountOption repeats = new("--repeats", "Runs of each point, in rounds. Default: 1.");
    private readonly CountOption seed = CountOption.Seed();

    public string Example => "noma sweep simulator --vary link.power_budget_w=0.1,0.5,2 --design gee,srm,zf-gee --out budgets";

    public Command Build()
    {
        var command = new Command(SweepPlan.Kind, "Vary any profile keys against any designs.")
        {
            vary, designs, programs, cycles, repeats, seed,
        };
        experiment.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static IEnumerable<string> Describe(SweepResult result) =>
    [
        .. TextTable.Lines(SweepSection.Lines(result)),
        result.Simulated ? $"(simulated) {result.Headline}" : result.Headline,
    ];

    // A program that the designs leave out comes after them, or after the profile's own design.
    private static List<SweepAxis> WithPrograms(List<SweepAxis> axes, IEnumerable<string> names, Profile profile)
    {
        if (names.Any() && !axes.Exists(axis => axis.Key == SweepAxis.DesignKey))
        {
            axes.Add(new SweepAxis(SweepAxis.DesignKey, [profile.Loop.Design.Name]));
        }

        return axes.Count > 0
            ? axes.ConvertAll(axis =>
                axis.Key == SweepAxis.DesignKey ? axis with { Values = [.. axis.Values.Union(names)] } : axis)
            : throw new InputException("nothing to sweep: add --vary key=a,b,c or --design a,b.");
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var profile = experiment.ReadProfile(parsed);
        var named = ReadPrograms(parsed);
        var plan = new SweepPlan(
            WithPrograms(ReadAxes(parsed), named.Keys, profile),
            cycles.Read(parsed, 1, int.MaxValue) ?? UsualCycles,
            repeats.Read(parsed, 1, SweepPlan.MostRuns) ?? 1,
            parsed.GetValue(seed) ?? profile.Simulator.Seed)
        {
            Programs = named,
        };
        var profiles = plan.Profiles(profile);
        plan = plan with { CountsDelivered = profiles.TrueForAll(point => point.Link.Rate == RateKind.Delivered) };
        var header = JournalHeader.For(SweepPlan.Kind, profile, plan.Arguments());
        await experiment.RunAsync(
            parsed,
            header with { Simulated = profiles.Any(point => point.IsSimulated) },
            [SweepCsv.FileName],
            (journal, progress) => new SweepExperiment(plan, profiles, journal, progress).RunAsync(cancellation),
            Describe);
        return ExitCode.Done;
    }

    private List<SweepAxis> ReadAxes(ParseResult parsed)
    {
        List<SweepAxis> axes = [.. (parsed.GetValue(vary) ?? []).Select(SweepAxis.Parse)];
        if (parsed.GetValue(designs) is { Length: > 0 } named)
        {
            axes.Add(SweepAxis.Parse($"{SweepAxis.DesignKey}={string.Join(',', named)}"));
        }

        return axes;
    }

    private OrderedDictionary<string, string> ReadPrograms(ParseResult parsed)
    {
        OrderedDictionary<string, string> named = [];
        foreach (var text in parsed.GetValue(programs) ?? [])
        {
            var fault = text.Split('=', 2, StringSplitOptions.TrimEntries) switch
            {
                not [{ Length: > 0 }, { Length: > 0 }] => "write NAME=COMMAND, such as 'mine=python3 mine.py'",
                [var name, _] when !name.All(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_' or '.') =>
                    "write NAME=COMMAND, with a name of letters, digits, '-', '_' and '.'",
                [var name, _] when LoopDesign.Named(name) is not null => $"{name} is a built-in design. Choose another name",
                [var name, var command] => named.TryAdd(name, command) ? null : $"{name} is named twice",
            };
            if (fault is not null)
            {
                throw new InputException($"{SweepPlan.ProgramOption} {Spelling.Quote(text)}: {fault}.");
            }
        }

        return named;
    }
}
