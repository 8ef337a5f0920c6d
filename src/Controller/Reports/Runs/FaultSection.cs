using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Reports.Tables;

namespace NomaTestbed.Controller.Reports.Runs;

/// <summary>The table of a run's or an experiment's faults, and the letters that mark them on its plots.</summary>
/// <param name="runs">In the order in which they were made.</param>
internal sealed class FaultSection(IReadOnlyList<ReplayedRun> runs, bool simulated)
{
    private const int Letters = 26;

    // The same fault in several runs is one row.
    private readonly List<Row> rows =
    [
        .. from run in runs
           from fault in run.Faults
           group (Run: run, Fault: fault) by (fault.Source, fault.Kind) into alike
           select new Row(alike.First().Run, alike.First().Fault, alike.Sum(found => found.Fault.Count)),
    ];

    /// <summary>The run that tripped, or else the first with any fault.</summary>
    public ReplayedRun? WorstRun => rows.OrderByDescending(row => row.First.Kind == RunFault.Trip).FirstOrDefault()?.Run;

    public List<PlotMark> MarksOf(ReplayedRun run) =>
    [
        .. from fault in run.Faults
           let letter = LetterOf(fault)
           from span in fault.Spans.All
           select new PlotMark(letter, span.From.TotalSeconds, span.To.TotalSeconds),
    ];

    public void Write(HtmlPage page)
    {
        page.Heading("Faults");
        if (rows.Count == 0)
        {
            page.Paragraph("None was recorded.");
        }
        else
        {
            page.Table(Faults());
        }

        if (runs is [{ Changes.Count: > 0 } run])
        {
            page.Table(ReportTable.Of(
                "tables/changes",
                "These changes were made by hand during the run. The command that repeats the run does not make them.",
                simulated,
                run.Changes,
                (Time("time_s", "Time"), change => change.Time.TotalSeconds),
                (new("change", "Change"), change => change.Message)));
        }
    }

    private static TableColumn Time(string key, string title) => new(key, title, "s") { Decimals = 2 };

    private string LetterOf(RunFault fault)
    {
        var index = rows.FindIndex(row => (row.First.Source, row.First.Kind) == (fault.Source, fault.Kind));
        return $"{(char)('A' + (index % Letters))}{(index < Letters ? "" : index / Letters)}";
    }

    private ReportTable Faults() => ReportTable.Of(
        "tables/faults",
        "Each row is one kind of fault from one source. Its times count from the start of the run in which it first came.",
        simulated,
        rows,
        (new("mark", "Mark"), row => LetterOf(row.First)),
        (new("run", "Run") { IsOptional = true }, row => row.Run.Name.Length == 0 ? null : row.Run.Name),
        (new("first_utc", "UTC") { IsOnlyInCsv = true }, row => $"{row.Run.Header.UtcAt(row.First.First).UtcDateTime:O}"),
        (Time("first_s", "From"), row => row.First.First.TotalSeconds),
        (Time("last_s", "Until"), row => row.First.Last.TotalSeconds),
        (new("count", "Count"), row => row.Count),
        (new("source", "Source"), row => row.First.Source),
        (new("kind", "Kind"), row => row.First.Kind),
        (new("message", "What the first one said"), row => row.First.Message));

    private sealed record Row(ReplayedRun Run, RunFault First, long Count);
}
