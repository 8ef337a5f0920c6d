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

    /// <summary>Each meter in the draw, in the order of <see cref="Traces"/>.</summary>
    public IReadOnlyList<MeterStep> Meters { get; init; } = [];

    [JsonIgnore]
    public bool IsFlat => Math.Abs(RiseWatts) < FlatShare * MutedWatts;

    /// <summary>A first guess at a point's time: settle, wait for a window to open, and wait for it to close.</summary>
    public double PointSeconds() => SettleSeconds + ReadingSeconds
        + Traces.Max(trace => trace.Readings.Average(reading => reading.EndSeconds - reading.StartSeconds));

    /// <summary>Why no wait makes the readings trustworthy; null when every meter is understood.</summary>
    public Doubt? Doubt() => Meters.FirstOrDefault(meter => meter.Reaction == Reaction.Unexplained) is { } meter
        ? new Doubt(DoubtKind.MeterLag, $"The lag of {meter.Name} is unknown: its readings move, but do not clearly follow the "
            + "steps to full power. If it is very late, raise loop.settle_s; if it measures something else, make it log_only.")
        : null;

    /// <summary>What a user should know about the meters.</summary>
    public IEnumerable<string> Caveats(TimeSpan profileSettle) => Meters
        .Where(meter => meter.LagSeconds > profileSettle.TotalSeconds)
        .Select(meter => $"{meter.Name} lags the weights by {Figures.Seconds(meter.LagSeconds)}, so each point settled for "
            + $"{Figures.Seconds(SettleSeconds)}. The profile's loop.settle_s is too short for this meter.");
}

internal enum Reaction
{
    /// <summary>It showed every step, after its lag.</summary>
    Follows,

    /// <summary>It barely moved, as on a supply that feeds no amplifier.</summary>
    Steady,

    /// <summary>It moved, but not with the steps.</summary>
    Unexplained,
}

/// <summary>What one meter showed of the steps.</summary>
/// <param name="LagSeconds">Null unless it follows.</param>
/// <param name="NoiseWatts">The standard deviation of its readings at a steady draw.</param>
internal sealed record MeterStep(string Name, Reaction Reaction, double? LagSeconds, double RiseWatts, double NoiseWatts);

internal sealed record StepTrace(string Meter, IReadOnlyList<StepReading> Readings);
