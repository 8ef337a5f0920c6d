namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>What a sweep keeps of one run.</summary>
internal sealed record RunTotals : SweepFigures
{
    public IReadOnlyList<Batch> Batches { get; init; } = [];

    /// <summary>The loop found that a meter is later than the profile allows for.</summary>
    public bool IsLagging { get; init; }
}

/// <summary>Sums over neighbouring cycles. Those share their fading, and whole batches hardly do.</summary>
internal sealed record Batch(double RateBitsPerSecond, double DrawWatts)
{
    /// <summary>Its place in the run, by which it is paired. Null in an older sweep.</summary>
    public int? Number { get; init; }
}
