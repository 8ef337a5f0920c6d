namespace NomaTestbed.Controller.Statistics;

/// <summary>Searches along one bounded axis. A scan comes first, so that a second hump or an edge is not missed.</summary>
internal static class Search
{
    private const int ScanSteps = 40;
    private const int Refinements = 30;

    public static double Highest(Func<double, double> height, double from, double to)
    {
        var best = Scan(from, to).MaxBy(height);
        for (var (step, round) = ((to - from) / ScanSteps / 2, 0); round < Refinements; step /= 2, round++)
        {
            best = new[] { best, Math.Max(from, best - step), Math.Min(to, best + step) }.MaxBy(height);
        }

        return best;
    }

    /// <summary>For a costly function with one valley: a golden-section search, with no scan.</summary>
    public static double Lowest(Func<double, double> height, double from, double to, double tolerance)
    {
        var golden = (Math.Sqrt(5) - 1) / 2;
        var inner = double.Lerp(from, to, golden);
        var innerHeight = height(inner);
        while (Math.Abs(to - from) > tolerance)
        {
            var trial = double.Lerp(from, inner, golden);
            var trialHeight = height(trial);
            (from, to, inner, innerHeight) =
                trialHeight < innerHeight ? (from, inner, trial, trialHeight) : (to, trial, inner, innerHeight);
        }

        return inner;
    }

    /// <summary>Where the condition first holds on the way from one point to the other; null if it never does.</summary>
    public static double? First(Func<double, bool> holds, double from, double to)
    {
        var before = from;
        foreach (var point in Scan(from, to))
        {
            if (holds(point))
            {
                return Bisect(holds, before, point);
            }

            before = point;
        }

        return null;
    }

    private static IEnumerable<double> Scan(double from, double to) =>
        Enumerable.Range(0, ScanSteps + 1).Select(step => double.Lerp(from, to, (double)step / ScanSteps));

    private static double Bisect(Func<double, bool> holds, double before, double after)
    {
        for (var round = 0; round < Refinements; round++)
        {
            var middle = (before + after) / 2;
            (before, after) = holds(middle) ? (before, middle) : (middle, after);
        }

        return after;
    }
}
