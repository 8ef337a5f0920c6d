using NomaTestbed.Controller.Store;

namespace NomaTestbed.Controller.Reports.Runs;

/// <summary>A figure as it was measured and as it was predicted, always over the same cycles.</summary>
/// <param name="Cycles">How many those are.</param>
internal sealed record Comparison(double? Measured, double? Predicted, long Cycles)
{
    /// <summary>By what share of the prediction the measurement is higher.</summary>
    public double? Surprise => Predicted > 0 ? (Measured / Predicted) - 1 : null;

    public static Comparison OfGee(RunSummary summary) =>
        Of(summary, summary.MeasuredGeeBitsPerJoule, summary.PredictedGeeBitsPerJoule, summary.CyclesWithGee);

    public static Comparison OfDraw(RunSummary summary) =>
        Of(summary, summary.MeasuredDrawWatts, summary.PredictedDrawWatts, summary.CyclesWithDraw);

    // At the channel's pace no cycle has a reading of its own. The readings then stand for all cycles, if none is missing.
    private static Comparison Of(RunSummary summary, double? measured, double? predicted, long credited) =>
        credited > 0 ? new(measured, predicted, credited)
        : measured is not null && summary.Energy.NullReadings == 0 ? new(measured, predicted, summary.Cycles)
        : new(null, predicted, 0);
}
