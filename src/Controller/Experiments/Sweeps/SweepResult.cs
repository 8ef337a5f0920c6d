using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Statistics;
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
        // A crash amid the lines of one shared run has that run made again, and the later one counts.
        var byPoint = runs.Reverse().DistinctBy(run => (run.Point, run.Repeat)).OrderBy(run => (run.Point, run.Repeat))
            .ToLookup(run => run.Point);
        var points = byPoint.ToDictionary(point => point.Key, point => SweepPoint.Of(plan, [.. point], simulated));
        var result = new SweepResult
        {
            Simulated = simulated,
            IsPowerNominal = points.Values.Any(point => point.IsPowerNominal),
            CountsDelivered = plan.CountsDelivered,
            Axes = plan.Axes,
            Points = [.. byPoint.Select(point => plan.ComparesDesigns() ? Paired(point.Key) : points[point.Key])],
        };
        var best = points.Where(point => point.Value.IsTrusted)
            .OrderByDescending(point => point.Value.MeasuredGeeBitsPerJoule)
            .FirstOrDefault();
        var close = points.Count(other => best.Value is not null && other.Key != best.Key && other.Value.IsTrusted
            && !(Pairing.GeeRatio(byPoint[best.Key], byPoint[other.Key])?.Low > 1));
        List<Doubt> doubts = [.. result.DoubtsOf([.. byPoint.SelectMany(point => point)])];
        return result with
        {
            Headline = result.Finding(best.Value),
            Doubts = doubts,
            Notes = [.. doubts.Select(doubt => doubt.Text), .. result.Caveats(best.Value, close)],
        };

        SweepPoint Paired(int point)
        {
            var first = plan.FirstDesignAt(point);
            var ratio = points[point].IsTrusted && points.GetValueOrDefault(first) is { IsTrusted: true }
                ? Pairing.GeeRatio(byPoint[point], byPoint[first]) ?? Unpaired(points[point], points[first])
                : null;
            return points[point] with
            {
                GeeRatio = ratio?.Value,
                GeeRatioInterval = ratio is { Low: { } low, High: { } high } ? [low, high] : null,
            };
        }

        static Estimate? Unpaired(SweepPoint own, SweepPoint first) =>
            first.MeasuredGeeBitsPerJoule > 0 ? new((own.MeasuredGeeBitsPerJoule / first.MeasuredGeeBitsPerJoule)!.Value) : null;
    }

    /// <summary>A line for each point.</summary>
    public override IEnumerable<string> ToJsonLines() => Points.Select(StoredJson.Write);

    private string Finding(SweepPoint? best) => best is not null
        ? $"The best measured GEE of {Points.Count(point => point.IsTrusted)} points is "
            + $"{Figures.Gee(best.MeasuredGeeBitsPerJoule)}, with {best.Label()}."
        : Points.Any(point => point.MeasuredGeeBitsPerJoule is not null)
            ? $"None of {Points.Count} points was measured in enough of its cycles to name a best one."
            : $"No GEE was measured at any of {Points.Count} points.";

    private IEnumerable<Doubt> DoubtsOf(List<SweepEntry> runs)
    {
        if (runs.Exists(run => run.Totals.IsLagging))
        {
            yield return new(DoubtKind.MeterLag, "A meter lags by more than loop.settle_s, so a cycle's draw is partly an "
                + "earlier one's. Raise loop.settle_s; `noma calibrate power` measures the lag.");
        }

        var few = Points.Where(point => point is { IsTrusted: false, MeasuredGeeBitsPerJoule: not null }).ToList();
        if (few is [var first, ..])
        {
            yield return new(DoubtKind.LostPoints, $"{few.Count} of the points were measured in too few of their cycles, and are "
                + $"not compared. The first is {first.Label()}, with {first.MeasuredCycles} of {first.Cycles}.");
        }

        if (IsPowerNominal)
        {
            yield return new(DoubtKind.NominalWatts, "The array's transmit watts are only nominal, and so are the powers sent "
                + "and the predictions here. `noma calibrate rf` makes them real.");
        }
    }

    /// <param name="close">How many points the best is not clearly better than.</param>
    private IEnumerable<string> Caveats(SweepPoint? best, int close)
    {
        if (Points.Any(point => point is { MeasuredGeeBitsPerJoule: not null, MeasuredGeeLowBitsPerJoule: null }))
        {
            yield return "Some points have no interval, since their runs were too short for two fifths of them to "
                + "hold a reading each. More --cycles or --repeats would give them one.";
        }
        else if (close > 0)
        {
            yield return $"Compared in pairs, it is not clearly above {close} more. More --cycles or --repeats would tell.";
        }

        if (best is { FloorsMet: < UsualFloorsMet and var met })
        {
            yield return $"The best point met the floors in only {Figures.Percent(met)} of its cycles.";
        }

        if (Points.Count(point => point is { TransmitPowerWatts: not null, MeasuredGeeBitsPerJoule: null }) is > 0 and var blind)
        {
            yield return $"At {blind} of the points the bench transmitted, but no meter or no receiver measured it. With "
                + "loop.pace=channel, a fifth of --cycles must last longer than a reading.";
        }

        if (Points.Where(point => point.SilentCycles > 0).ToList() is [var first, ..] silent)
        {
            yield return $"Some cycles sent nothing at {silent.Count} of the points, first with {first.Label()}: {first.Reason}";
        }
    }
}
