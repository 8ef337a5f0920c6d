using System.CommandLine;
using NomaTestbed.Controller.Commands.Options;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Measuring;
using NomaTestbed.Controller.Experiments.PowerCalibration;
using NomaTestbed.Controller.Reports.Stored;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands;

internal sealed class CalibratePowerCommand : ICliCommand
{
    private const int FewestRepeats = 4;
    private const int MostRepeats = 1000;
    private const double LongestWarmUpSeconds = 4 * 3600;

    private readonly ExperimentOptions experiment = new();
    private readonly CountOption seed = CountOption.Seed();
    private readonly CountOption repeats = new("--repeats", "How often each power is measured. Default: 12.");

    private readonly QuantityOption warmUp =
        new("--warm-up", Unit.Seconds, "SECONDS", "Time at a quarter of full power first. Default: 10.");

    public string Example => "noma calibrate power class-b --out calibration";

    public Command Build()
    {
        var command = new Command("power", "Fit a model to the measured draw, and write a profile with it.")
        {
            repeats, warmUp, seed,
        };
        experiment.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static IEnumerable<string> Describe(CalibrationResult result) =>
    [
        $"{Spelling.Of(result.Model).ToUpperInvariant()}{(result.Simulated ? " (simulated)" : "")}: {result.Headline}",
        .. TextTable.Lines(CalibrationSection.KeyFigures(result)),
    ];

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var profile = experiment.ReadProfile(parsed);
        var usual = new CalibrationOptions(parsed.GetValue(seed) ?? profile.Simulator.Seed);
        var options = usual with
        {
            Repeats = repeats.Read(parsed, FewestRepeats, MostRepeats) ?? usual.Repeats,
            WarmUpSeconds = warmUp.Read(parsed, 0, LongestWarmUpSeconds) ?? usual.WarmUpSeconds,
        };
        await experiment.RunAsync(
            parsed,
            JournalHeader.For(CalibrationOptions.Kind, profile, options.Arguments()),
            [CalibrationOptions.ProfileName],
            (journal, progress) => Probe.RunAsync(
                new JournalledRun(journal).Continuing(profile),
                probe => new PowerCalibrationExperiment(probe, journal, options, progress).RunAsync(cancellation),
                cancellation),
            Describe);
        return ExitCode.Done;
    }
}
