using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>One setting of the loop that an experiment measures.</summary>
internal sealed record Arm(LoopDesign Design, double BudgetWatts)
{
    /// <summary>The optimiser is told that power is free, so GEE-Max gives the best sum rate that keeps the floors.</summary>
    public bool SpendsBudget { get; init; }

    /// <summary>Null keeps the profile's number.</summary>
    public int? Antennas { get; init; }
}

/// <summary>Arms to measure, each once in every block.</summary>
internal sealed record Stage(IReadOnlyList<Arm> Arms, int Blocks)
{
    /// <summary>Each channel is scored by the sum rate that it allows at this power; null for no scores.</summary>
    public double? ScoreWatts { get; init; }

    /// <summary>A point is of use only with a rate as well as a draw.</summary>
    public bool NeedsRates { get; init; } = true;
}
