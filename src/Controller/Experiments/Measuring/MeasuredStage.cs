using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Experiments.Measuring;

/// <param name="Points">In the order of their measurement.</param>
internal sealed record MeasuredStage(Stage Stage, IReadOnlyList<PointEntry> Points)
{
    // The loop's margin jumps at each missed floor and then decays, so it takes this many cycles to forget where it was.
    private const double MarginMemoryCycles = 600;

    // Within that time its mean lies this share of itself from a long run's, at 95 %.
    private const double MarginWander = 0.5;

    public IReadOnlyList<Observation> Observations { get; } = [.. Points.Select(point => point.Observation)];

    /// <inheritdoc cref="ArmMeans.Of" path="/summary"/>
    public Resampled<ArmMeans[]> Means(IReadOnlyList<int> arms, MeterAccuracy accuracy)
    {
        var marginError = Stage.SharesMargin ? MarginWander * Math.Sqrt(Math.Min(1, MarginMemoryCycles / Points.Count)) : 0;
        return ArmMeans.Of(Observations, arms, arm => Stage.Arms[arm].Yardstick, accuracy, marginError);
    }
}
