using MathNet.Numerics.Statistics;

namespace NomaTestbed.Controller.Statistics;

/// <summary>A reading, timed from the moment at which the power was switched.</summary>
/// <param name="StartSeconds">When its window opened; negative if that was before the switch.</param>
internal readonly record struct StepReading(double StartSeconds, double EndSeconds, double Watts);

/// <summary>The readings that arrived while RF was held off, or at full power.</summary>
internal sealed record StepPhase(bool IsOn, IReadOnlyList<StepReading> Readings)
{
    /// <summary>The last half, by when the meter should have caught up.</summary>
    public IEnumerable<double> LateWatts() => Readings.Skip(Readings.Count / 2).Select(reading => reading.Watts);
}

/// <summary>What a meter showed when the bench stepped between idle and full power.</summary>
/// <param name="IsVisible">Every step moved the readings the right way, by clearly more than their noise.</param>
/// <param name="LagSeconds">How long after a step a reading's window must open to show it in full; null when not visible.</param>
internal sealed record StepResponse(double IdleWatts, double RiseWatts, bool IsVisible, double? LagSeconds)
{
    private const double SettledShareOfStep = 0.02;
    private const double SettledDeviations = 3;

    /// <summary>The standard deviation of a reading, at the level where that is least.</summary>
    public double NoiseWatts { get; init; }

    /// <summary>The part of the lag after half of the step has shown. Only an average has one, not a delay.</summary>
    public double TailSeconds { get; init; }

    /// <summary>The most that the readings moved within the length of a phase, whenever that was.</summary>
    public double SwingWatts { get; init; }

    /// <param name="phases">Off and on in turn, starting with off: at least three, each with readings.</param>
    public static StepResponse Of(IReadOnlyList<StepPhase> phases)
    {
        var levels = phases.Select(phase => phase.LateWatts().Median()).ToList();
        var edges = Enumerable.Range(1, phases.Count - 1).ToList();
        var rises = edges.Select(edge => (levels[edge] - levels[edge - 1]) * (phases[edge].IsOn ? 1 : -1)).ToList();
        var rise = Estimate.OfMean(rises)!.Value;
        var noiseWatts = phases.Select(phase => phase.LateWatts().PopulationStandardDeviation()).Median();
        var isVisible = rise.Low > 0 && rises.Min() > noiseWatts;
        var idleWatts = levels.Where((_, phase) => !phases[phase].IsOn).Average();
        var windowSeconds = phases[1].Readings.Average(reading => reading.EndSeconds - reading.StartSeconds);
        return new StepResponse(idleWatts, rise.Value, isVisible, isVisible ? LagTo(SettledShareOfStep) : null)
        {
            NoiseWatts = phases.GroupBy(phase => phase.IsOn)
                .Min(level => level.Select(phase => phase.LateWatts().PopulationStandardDeviation()).Median()),
            SwingWatts = Swing(phases),
            TailSeconds = isVisible ? Math.Max(0, LagTo(SettledShareOfStep) - LagTo(0.5) - windowSeconds) : 0,
        };

        // The second longest: a supply may fall more slowly than it rises, and one odd reading must not count.
        double LagTo(double share) => edges
            .Select(edge => Lag(phases[edge].Readings, levels[edge - 1], levels[edge], noiseWatts, share))
            .OrderDescending()
            .ElementAt(1);
    }

    // A late step falls into some half of a phase, and shows in full between the halves before and after that one.
    private static double Swing(IReadOnlyList<StepPhase> phases)
    {
        List<double> halves =
        [
            .. phases.SelectMany(phase => phase.Readings.Chunk((phase.Readings.Count + 1) / 2))
                .Select(half => half.Average(reading => reading.Watts)),
        ];
        return halves.Zip(halves.Skip(2), (before, after) => Math.Abs(after - before)).Max();
    }

    private static double Lag(
        IReadOnlyList<StepReading> readings, double fromWatts, double toWatts, double noiseWatts, double share)
    {
        var settledShare = Math.Max(share, SettledDeviations * noiseWatts / Math.Abs(toWatts - fromWatts));

        // The readings are behind for as long as their excess adds up, so that one noisy reading does not end the lag.
        var (behind, excess, mostExcess) = (0, 0.0, 0.0);
        foreach (var (index, reading) in readings.Index())
        {
            excess += OldShare(reading) - Math.Min(settledShare, 0.5);
            (behind, mostExcess) = excess > mostExcess ? (index + 1, excess) : (behind, mostExcess);
        }

        if (behind == 0)
        {
            return 0;
        }

        // A reading that is part old and part new tells where in its window the step showed.
        var last = readings[behind - 1];
        var shownAt = double.Lerp(last.StartSeconds, last.EndSeconds, Math.Min(1, OldShare(last)));
        return Math.Max(0, behind < readings.Count ? Math.Min(shownAt, readings[behind].StartSeconds) : shownAt);

        double OldShare(StepReading reading) => (toWatts - reading.Watts) / (toWatts - fromWatts);
    }
}
