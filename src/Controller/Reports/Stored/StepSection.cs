using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Reports.Tables;
using NomaTestbed.Controller.Vocabulary;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>How the meters followed a step from idle to full power.</summary>
internal static class StepSection
{
    public static void Write(HtmlPage page, StepResult step, bool simulated)
    {
        var names = PlotText.Shortened([.. step.Traces.Select(trace => trace.Meter)]);
        var readings = step.Traces.Zip(names, (trace, name) => new PlotSeries(
            name, trace.Readings.Select(reading => new PlotPoint(reading.StartSeconds, reading.Watts)), SeriesKind.Scatter));
        var x = new PlotAxis("Start of the reading, after the step", "s") { Column = "time_s" };
        var plot = new Plot("A step from RF off to full power", x, new PlotAxis("Draw", "W"))
        {
            Simulated = simulated,
            Series = [.. readings],
            References = [ReferenceLine.Vertical("Readings count from here", step.SettleSeconds)],
        };
        page.Heading("The meters").Figure("figures/step", plot, Caption(step));
        if (step.Meters.Count > 0)
        {
            page.Table(ReportTable.Of(
                "tables/meters",
                "This is what each meter showed of the step. A steady one barely moved, and an unexplained one moved, "
                    + "but not with the step.",
                simulated,
                step.Meters,
                (new("meter", "Meter"), meter => meter.Name),
                (new("reaction", "Reaction"), meter => Spelling.Of(meter.Reaction)),
                (new("lag_s", "Lag", "s") { Decimals = 3 }, meter => meter.LagSeconds),
                (new("step_w", "Step", "W") { IsOnlyInCsv = true }, meter => meter.RiseWatts),
                (new("noise_w", "Noise", "W"), meter => meter.NoiseWatts)));
        }
    }

    private static string Caption(StepResult step) =>
        "Before the measurements, steps showed how late the meters are. " + step switch
        {
            _ when step.Doubt() is not null => "Not every meter followed them.",
            { IsVisible: true } => $"The slowest lagged by {step.LagSeconds * 1000:0} ms, so readings counted from "
                + $"{Seconds(step.SettleSeconds)} after each change.",
            _ => $"No meter could tell full power from the idle {Watts(step.MutedWatts)}.",
        };
}
