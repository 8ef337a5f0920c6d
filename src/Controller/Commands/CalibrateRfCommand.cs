using System.CommandLine;
using NomaTestbed.Controller.Commands.Options;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.RadioCalibration;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands;

internal sealed class CalibrateRfCommand : ICliCommand
{
    private readonly ExperimentOptions experiment = new();

    public string Example => "noma calibrate rf b210.yaml --set array.rf_probe.loss_db=30 --out rf";

    public Command Build()
    {
        var command = new Command("rf", "Measure the watts that each SDR antenna sends, with a sensor or by typed readings.");
        experiment.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static IEnumerable<string> Describe(RfCalibrationResult result) =>
    [
        $"{(result.Simulated ? "(simulated) " : "")}{result.Headline}",
        .. TextTable.Lines(result.Antennas.Select(Row).Prepend(["antenna", "full scale", "measured up to", "compression"])),
    ];

    private static string[] Row(RfAntennaEntry entry) =>
    [
        $"{entry.Antenna}",
        Figures.Watts(entry.FullScaleWatts),
        Figures.Watts(entry.TopWatts),
        $"{Figures.Fixed(entry.CompressionDb, 2)} dB",
    ];

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var profile = experiment.ReadProfile(parsed);
        RfCalibration.Refuse(profile);

        // Not disposed: a stop leaves a thread waiting in it for a line.
        var input = new StreamReader(Console.OpenStandardInput());
        await experiment.RunAsync(
            parsed,
            JournalHeader.For(RfCalibration.Kind, profile),
            [RfCalibration.ProfileName],
            (journal, progress) => new JournalledRun(journal).Runner(profile).RunAsync(
                loop => new RfCalibration(loop.Session, new Operator(input, progress.Note, !Console.IsInputRedirected), journal)
                    .RunAsync(progress, cancellation),
                cancellation),
            Describe);
        return ExitCode.Done;
    }
}
