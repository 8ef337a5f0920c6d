using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Statistics;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Experiments.Measuring;

/// <summary>
/// Checks a stage's points against what any analysis of them assumes. A small fault widens <see cref="Accuracy"/>, and a
/// large one is a doubt.
/// </summary>
internal sealed class Audit
{
    /// <summary>An error below this share of the draw changes no finding.</summary>
    public const double NegligibleShare = 0.001;

    private const double MostLostShare = 0.1;
    private const double MostFailedShare = 0.3;
    private const double MostCarryOver = 0.03;
    private const double MostDriftShare = 0.15;
    private const double FewestStepsInRise = 6;
    private const double SteadyDeviations = 3;
    private const int FewestPoints = 8;

    private readonly List<Doubt> doubts = [];
    private readonly List<Observation> drawn;
    private readonly StepResult step;

    /// <param name="stated">By the meters' data sheets.</param>
    public Audit(MeasuredStage measured, StepResult step, MeterAccuracy stated)
    {
        this.step = step;
        Accuracy = stated;
        drawn = [.. measured.Observations.Where(seen => seen is { TransmitWatts: > 0, DrawWatts: not null })];
        CountLosses(measured.Points);
        if (drawn.Count >= FewestPoints)
        {
            MeanWatts = drawn.Average(seen => Math.Abs(seen.DrawWatts!.Value));
            var trend = new DrawTrend(drawn);
            CheckMeters();
            CheckCarryOver(trend);
            CheckDrift(trend);
        }
    }

    public MeterAccuracy Accuracy { get; private set; }

    public IEnumerable<Doubt> Doubts => doubts.OrderBy(doubt => doubt.Kind);

    /// <summary>Names the coarsest meter, if its rounding is not negligible. That may or may not be among the doubts.</summary>
    public Doubt? Coarseness { get; private set; }

    public double MeanWatts { get; }

    /// <summary>How far the draw rose from the first points to the last, as a share of it.</summary>
    public double DriftShare { get; private set; }

    private void CountLosses(IReadOnlyList<PointEntry> points)
    {
        var lost = points.Where(point => point.Loss is not null).ToList();
        var (failed, cycles) = (points.Sum(point => point.Retries) + lost.Count, points.Sum(point => point.Retries + 1));
        if (lost.Count > MostLostShare * points.Count)
        {
            doubts.Add(new(DoubtKind.LostPoints, $"Only {points.Count - lost.Count} of {points.Count} points could be measured. "
                + $"The first loss: {lost[0].Loss} Mend that, and measure again."));
        }
        else if (failed > MostFailedShare * cycles)
        {
            var first = points.Select(point => point.Retried ?? point.Loss).OfType<string>().First();
            doubts.Add(new(DoubtKind.FailedCycles, $"{failed} of {cycles} cycles failed or went unmeasured, so the rest may not "
                + $"be typical. The first: {first} Mend that, and measure again."));
        }
    }

    private void CheckCarryOver(DrawTrend trend)
    {
        var carried = trend.CarryOver();
        Accuracy = Accuracy with { CarryOver = Math.Max(0, carried.Value) };
        if (carried.Low > MostCarryOver && carried.Low * trend.SpanWatts > NegligibleShare * MeanWatts)
        {
            doubts.Add(new(DoubtKind.MeterLag, $"A meter lags by more than the {Seconds(step.SettleSeconds)} that each point "
                + $"settled: {Percent(carried.Value)} of a reading stems from the point before. Raise loop.settle_s."));
        }
    }

    private void CheckDrift(DrawTrend trend)
    {
        DriftShare = trend.DriftWatts() / MeanWatts;
        Accuracy = Accuracy with { DriftWatts = Math.Abs(trend.DriftWatts()) };
        if (Math.Abs(DriftShare) > MostDriftShare)
        {
            doubts.Add(new(DoubtKind.Drift, $"The draw drifted by {Percent(DriftShare)} during the measurement, so the bench has "
                + "no one curve. Let it warm up, and measure again."));
        }
    }

    private void CheckMeters()
    {
        var steps = step.Meters.Select((meter, index) => (Meter: meter, Watts: CheckMeter(meter, index))).ToList();
        var errors = steps.ConvertAll(meter => MeterResolution.RoundingWatts(meter.Watts, meter.Meter.NoiseWatts));
        if (errors.Sum() < NegligibleShare / 10 * MeanWatts)
        {
            return;
        }

        Accuracy = Accuracy with { RoundingWatts = errors.Sum() };
        if (errors.Sum() < NegligibleShare * MeanWatts)
        {
            return;
        }

        var (coarsest, stepWatts) = steps[errors.IndexOf(errors.Max())];
        Coarseness = new(DoubtKind.CoarseMeter, $"{coarsest.Name} counts in steps of {Watts(stepWatts)}, which is too coarse for "
            + $"a draw of {Watts(MeanWatts)}. Use a meter, or a range, with a finer resolution.");

        // Within a few steps, neighbouring arms are rounded alike, and no interval can allow for that.
        if (drawn.Max(seen => seen.DrawWatts) - drawn.Min(seen => seen.DrawWatts) < FewestStepsInRise * errors.Max() * 2)
        {
            doubts.Add(Coarseness);
        }
    }

    /// <returns>The step that it counts in.</returns>
    private double CheckMeter(MeterStep meter, int index)
    {
        // Switching chains off may move even a meter that transmit power does not.
        var chains = drawn.Max(seen => seen.Antennas);
        List<double> readings =
            [.. drawn.Where(seen => seen.Antennas == chains).Select(seen => seen.MeterWatts?[index]).OfType<double>()];
        var changes = readings.Zip(readings.Skip(1), (one, next) => Math.Pow(next - one, 2) / 2).DefaultIfEmpty();
        var allowedWatts = (SteadyDeviations * meter.NoiseWatts) + (StepTest.SteadyShare * MeanWatts);
        if (meter.Reaction == Reaction.Steady && Math.Sqrt(changes.Average()) > allowedWatts)
        {
            doubts.Add(new(DoubtKind.MeterLag, $"{meter.Name} stood still while the bench stepped to full power, and moved "
                + "later, so it may lag by half a minute or more. Raise loop.settle_s, or make it log_only."));
        }

        var stepped = step.Traces[index].Readings.Select(reading => reading.Watts);
        return MeterResolution.StepWatts(readings.Concat(stepped));
    }
}
