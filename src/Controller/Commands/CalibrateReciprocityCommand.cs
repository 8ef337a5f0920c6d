using System.CommandLine;
using NomaTestbed.Controller.Commands.Options;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.RadioCalibration;
using NomaTestbed.Controller.Profiles.Drivers;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands;

internal sealed class CalibrateReciprocityCommand : ICliCommand
{
    private readonly ExperimentOptions experiment = new();

    public string Example => "noma calibrate reciprocity virtual-sdr --out reciprocity";

    public Command Build()
    {
        var command = new Command("reciprocity", "Measure each SDR chain's transmit-to-receive ratio, and write a TDD profile.");
        experiment.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static IEnumerable<string> Describe(ReciprocityResult result) =>
    [
        $"{(result.Simulated ? "(simulated) " : "")}{result.Headline}",
        .. TextTable.Lines(result.Antennas.Select(Row).Prepend(["antenna", "ratio", "phase", "spread"])),
    ];

    private static string[] Row(ChainRatio chain) =>
    [
        $"{chain.Antenna}",
        $"{Figures.Fixed(chain.RatioDb, 2)} dB",
        $"{Figures.Fixed(chain.RatioDeg, 1)}°",
        $"{Figures.Fixed(chain.SpreadDeg, 2)}°",
    ];

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var given = experiment.ReadProfile(parsed);
        var profile = SoapySection.Of(given, ReciprocityCalibration.Kind).InTddMode(given);
        await experiment.RunAsync(
            parsed,
            JournalHeader.For(ReciprocityCalibration.Kind, profile),
            [RfCalibration.ProfileName],
            (journal, progress) => new JournalledRun(journal).Runner(profile).RunAsync(
                loop => ReciprocityCalibration.RunAsync(loop.Session, journal, progress, progress.Note, cancellation),
                cancellation),
            Describe);
        return ExitCode.Done;
    }
}
