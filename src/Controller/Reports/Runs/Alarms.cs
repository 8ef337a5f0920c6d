using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Reports.Runs;

/// <summary>The news that comes before any finding, the worst first.</summary>
/// <param name="runs">A run, or an experiment's runs in the order in which they were made.</param>
internal sealed class Alarms(IReadOnlyList<ReplayedRun> runs)
{
    private const double MostUnmeteredShare = 0.05;
    private const string MayBeOn = "RF MAY STILL BE ON";
    private static readonly TimeSpan LongOutage = TimeSpan.FromSeconds(10);

    /// <returns>Whether there were any.</returns>
    public bool Write(HtmlPage page)
    {
        var left = runs is [.., var last] ? RfLeftUnknown(last) : null;
        Alarm?[] all = [left, Trip(), .. LostMeters(), Failure(), left is null ? RfUnknownForAWhile() : null];
        var alarms = all.OfType<Alarm>().ToList();
        foreach (var (tone, label, headline, details) in alarms)
        {
            page.Verdict(tone, label, headline, details.OfType<string>().Where(detail => detail.Length > 0));
        }

        return alarms.Count > 0;
    }

    private static string When(ReplayedRun run, TimeSpan time) =>
        $"{Figures.Fixed(time.TotalSeconds, 1)} s into {(run.Name.Length == 0 ? "the run" : run.Name)}, "
        + $"at {run.Header.UtcAt(time).UtcDateTime:HH:mm:ss} UTC";

    private static string Lasted(IEnumerable<(ReplayedRun Run, RunFault Fault)> faults) =>
        Figures.Seconds(faults.Sum(found => found.Fault.Spans.Total.TotalSeconds));

    // Store format 1 kept no state of the RF. Its words can no longer change, and are all that it has.
    private static bool IsRfInDoubt(RunEnd end) =>
        end.Rf is { } rf ? rf.Output != RfOutput.Off : end.Reason?.Contains(MayBeOn, StringComparison.Ordinal) ?? false;

    // Only the last run counts, since the next one would have opened the array with RF off.
    private static Alarm? RfLeftUnknown(ReplayedRun run) => run.End switch
    {
        null => new(
            Tone.Alarm,
            "RF unknown",
            "The run is still going, or was killed. If it was killed, nothing confirmed RF off: check the array.",
            $"This page shows what was stored until {When(run, run.Duration)}.",
            run.Warning),
        var end when IsRfInDoubt(end) => new(
            Tone.Alarm,
            "RF unknown",
            $"{MayBeOn}: check the array, and switch it off by hand.",
            $"The work ended {When(run, end.Time)}, and the array had not confirmed RF off.",
            end.Rf is null ? null : Spelling.Sentence(end.Rf.Reason),
            end.Rf?.Warning is { } told ? end.Reason?.Replace(told, "", StringComparison.Ordinal) : end.Reason),
        _ => null,
    };

    private List<(ReplayedRun Run, RunFault Fault)> Found(string kind) =>
        [.. runs.SelectMany(run => run.Faults.Where(fault => fault.Kind == kind).Select(fault => (run, fault)))];

    private Alarm? Trip() => Found(RunFault.Trip) is [.., var (run, trip)]
        ? new(Tone.Bad, "tripped", $"RF was {trip.Message}", $"That was {When(run, trip.First)}.")
        : null;

    private IEnumerable<Alarm> LostMeters() =>
        from found in Found(RunFault.NoReading)
        where !found.Run.Header.Meters.Any(meter => meter.Name == found.Fault.Source && meter.IsLogOnly)
        where found.Fault.Spans.Total > LongOutage || found.Fault.Spans.Total > MostUnmeteredShare * found.Run.Duration
        group found by found.Fault.Source into meter
        select new Alarm(
            Tone.Bad,
            "meter lost",
            $"The meter {meter.Key} gave no valid reading for {Lasted(meter)} of "
                + $"{Figures.Seconds(runs.Sum(run => run.Duration.TotalSeconds))}, so the draw is unknown for that time.",
            $"It began {When(meter.First().Run, meter.First().Fault.First)}. {meter.First().Fault.Message}");

    // A trip or an unconfirmed mute also fails its run, and has been told already.
    private Alarm? Failure() =>
        runs is [.., { End: { Outcome: RunOutcome.Failed } end } run]
        && !IsRfInDoubt(end)
        && !run.Faults.Any(fault => fault.Kind == RunFault.Trip)
            ? new(Tone.Bad, "failed", $"An error ended the work {When(run, end.Time)}.", end.Reason)
            : null;

    private Alarm? RfUnknownForAWhile() => Found(RfState.UnknownEvent) is [var (run, first), ..] all
        ? new(
            Tone.Unsure,
            "RF was unknown",
            $"For {Lasted(all)}, it was unknown whether the array was transmitting.",
            $"It began {When(run, first.First)}. The array confirmed RF off at the end.")
        : null;

    private sealed record Alarm(Tone Tone, string Label, string Headline, params string?[] Details);
}
