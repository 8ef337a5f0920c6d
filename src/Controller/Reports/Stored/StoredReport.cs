using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Experiments.Green;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.PowerCalibration;
using NomaTestbed.Controller.Experiments.Sweeps;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>Builds the page of a folder from what is stored in it, and from nothing else.</summary>
internal static class StoredReport
{
    private static readonly string[] AgainFolder = ["--out", "again"];

    /// <returns>The page's path.</returns>
    /// <exception cref="InputException">The folder holds nothing to report, or a page of someone else's.</exception>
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

    private static HtmlPage OfRun(string folder)
    {
        using var run = RunReader.Open(folder);
        var (header, series) = (run.Header, new RunSeries(run.CycleCount));
        run.Replay(series);
        var page = Page("run", header.Name, header.IsSimulated, header.StartUtc);
        RunSection.Write(page, series.Whole, series);
        new Provenance
        {
            Devices = DeviceEntry.Of(header),
            Software = header.SoftwareVersion,
            Runs = [series.Whole],
            Profile = header.ProfileYaml,
            Typed = header.Arguments,
            Repeating = header.Arguments is ["green" or "calibrate", ..]
                ? null
                : ["run", StoreFormat.ProfileName, "--cycles", $"{Math.Max(1, run.CycleCount)}", .. AgainFolder],
        }.Write(page);
        return page;
    }

    private static HtmlPage OfExperiment(StoredExperiment stored)
    {
        var header = stored.Header;
        var page = Page(header.Kind, header.BenchName, header.Simulated, header.StartedUtc);
        WriteFindings(page, stored);
        var runs = stored.Entries.OfType<RunEntry>().Select(entry => Path.Combine(stored.Folder, entry.Run));
        new Provenance
        {
            Devices = stored.Entries.OfType<DeviceEntry>(),
            Software = header.Software,
            Runs = [.. runs.Where(RunReader.IsRun).Select(Summary)],
            Profile = header.Profile,
            Typed = header.Typed,
            Repeating = [.. header.Kind.Split(' '), StoreFormat.ProfileName, .. header.Arguments, .. AgainFolder],
        }.Write(page);
        return page;
    }

    private static RunSummary Summary(string folder)
    {
        using var run = RunReader.Open(folder);
        return RunSummary.Of(run);
    }

    private static void WriteFindings(HtmlPage page, StoredExperiment stored)
    {
        switch (stored.IsFinished ? stored.Header.Kind : null)
        {
            case null:
                WriteUnfinished(page, stored);
                break;
            case GreenOptions.Kind:
                GreenSection.Write(page, stored.Result<GreenResult>());
                break;
            case CalibrationOptions.Kind:
                CalibrationSection.Write(page, stored.Result<CalibrationResult>());
                break;
            case SweepPlan.Kind:
                SweepSection.Write(page, stored.Result<SweepResult>());
                break;
            default:
                OtherResultSection.Write(page, stored);
                break;
        }
    }

    private static void WriteUnfinished(HtmlPage page, StoredExperiment stored)
    {
        var points = stored.Entries.Count(entry => entry is PointEntry or SweepEntry or RfAntennaEntry);
        var headline = $"There is no result yet. Points measured so far: {points}.";
        page.Verdict(Tone.Unsure, "unfinished", headline, "The command that started it, at the end of this page, resumes it.");
        if (points > 0 && stored.Entries.OfType<SweepPlanEntry>().FirstOrDefault() is { } sweep)
        {
            SweepSection.Write(page, SweepResult.Of(sweep.Plan, stored.Entries.OfType<SweepEntry>(), stored.Header.Simulated));
        }
    }
}
