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
}
