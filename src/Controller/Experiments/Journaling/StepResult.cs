using System.Text.Json.Serialization;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>What the meters showed when the bench stepped between idle and full power.</summary>
/// <param name="MutedWatts">The draw with RF off.</param>
/// <param name="RiseWatts">What full power adds to it.</param>
/// <param name="IsVisible">Some meter saw every step clearly.</param>
/// <param name="LagSeconds">How much older the slowest meter's readings are than it admits; null when no step was seen.</param>
/// <param name="ReadingSeconds">The time from one reading of the slowest meter to its next.</param>
/// <param name="SettleSeconds">The wait that the experiment used: the profile's, or more if the lag demands it.</param>
/// <param name="Traces">Each meter's readings around the steps up.</param>
internal sealed record StepResult(
    double MutedWatts,
    double RiseWatts,
    bool IsVisible,
    double? LagSeconds,
    double ReadingSeconds,
    double SettleSeconds,
    IReadOnlyList<StepTrace> Traces)
{
    /// <summary>A rate grows by far more than this over a bench's range, so so small a rise cannot make GEE turn.</summary>
    public const double FlatShare = 0.05;

    [JsonIgnore]
    public bool IsFlat => Math.Abs(RiseWatts) < FlatShare * MutedWatts;

    /// <summary>A first guess at a point's time: settle, wait for a window to open, and wait for it to close.</summary>
    public double PointSeconds() => SettleSeconds + ReadingSeconds
        + Traces.Max(trace => trace.Readings.Average(reading => reading.EndSeconds - reading.StartSeconds));

    /// <summary>What a user should know about the meters.</summary>
    public IEnumerable<string> Caveats(TimeSpan profileSettle)
    {
        if (!IsVisible && !IsFlat)
        {
            yield return "The meters did not follow the steps to full power clearly, so their lag is unknown. They are noisy, "
                + "or seconds late: if they may be late, raise loop.settle_s.";
        }

        if (SettleSeconds > profileSettle.TotalSeconds)
        {
            yield return $"The meter lags the weights by {Figures.Seconds(LagSeconds)}, so each point settled for "
                + $"{Figures.Seconds(SettleSeconds)}. The profile's loop.settle_s is too short for this meter.";
        }
    }
}

internal sealed record StepTrace(string Meter, IReadOnlyList<StepReading> Readings);
