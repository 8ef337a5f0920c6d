using System.CommandLine;
using NomaTestbed.Controller.Commands.Options;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Experiments.Green;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Measuring;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Reports.Stored;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands;

internal sealed class GreenCommand : ICliCommand
{
    private const double LongestSeconds = 24 * 3600;
    private const double LeastShareOfLimit = 1e-12;
    private const double LeastSpanRatio = 2;

    private readonly ExperimentOptions experiment = new();
    private readonly CountOption seed = CountOption.Seed();
    private readonly ExpectOption<GreenResult> expect = new("verdict=confirmed", GreenMeasures.All);

    private readonly QuantityOption duration =
        new("--duration", Unit.Seconds, "SECONDS", "The bench time to aim for. Default: 120.");

    private readonly QuantityOption tolerance =
        new("--tolerance", Unit.Fraction, "SHARE", "The GEE that a right model may lose. Default: 1%.");

    private readonly QuantityOption lowest =
        new("--min-power", Unit.Watts, "WATTS", "The curve's lowest power. Default: by a survey.");

    private readonly QuantityOption highest =
        new("--max-power", Unit.Watts, "WATTS", "The curve's highest power, and the most that the test sends.");

    private readonly Option<string> rivals = new("--rivals")
    {
        Description = $"The designs to compare the profile's with, or {GreenOptions.NoRivals}. Default: gee, srm, zf and zf-gee.",
        HelpName = "A,B,C",
    };

    public string Example => "noma green class-b --out green-test";

    public Command Build()
    {
        var command = new Command(GreenOptions.Kind, "Measure the green power, and test the claims about it.")
        {
            duration, tolerance, lowest, highest, rivals, seed,
        };
        experiment.AddTo(command);
        expect.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static IEnumerable<string> Describe(GreenResult result) =>
    [
        $"{result.Verdict.Word().ToUpperInvariant()}{(result.Simulated ? " (simulated)" : "")}: {result.Headline}",
        .. result.MeasuredWatts() is { } measured ? TextTable.Lines(GreenSection.KeyFigures(result, measured)) : [],
        $"The design that was tested is {result.Design}{(result.CountsDelivered ? ", by the bits that it delivered" : "")}.",
        .. Claims("The paper's claims:", [.. result.Claims.Where(claim => claim.IsFromPaper == true)]),
        .. Claims("Claims that the paper did not make:", [.. result.Claims.Where(claim => claim.IsFromPaper != true)]),
    ];

    private static IEnumerable<string> Claims(string title, List<MeasuredClaim> claims) => claims.Count == 0
        ? []
        : [title, .. claims.Select(claim => $"  {claim.Statement}: {claim.Verdict.Word()}. {claim.Finding}")];

    private static List<LoopDesign> ReadRivals(string list, Profile profile)
    {
        var words = list.Split(',').Select(Spelling.Normalise).Distinct().ToList();
        return words is [GreenOptions.NoRivals] ? [] : words.ConvertAll(Rival);

        LoopDesign Rival(string word) => LoopDesign.Named(word) switch
        {
            null => throw new InputException($"--rivals: {Spelling.Quote(word)} is not a design. Choose from "
                + $"{string.Join(", ", LoopDesign.All)}, or write {GreenOptions.NoRivals}."),
            { } design when design == LoopDesign.External && string.IsNullOrWhiteSpace(profile.Loop.Program) =>
                throw new InputException("--rivals: external needs its command line. Add --set loop.program=COMMAND."),
            { } design => design,
        };
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var profile = experiment.ReadProfile(parsed);
        var options = ReadOptions(parsed, profile);
        var expectations = expect.Read(parsed);
        var result = await experiment.RunAsync(
            parsed,
            JournalHeader.For(GreenOptions.Kind, profile, options.Arguments()),
            outputs: [],
            (journal, progress) => Probe.RunAsync(
                new JournalledRun(journal).Continuing(profile),
                probe => new GreenExperiment(probe, journal, options, progress).RunAsync(cancellation),
                cancellation),
            Describe);
        return ExpectOption<GreenResult>.Check(expectations, result);
    }

    private GreenOptions ReadOptions(ParseResult parsed, Profile profile)
    {
        var usual = new GreenOptions(parsed.GetValue(seed) ?? profile.Simulator.Seed);
        var leastWatts = LeastShareOfLimit * profile.MaxPowerWatts;
        var highestWatts = highest.Read(parsed, leastWatts, profile.MaxPowerWatts);
        return usual with
        {
            DurationSeconds = duration.Read(parsed, 1, LongestSeconds) ?? usual.DurationSeconds,
            Tolerance = tolerance.Read(parsed, 1e-5, 0.5) ?? usual.Tolerance,
            LowestWatts = lowest.Read(parsed, leastWatts, (highestWatts ?? profile.MaxPowerWatts) / LeastSpanRatio),
            HighestWatts = highestWatts,
            Rivals = parsed.GetValue(rivals) is { } list ? ReadRivals(list, profile) : null,
        };
    }
}
