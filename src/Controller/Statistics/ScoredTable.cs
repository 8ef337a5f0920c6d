namespace NomaTestbed.Controller.Statistics;

/// <summary>
/// Observations with every arm's score for every channel. An arm that happened to meet better channels is corrected by
/// regression on its score, to that score's mean over all channels. This removes most of the fading's scatter and, since
/// the order of the arms is random, shifts no mean, however poor the scores are.
/// </summary>
internal sealed class ScoredTable
{
    private readonly IReadOnlyList<Observation> observations;
    private readonly IReadOnlyList<int> arms;
    private readonly int[] runOf;
    private readonly ChannelScore[][] scores;
    private readonly Func<int, double> yardstickOf;

    /// <inheritdoc cref="ArmMeans.Of" path="/param"/>
    public ScoredTable(IReadOnlyList<Observation> observations, IReadOnlyList<int> arms, Func<int, double> yardstickOf)
    {
        (this.observations, this.arms, this.yardstickOf) = (observations, arms, yardstickOf);
        var runs = Jackknife.Runs(observations).ToList();
        Runs = runs.Count;
        runOf = [.. observations.Select(seen => runs.FindIndex(run => run.Contains(seen.Block)))];
        scores = [.. arms.Select(arm => observations.Select(seen => At(seen.Scores, yardstickOf(arm))).ToArray())];
    }

    /// <summary>The number of runs of blocks.</summary>
    public int Runs { get; }

    /// <param name="figure">What was measured.</param>
    /// <param name="foreseen">What a score foresees for it.</param>
    public ScoredColumn Column(Func<Observation, double> figure, Func<ChannelScore, double> foreseen)
    {
        var column = new ScoredColumn(arms.Count, Runs);
        foreach (var (place, arm) in arms.Index())
        {
            var values = Array.ConvertAll(scores[place], score => foreseen(score));
            var centre = values.Average();
            var isConstant = values.Max() - values.Min() <= 1e-6 * Math.Abs(centre);
            for (var row = 0; row < values.Length; row++)
            {
                var seen = observations[row];
                column.Add(place, runOf[row], isConstant ? 0 : values[row] - centre, seen.Arm == arm ? figure(seen) : null);
            }
        }

        return column;
    }

    /// <summary>For each arm, the logarithm of the factor by which the yardsticks' margin raises the mean of a figure.</summary>
    public double[] MarginEffect(Func<ChannelScore, double> foreseen)
    {
        var both = observations.Where(seen => seen.BareScores is not null).ToList();
        return [.. arms.Select(yardstickOf).Select(Effect)];

        double Effect(double place)
        {
            var bare = both.Sum(seen => foreseen(At(seen.BareScores, place)));
            var raised = both.Sum(seen => foreseen(At(seen.Scores, place)));
            return bare > 0 && raised > 0 ? Math.Log(raised / bare) : 0;
        }
    }

    private static ChannelScore At(IReadOnlyList<ChannelScore>? known, double place)
    {
        if (known is not { Count: > 0 })
        {
            return new ChannelScore(1, 1);
        }

        var below = Math.Clamp((int)place, 0, known.Count - 1);
        var (lower, upper, share) = (known[below], known[Math.Min(below + 1, known.Count - 1)], place - below);
        return new ChannelScore(
            double.Lerp(lower.RateBitsPerSecond, upper.RateBitsPerSecond, share),
            lower.TransmitWatts * Math.Pow(upper.TransmitWatts / lower.TransmitWatts, share));
    }
}
