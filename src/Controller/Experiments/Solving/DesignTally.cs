using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Solving;

/// <summary>What one result adds to its design's tally. It outlives the outcome's solution.</summary>
internal readonly record struct ResultScore(
    string Design, string Status, double BitsPerJoule, double BitsPerSecond, double? BoundBitsPerJoule, TimeSpan SolveTime)
{
    /// <summary>A result that may not be sent delivers nothing.</summary>
    public static ResultScore Of(SolveOutcome outcome)
    {
        var answer = outcome.Solution.Status is SolveStatus.Solved or SolveStatus.Fallback ? outcome.Solution : new Solution();
        return new(
            outcome.Design,
            outcome.Status,
            answer.GeeBitsPerJoule,
            answer.SumRateBitsPerSecond,
            outcome.BoundBitsPerJoule,
            outcome.SolveTime);
    }
}

/// <summary>
/// One design's means over all the problems, with or without an answer, so that designs compare on the same ones.
/// </summary>
internal sealed class DesignTally(string design)
{
    private readonly SortedDictionary<string, long> statusCounts = new(StringComparer.Ordinal);
    private double bitsPerJoule;
    private double bitsPerSecond;
    private double? boundBitsPerJoule = 0;
    private TimeSpan solveTime;

    public string Design => design;

    public long Count { get; private set; }

    /// <summary>How many results had each status.</summary>
    public IReadOnlyDictionary<string, long> StatusCounts => statusCounts;

    public double MeanBitsPerJoule => bitsPerJoule / Count;

    public double MeanBitsPerSecond => bitsPerSecond / Count;

    public double? MeanBoundBitsPerJoule => boundBitsPerJoule / Count;

    public TimeSpan MeanSolveTime => solveTime / Count;

    public void Add(ResultScore score)
    {
        Count++;
        statusCounts[score.Status] = statusCounts.GetValueOrDefault(score.Status) + 1;
        bitsPerJoule += score.BitsPerJoule;
        bitsPerSecond += score.BitsPerSecond;
        boundBitsPerJoule += score.BoundBitsPerJoule;
        solveTime += score.SolveTime;
    }
}
