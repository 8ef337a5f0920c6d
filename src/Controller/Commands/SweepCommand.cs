using System.CommandLine;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Sweeps;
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

    private readonly CountOption cycles = new("--cycles", $"The length of each run. Default: {UsualCycles}.");
    private readonly CountOption repeats = new("--repeats", "Runs of each point, in rounds. Default: 1.");
    private readonly CountOption seed = CountOption.Seed();

    public string Example => "noma sweep simulator --vary link.power_budget_w=0.1,0.5,2 --design gee,srm,zf-gee --out budgets";

    public Command Build()
    {
        var command = new Command(SweepPlan.Kind, "Vary any profile keys against any designs.")
        {
            vary, designs, cycles, repeats, seed,
        };
        experiment.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static IEnumerable<string> Describe(SweepResult result) =>
    [
        .. TextTable.Lines(SweepSection.Rows(result).Prepend(SweepSection.Columns(result))),
        result.Simulated ? $"(simulated) {result.Headline}" : result.Headline,
    ];

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var profile = experiment.ReadProfile(parsed);
        var plan = new SweepPlan(
            ReadAxes(parsed),
            cycles.Read(parsed, 1, int.MaxValue) ?? UsualCycles,
            repeats.Read(parsed, 1, SweepPlan.MostRuns) ?? 1,
            parsed.GetValue(seed) ?? profile.Simulator.Seed);
        var profiles = plan.Profiles(profile);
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

        return axes.Count > 0 ? axes : throw new InputException("nothing to sweep: add --vary key=a,b,c or --design a,b.");
    }
}
