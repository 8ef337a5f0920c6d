using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Reports.Plots;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>How the meters followed a step from idle to full power.</summary>
internal static class StepPlot
{
    public static Plot Of(StepResult step, bool simulated) =>
        new("A step to full power", new PlotAxis("From the step until a reading's window opens", "s"), new PlotAxis("Draw", "W"))
        {
            Simulated = simulated,
            Series =
            [
                .. step.Traces.Select(trace => new PlotSeries(
                    $"Measured by {trace.Meter}",
                    trace.Readings.Select(reading => new PlotPoint(reading.StartSeconds, reading.Watts)),
                    SeriesKind.Scatter)),
            ],
            References = [ReferenceLine.Vertical("Readings count from here", step.SettleSeconds)],
        };

    public static string Caption(StepResult step) => step.IsVisible
        ? $"The draw rose by {Watts(step.RiseWatts)} from {Watts(step.MutedWatts)}, with a lag of {step.LagSeconds * 1000:0} ms."
        : $"No meter could tell full power from the idle {Watts(step.MutedWatts)}.";
}
