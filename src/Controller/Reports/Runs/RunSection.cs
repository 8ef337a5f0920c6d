using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Store;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Reports.Runs;

/// <summary>The findings of <c>noma run</c>.</summary>
internal sealed class RunSection(ReplayedRun run, RunSeries series)
{
    private const double CloseShare = 0.05;
    private const double UsualShare = 0.95;

    private readonly RunSummary summary = series.Whole.Summary;
    private readonly Comparison gee = Comparison.OfGee(series.Whole.Summary);
    private readonly Comparison draw = Comparison.OfDraw(series.Whole.Summary);

    private long Failed => summary.Count(CycleStatus.Failed);

    private long OnAir => summary.Count(CycleStatus.Solved) + summary.Count(CycleStatus.Fallback);

    // A cycle that sent nothing missed every floor, but it is told of under its own cause.
    private long Judged => summary.CyclesWithFloorsKnown - summary.CyclesOffAir;

    private double? FloorsMetOnAir => Judged > 0 ? summary.FloorsMetShare * summary.CyclesWithFloorsKnown / Judged : null;

    /// <param name="hasAlarms">Worse news stands above.</param>
    public void Write(HtmlPage page, bool hasAlarms)
    {
        var (tone, label) = Judgement();
        page.Verdict(hasAlarms && tone == Tone.Good ? Tone.Neutral : tone, label, Headline(), Notes()).KeyFigures(KeyFigures());
    }

    private static bool IsClose(Comparison comparison) => Math.Abs(comparison.Surprise ?? 1) <= CloseShare;

    private (Tone Tone, string Label) Judgement() => this switch
    {
        _ when Failed > (1 - UsualShare) * summary.Cycles => (Tone.Bad, "cycles failed"),
        _ when gee.Measured is null => (Tone.Unsure, "not measured"),
        _ when gee.Cycles < UsualShare * summary.Cycles => (Tone.Unsure, "partly measured"),
        _ when FloorsMetOnAir < UsualShare => (Tone.Unsure, "floors missed"),
        _ when !IsClose(gee) => (Tone.Unsure, "not as predicted"),
        _ => (Tone.Good, "as predicted"),
    };

    private string Headline()
    {
        var failed = Failed > 0 ? $"{Failed} of {summary.Cycles} cycles failed. " : "";
        var over = gee.Cycles == summary.Cycles ? "" : $" in the {gee.Cycles} of {summary.Cycles} cycles that were measured";
        var finding = gee.Surprise is { } share
            ? $"Measured GEE was {Gee(gee.Measured)}{over}, {Percent(Math.Abs(share))} {(share < 0 ? "below" : "above")} "
                + $"the prediction for {(over.Length == 0 ? "the same" : "those")} cycles."
            : summary.Cycles == 0 ? "The run stored no cycle." : $"No GEE was measured in {summary.Cycles} cycles.";
        return failed + finding;
    }

    private IEnumerable<string> Notes()
    {
        if (FloorsMetOnAir is { } met)
        {
            yield return $"Every user had its floor in {Percent(met)} of the {Judged} cycles in which all users were measured.";
        }

        if (summary.Cycles - OnAir - Failed is > 0 and var silent)
        {
            var order = run.Changes.FirstOrDefault(change => change.Kind == "rf-off");
            yield return $"{silent} of {summary.Cycles} cycles sent no data."
                + (order is null ? "" : $" RF was turned off by hand, {Seconds(order.Time.TotalSeconds)} into the run.");
        }

        if (summary.Count(CycleStatus.Fallback) is > 0 and var fallbacks)
        {
            yield return $"In {fallbacks} cycles the floors did not fit the budget, so the sum rate was maximised without them.";
        }

        if (draw.Surprise is not null && !IsClose(draw))
        {
            yield return "The profile's power model misses the measured draw. `noma calibrate power` measures a better one.";
        }

        if (summary.StaleCsi.IsWorrisome)
        {
            yield return $"CSI was stale when used in {summary.StaleCsi.Stale} of {summary.StaleCsi.Measured} cycles.";
        }

        if (summary.LosesPackets)
        {
            yield return "Some user lost over a tenth of its packets. The table of users says who.";
        }

        if (summary.IsDelivered)
        {
            yield return Terms.CountingGoodput;
        }

        if (!run.Header.IsPowerCalibrated)
        {
            yield return "The transmit watts are only nominal. `noma calibrate rf` makes them real.";
        }
    }

    private IEnumerable<(string Name, string Value, string Note)> KeyFigures()
    {
        yield return ("Measured GEE", Gee(gee.Measured), Predicted(gee, Gee));
        yield return ("Measured draw", Watts(draw.Measured), Predicted(draw, Watts));
        yield return ("Energy", WithPrefix(summary.Energy.Joules, "J"),
            $"metered for {Seconds(summary.Energy.Covered.TotalSeconds)}");
        var ending = run.End?.Outcome == RunOutcome.Stopped ? "; stopped by a signal" : "";
        yield return ("Cycles", $"{summary.Cycles}", $"{OnAir} on the air{ending}");
        if (summary.GoodputBitsPerJoule is { } goodput && !summary.IsDelivered)
        {
            yield return ("Goodput per joule", Gee(goodput), "GEE counts what ideal codes could carry");
        }

        static string Predicted(Comparison comparison, Func<double?, string> show) =>
            comparison.Predicted is null ? "none predicted" : $"predicted: {show(comparison.Predicted)}";
    }
}
