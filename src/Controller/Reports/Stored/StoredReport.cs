using NomaTestbed.Controller.Experiments.Green;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.PowerCalibration;
using NomaTestbed.Controller.Experiments.Sweeps;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Runs;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>Builds the page of a folder from what is stored in it, and from nothing else.</summary>
internal static class StoredReport
{
    /// <returns>The page's path.</returns>
    /// <exception cref="InputException">The folder holds nothing to report, or a file of someone else's is in the
    /// way.</exception>
    public static string Write(string folder) => PageFolder.Save(PageOf(folder), folder, StoredExperiment.ReportName);

    private static HtmlPage PageOf(string folder)
    {
        if (StoredExperiment.Read(folder) is { } stored)
        {
            return OfExperiment(stored);
        }

        var fault = Path.Exists(folder) ? "holds nothing to report" : "does not exist";
        return RunReader.IsRun(folder)
            ? OfRun(folder)
            : throw new InputException($"{folder} {fault}. Name the folder of a run, a sweep, a calibration or a green test.");
    }

    private static HtmlPage Page(string kind, string bench, bool simulated, DateTimeOffset start) => new(
        $"noma {kind}: {bench}",
        $"Begun {start.UtcDateTime:yyyy-MM-dd HH:mm} UTC.{(simulated ? " SIMULATED: nothing here is from real hardware." : "")}");

    private static List<InputFileRecord> FilesOf(params IEnumerable<ReplayedRun> runs) =>
        [.. runs.SelectMany(run => run.Inputs).SelectMany(input => input.Files).Distinct()];

    private static HtmlPage OfRun(string folder)
    {
        var series = RunSeries.For(folder);
        var run = ReplayedRun.Read(folder, "", series);
        var (header, faults) = (run.Header, new FaultSection([run], run.Header.IsSimulated));
        var plots = new RunPlots(series, faults.MarksOf(run));
        var page = Page("run", header.Name, header.IsSimulated, header.StartUtc);
        new RunSection(run, series).Write(page, hasAlarms: new Alarms([run]).Write(page));
        plots.WriteComparisons(page);
        faults.Write(page);
        PlanSection.Write(page, series, plots);
        new Provenance
        {
            Devices = DeviceEntry.Of(header),
            Files = FilesOf(run),
            Simulated = header.IsSimulated,
            Software = header.SoftwareVersion,
            Profile = header.ProfileYaml,
            Typed = header.Arguments,
            Repeating = Repetition.Of(run),
        }.Write(page);
        return page;
    }

    private static HtmlPage OfExperiment(StoredExperiment stored)
    {
        var header = stored.Header;
        var names = stored.Entries.OfType<RunEntry>().Select(entry => entry.Run);
        List<ReplayedRun> runs =
            [.. names.Where(name => RunReader.IsRun(Path.Combine(stored.Folder, name)))
                .Select(name => ReplayedRun.Read(stored.Folder, name))];
        var faults = new FaultSection(runs, header.Simulated);
        var page = Page(header.Kind, header.BenchName, header.Simulated, header.StartedUtc);
        new Alarms(runs).Write(page);
        WriteFindings(page, stored, runs);
        faults.Write(page);
        if (faults.WorstRun is { } worst)
        {
            var series = new RunSeries(worst.Cycles);
            ReplayedRun.Read(stored.Folder, worst.Name, series);
            new RunPlots(series, faults.MarksOf(worst)).WriteTimeline(page, worst.Name);
        }

        if (runs.SkipLast(1).Count(run => run.End?.Outcome != RunOutcome.Done) is > 0 and var breaks)
        {
            page.Paragraph(
                $"The work took {breaks + 1} sittings. Each went on from the last point that the one before had stored.");
        }

        new Provenance
        {
            Devices = stored.Entries.OfType<DeviceEntry>(),
            Files = FilesOf(runs),
            Simulated = header.Simulated,
            Software = header.Software,
            Profile = header.Profile,
            Typed = header.Typed,
            Repeating = Repetition.Of(stored, runs),
        }.Write(page);
        return page;
    }

    private static void WriteFindings(HtmlPage page, StoredExperiment stored, List<ReplayedRun> runs)
    {
        // Results of format 1 do not say so themselves.
        var isNominal = runs.Exists(run => !run.Header.IsPowerCalibrated);
        switch (stored.IsFinished ? stored.Header.Kind : null)
        {
            case null:
                WriteUnfinished(page, stored, runs, isNominal);
                break;
            case GreenOptions.Kind:
                new GreenSection(stored.Result<GreenResult>(), isNominal).Write(page);
                break;
            case CalibrationOptions.Kind:
                new CalibrationSection(stored.Result<CalibrationResult>(), isNominal).Write(page);
                break;
            case SweepPlan.Kind:
                SweepSection.Write(page, stored.Result<SweepResult>(), isNominal);
                break;
            default:
                OtherResultSection.Write(page, stored);
                break;
        }
    }

    private static void WriteUnfinished(HtmlPage page, StoredExperiment stored, List<ReplayedRun> runs, bool isNominal)
    {
        var points = stored.Entries.Count(entry => entry is PointEntry or SweepEntry or RfAntennaEntry);
        var resuming = Repetition.Resuming(stored, runs);
        var first = runs is [.., { End.Outcome: RunOutcome.Failed }]
            ? "Mend the cause above first. If that changes the profile, begin anew in another folder. If not, this"
            : "This";
        var where = resuming is null ? "the folder from which it was begun" : "the report's folder";
        page.Verdict(Tone.Unsure, "unfinished", $"There is no result yet. Points measured so far: {points}.",
                $"{first} command, in {where}, goes on from there:")
            .Code(Provenance.CommandLine(resuming ?? stored.Header.Typed));
        if (points > 0 && stored.Entries.OfType<SweepPlanEntry>().FirstOrDefault() is { } sweep)
        {
            SweepSection.Write(page, SweepResult.Of(sweep.Plan, stored.Entries.OfType<SweepEntry>(), stored.Header.Simulated),
                isNominal);
        }
    }
}
