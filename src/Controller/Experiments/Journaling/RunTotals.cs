namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>What a sweep keeps of one run.</summary>
internal sealed record RunTotals : SweepFigures
{
    public IReadOnlyList<Batch> Batches { get; init; } = [];
}

/// <summary>Sums over neighbouring cycles. Those share their fading, and whole batches hardly do.</summary>
internal sealed record Batch(double RateBitsPerSecond, double DrawWatts);
