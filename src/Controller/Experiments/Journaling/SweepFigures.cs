using System.Text.Json.Serialization;

namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>What a sweep tells of a run, and of a point. What was not measured is null.</summary>
internal abstract record SweepFigures
{
    public long Cycles { get; init; }

    public long FallbackCycles { get; init; }

    /// <summary>Cycles that sent nothing: failed, muted, infeasible or out of time.</summary>
    public long SilentCycles { get; init; }

    public string? Reason { get; init; }

    public double? TransmitPowerWatts { get; init; }

    public double? PredictedPowerWatts { get; init; }

    public double? MeasuredPowerWatts { get; init; }

    public double? MeasuredRateBitsPerSecond { get; init; }

    public double? PredictedGeeBitsPerJoule { get; init; }

    public double? MeasuredGeeBitsPerJoule { get; init; }

    public double? FloorsMet { get; init; }

    /// <summary>The cycles that the measured GEE rests on, and the predictions beside it. Null in an older sweep.</summary>
    [JsonPropertyOrder(2)]
    public long? MeasuredCycles { get; init; }

    /// <summary>Those of the silent cycles that a device or a program let down.</summary>
    [JsonPropertyOrder(2)]
    public long FailedCycles { get; init; }

    /// <inheritdoc cref="ExperimentResult.IsPowerNominal"/>
    [JsonPropertyOrder(2)]
    public bool IsPowerNominal { get; init; }
}
