namespace NomaTestbed.Controller.Statistics;

/// <summary>One figure's sums for each arm and run, from which its corrected means follow with any run left out.</summary>
internal sealed class ScoredColumn(int arms, int runs)
{
    // An arm's slope leans on all arms' as if by this many points, since it may have met none of the rare, costly channels.
    private const double SharedPoints = 4;

    // The last column holds the totals.
    private readonly Sums[,] own = new Sums[arms, runs + 1];
    private readonly Sums[,] every = new Sums[arms, runs + 1];

    /// <param name="figure">Null when another arm met this channel.</param>
    public void Add(int arm, int run, double score, double? figure)
    {
        var point = new Sums(1, score, score * score, figure ?? 0, score * (figure ?? 0));
        every[arm, run] += point;
        every[arm, runs] += point;
        if (figure is not null)
        {
            own[arm, run] += point;
            own[arm, runs] += point;
        }
    }

    public double[] Means(int? leftOut)
    {
        List<(Sums Own, Sums Every)> kept = [.. Enumerable.Range(0, arms).Select(arm => (Kept(own, arm), Kept(every, arm)))];
        var squares = kept.Sum(arm => arm.Own.Squares);
        var sharedSlope = squares > 0 ? kept.Sum(arm => arm.Own.Products) / squares : 0;
        return [.. kept.Select(arm => Corrected(arm.Own, arm.Every, sharedSlope))];

        Sums Kept(Sums[,] sums, int arm) => leftOut is { } run ? sums[arm, runs] - sums[arm, run] : sums[arm, runs];
    }

    private static double Corrected(Sums own, Sums every, double sharedSlope)
    {
        var (mean, shared) = (own.Figure / own.Count, SharedPoints * every.Squares / every.Count);
        var slope = own.Squares + shared > 0 ? (own.Products + (shared * sharedSlope)) / (own.Squares + shared) : 0;
        return mean + (slope * ((every.Score / every.Count) - (own.Score / own.Count)));
    }

    private readonly record struct Sums(double Count, double Score, double ScoreSquared, double Figure, double ScoreByFigure)
    {
        /// <summary>About the mean.</summary>
        public double Squares => Math.Max(0, ScoreSquared - (Score * Score / Count));

        /// <summary>About the means.</summary>
        public double Products => ScoreByFigure - (Score * Figure / Count);

        public static Sums operator +(Sums left, Sums right) => left.Plus(right, sign: 1);

        public static Sums operator -(Sums left, Sums right) => left.Plus(right, sign: -1);

        private Sums Plus(Sums other, int sign) => new(
            Count + (sign * other.Count),
            Score + (sign * other.Score),
            ScoreSquared + (sign * other.ScoreSquared),
            Figure + (sign * other.Figure),
            ScoreByFigure + (sign * other.ScoreByFigure));
    }
}
