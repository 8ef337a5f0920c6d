using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Tables;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Reports.Runs;

/// <summary>The signal plans of a run, and what each user got.</summary>
internal static class PlanSection
{
    public static void Write(HtmlPage page, RunSeries series, RunPlots plots)
    {
        if (series.Plans.Count > 0)
        {
            page.Heading("The signal plan and the users").Paragraph(Introduction(series)).Table(Forms(series))
                .Table(Users(series));
            plots.WritePlans(page);
        }
    }

    private static string Introduction(RunSeries series)
    {
        var (header, ages) = (series.Header, series.Whole.Summary.CsiAgeSeconds);
        var designs = string.Join(" and ", series.Designs.Select(design => $"`{design}`"));
        var band = header.Subbands == 1 ? "" : $", on {header.Subbands} subbands";
        var age = ages.Quantile(0.5) is { } median
            ? $" The CSI's median age when its beams went on the air was {Seconds(median)}, and the 99th percentile was "
                + $"{Seconds(ages.Quantile(0.99))}."
            : "";
        return $"The design was {designs}, with {header.Antennas} antennas and {header.Users} users{band}.{age}";
    }

    private static ReportTable Forms(RunSeries series) => ReportTable.Of(
        "tables/plans",
        "These forms of plan went on the air. Within a group in brackets, each user cancels the streams of those after it.",
        series.Header.IsSimulated,
        series.Plans.Select(form => (Kind: form.Key, Totals: form.Value, Gee: Comparison.OfGee(form.Value.Summary)))
            .OrderByDescending(form => form.Totals.Summary.Cycles),
        (new("plan", "Plan"), form => PlanOutline.NameOf(form.Kind)),
        (new("cycles", "Cycles"), form => form.Totals.Summary.Cycles),
        (new("share", "Share", TableColumn.Percent), form => (double)form.Totals.Summary.Cycles / series.Whole.AntennasOn.Count),
        (new("commonest_groups", "Commonest groups"), form => form.Totals.CommonestGroups),
        (new("common_power_share", "Power in the common stream", TableColumn.Percent) { IsOptional = true },
            form => form.Totals.CommonPowerShare.Maximum > 0 ? form.Totals.CommonPowerShare.Mean : null),
        (new("antennas_on", "Mean antennas on") { Decimals = 1 }, form => form.Totals.AntennasOn.Mean),
        (new("predicted_gee_bit_per_joule", "Predicted GEE", "bit/J"), form => form.Gee.Predicted),
        (new("measured_gee_bit_per_joule", "Measured GEE", "bit/J") { IsOptional = true }, form => form.Gee.Measured));

    private static ReportTable Users(RunSeries series) => ReportTable.Of(
        "tables/users",
        "This is what each user measured. The floor is the last cycle's, and a cycle that sent nothing counts as a missed floor.",
        series.Header.IsSimulated,
        series.Whole.Summary.Users.Zip(series.Whole.SinrDecibels, (totals, sinr) => (Totals: totals, Sinr: sinr)).Index(),
        (new("user", "User"), user => user.Index),
        (Decibels("floor_db", "Floor"), user => 10 * Math.Log10(series.Whole.Goal!.MinSinr[user.Index])),
        (new("floor_met", "Floor met", TableColumn.Percent), user => user.Item.Totals.FloorMetShare),
        (Decibels("mean_sinr_db", "Mean SINR"), user => user.Item.Sinr.Mean),
        (Decibels("lowest_sinr_db", "Lowest SINR"), user => user.Item.Sinr.Minimum),
        (new("goodput_bps", "Goodput", "bit/s") { IsOptional = true }, user => user.Item.Totals.GoodputBitsPerSecond),
        (new("packet_errors", "Packet errors", TableColumn.Percent) { IsOptional = true },
            user => user.Item.Totals.PacketErrorShare));

    private static TableColumn Decibels(string key, string title) => new(key, title, "dB") { Decimals = 1 };
}
