namespace NomaTestbed.Controller.Statistics;

/// <summary>An arm's mean measurements.</summary>
/// <param name="LogWatts">The mean of ln(transmit power). A few costly cycles move it far less than the mean power.</param>
internal readonly record struct ArmMeans(
    double LogWatts, double TransmitWatts, double RateBitsPerSecond, double DrawWatts, double ModelledWatts)
{
    private const int FewestRuns = 3;

    public double GeeBitsPerJoule => RateBitsPerSecond / DrawWatts;

    /// <summary>Each arm's means on the channels that all arms met together.</summary>
    /// <param name="arms">Some of the <see cref="MeasuredArms"/>.</param>
    /// <param name="yardstickOf">Where an arm lies among the scores: 1.5 is halfway from the second to the third.</param>
    /// <param name="marginError">How far a long run's margin may lie from these cycles', as a share of it.</param>
    public static Resampled<ArmMeans[]> Of(
        IReadOnlyList<Observation> observations,
        IReadOnlyList<int> arms,
        Func<int, double> yardstickOf,
        MeterAccuracy accuracy,
        double marginError = 0)
    {
        List<Observation> whole = [.. observations.Where(seen => seen.IsWhole())];
        if (arms.Count == 0)
        {
            return new Resampled<ArmMeans[]>([], [], []);
        }

        var table = new ScoredTable(whole, arms, yardstickOf);
        var (drawn, modelled) = (DrawTrend.ByPower(whole, Drawn), DrawTrend.ByPower(whole, Modelled));
        var logPower = table.Column(seen => Math.Log(seen.TransmitWatts!.Value), score => Math.Log(score.TransmitWatts));
        var power = table.Column(seen => seen.TransmitWatts!.Value, score => score.TransmitWatts);
        var rate = table.Column(seen => seen.RateBitsPerSecond!.Value, score => score.RateBitsPerSecond);
        var draw = table.Column(Drawn, score => drawn(score.TransmitWatts));
        var model = table.Column(Modelled, score => modelled(score.TransmitWatts));

        var all = Without(run: null);
        var misread = accuracy.Errors(whole).Select(error => (Misread(error, sign: 1), Misread(error, sign: -1)));
        return new(all, [.. Enumerable.Range(0, table.Runs).Select(run => Without(run))], [.. misread])
        {
            Wandered = marginError > 0 ? [(WithMargin(marginError), WithMargin(-marginError))] : [],
        };

        ArmMeans[] WithMargin(double share)
        {
            // A very low power of the watts stands in for their logarithm.
            const double Root = 1e-3;
            var logs = table.MarginEffect(score => Math.Pow(score.TransmitWatts, Root));
            var powers = table.MarginEffect(score => score.TransmitWatts);
            var rates = table.MarginEffect(score => score.RateBitsPerSecond);
            var draws = table.MarginEffect(score => drawn(score.TransmitWatts));
            var models = table.MarginEffect(score => modelled(score.TransmitWatts));
            return
            [
                .. all.Select((means, arm) => new ArmMeans(
                    means.LogWatts + (share * logs[arm] / Root),
                    means.TransmitWatts * Math.Exp(share * powers[arm]),
                    means.RateBitsPerSecond * Math.Exp(share * rates[arm]),
                    means.DrawWatts * Math.Exp(share * draws[arm]),
                    means.ModelledWatts * Math.Exp(share * models[arm]))),
            ];
        }

        ArmMeans[] Without(int? run)
        {
            var (logs, powers, rates) = (logPower.Means(run), power.Means(run), rate.Means(run));
            var (draws, models) = (draw.Means(run), model.Means(run));

            // No mean lies below the geometric one, whatever a correction says.
            return
            [
                .. logs.Select((log, arm) =>
                    new ArmMeans(log, Math.Max(powers[arm], Math.Exp(log)), rates[arm], draws[arm], models[arm])),
            ];
        }

        ArmMeans[] Misread(MeterError error, int sign) =>
            [.. all.Zip(arms, (means, arm) => means with { DrawWatts = means.DrawWatts + (sign * error(arm, means.DrawWatts)) })];

        static double Drawn(Observation seen) => seen.DrawWatts!.Value;

        static double Modelled(Observation seen) => seen.ModelledWatts ?? 0;
    }

    /// <summary>The arms with enough rates and draws for an interval, in order.</summary>
    public static IEnumerable<int> MeasuredArms(IReadOnlyList<Observation> observations)
    {
        var whole = observations.Where(seen => seen.IsWhole()).ToList();
        var runs = Jackknife.Runs(whole).ToList();
        return whole
            .Where(seen => seen is { RateBitsPerSecond: > 0, DrawWatts: > 0 })
            .GroupBy(seen => seen.Arm, seen => seen.Block)
            .Where(blocks => runs.Count(run => run.Overlaps(blocks)) >= FewestRuns)
            .Select(blocks => blocks.Key)
            .Order();
    }
}
