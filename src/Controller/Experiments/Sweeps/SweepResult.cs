using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Experiments.Sweeps;

/// <summary>The outcome of <c>noma sweep</c>, or as much of it as has been measured.</summary>
internal sealed record SweepResult : ExperimentResult
{
    private const double UsualFloorsMet = 0.9;

    public required IReadOnlyList<SweepAxis> Axes { get; init; }

    public required IReadOnlyList<SweepPoint> Points { get; init; }

    public static SweepResult Of(SweepPlan plan, IEnumerable<SweepEntry> runs, bool simulated)
    {
        var byPoint = runs.GroupBy(run => run.Point).OrderBy(point => point.Key);
        List<SweepPoint> points = [.. byPoint.Select(point => SweepPoint.Of(plan, [.. point], simulated))];
        var result = new SweepResult { Simulated = simulated, Axes = plan.Axes, Points = points };
        return result with { Headline = result.Finding(), Notes = [.. result.Caveats()] };
    }

    /// <summary>A line for each point.</summary>
    public override IEnumerable<string> ToJsonLines() => Points.Select(StoredJson.Write);

    private SweepPoint? Best() => Points.MaxBy(point => point.MeasuredGeeBitsPerJoule);

    private string Finding() => Best() is { MeasuredGeeBitsPerJoule: { } gee } best
        ? $"The best measured GEE of {Points.Count} points is {Figures.Gee(gee)}, with {best.Label()}."
        : $"No GEE was measured at any of {Points.Count} points.";

    private IEnumerable<string> Caveats()
    {
        var best = Best();
        var close = Points.Except([best]).Count(point => point!.MeasuredGeeHighBitsPerJoule > best?.MeasuredGeeLowBitsPerJoule);
        if (close > 0)
        {
            yield return $"Its interval overlaps that of {close} more. More --cycles or --repeats would narrow them.";
        }

        if (best is { FloorsMet: < UsualFloorsMet and var met })
        {
            yield return $"That point met the floors in only {Figures.Percent(met)} of its cycles.";
        }

        if (Points.Count(point => point is { TransmitPowerWatts: not null, MeasuredGeeBitsPerJoule: null }) is > 0 and var blind)
        {
            yield return $"At {blind} of the points the bench transmitted, but no meter or no receiver measured it.";
        }

        if (Points.Where(point => point.SilentCycles > 0).ToList() is [var first, ..] silent)
        {
            yield return $"Some cycles sent nothing at {silent.Count} of the points, first with {first.Label()}: {first.Reason}";
        }
    }
}
