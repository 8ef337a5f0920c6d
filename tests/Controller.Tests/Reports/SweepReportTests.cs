using System.Text;
using System.Xml.Linq;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Sweeps;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Stored;

namespace NomaTestbed.Controller.Tests.Reports;

public sealed class SweepReportTests
{
    [Fact]
    public void The_longest_key_runs_along_x_the_designs_are_curves_and_the_other_key_makes_panels()
    {
        var files =
            Files(isNominal: true, "link.min_sinr=0dB,6dB", "link.power_budget_w=100mW,0.5,1,2", "loop.design=gee,srm,zf");

        var rows = files["figures/gee.csv"].TrimEnd().Split('\n').Select(line => line.Split(',')).ToList();
        Assert.Equal(["series", "link.power_budget_w", "measured_gee_mbit_per_joule", "low_95", "high_95", "panel", "simulated"],
            rows[0]);
        Assert.Equal(["gee", "0.1", "1", "", "", "min_sinr = 0dB", "true"], rows[1]);
        Assert.Equal(["zf", "2", "24", "", "", "min_sinr = 6dB", "true"], rows[^1]);
        var texts = Texts(files["figures/gee.svg"]);
        Assert.Single(texts, "srm");
        Assert.Equal(2, texts.Count(text => text == "link.power_budget_w, nominal"));
        Assert.StartsWith("link.min_sinr_db,link.power_budget_w,loop.design,nominal_transmit_power_w,",
            files["tables/points.csv"]);
        Assert.StartsWith("0,0.1,gee,", files["tables/points.csv"].Split('\n')[1]);
    }

    [Fact]
    public void Long_values_are_short_in_a_figure_and_whole_in_its_data()
    {
        const string Folder = "/home/someone/measurements/2031-campaign/channel-sounder/";
        var files = Files(isNominal: false, $"simulator.trace={Folder}hall.npy,{Folder}office.npy", "loop.design=gee,srm");

        Assert.Contains("…hall.npy", Texts(files["figures/gee.svg"]));
        Assert.Contains($"\nsrm,{Folder}office.npy,4,", files["figures/gee.csv"]);
    }

    [Fact]
    public void A_point_with_few_measured_cycles_is_off_its_curve_and_has_no_ratio()
    {
        var files = Files(isNominal: false, "link.power_budget_w=1,2,3", "loop.design=gee,srm");

        Assert.Contains("\nsrm,3,,", files["figures/gee.csv"]);
        Assert.Contains("\nMeasured in too few cycles,3,6,", files["figures/gee.csv"]);
        Assert.Contains("\n2,srm,1.5,1.25,1.75,true\n3,srm,,,,true\n", files["tables/ratios.csv"]);
    }

    private static List<string> Texts(string svg) =>
        [.. XDocument.Parse(svg).Descendants().Where(node => node.Name.LocalName == "text").Select(node => node.Value)];

    // Point n measures n + 1 Mbit/J, and the sixth lost its meter.
    private static Dictionary<string, string> Files(bool isNominal, params string[] axes)
    {
        var plan = new SweepPlan([.. axes.Select(SweepAxis.Parse)], Cycles: 1, Repeats: 1, Seed: 1);
        var points = Enumerable.Range(0, plan.Runs()).Select(point => new SweepPoint
        {
            Values = new(plan.Axes.Zip(plan.ValuesAt(point), (axis, value) => KeyValuePair.Create(axis.Key, value))),
            MeasuredGeeBitsPerJoule = 1e6 * (point + 1),
            Cycles = 60,
            MeasuredCycles = point == 5 ? 6 : 60,
            GeeRatio = point == 5 ? null : 1.5,
            GeeRatioInterval = point == 5 ? null : [1.25, 1.75],
        });
        var page = new HtmlPage("", "");
        SweepSection.Write(page, new SweepResult { Simulated = true, Axes = plan.Axes, Points = [.. points] }, isNominal);
        return page.Attachments.ToDictionary(file => file.Name, file => Encoding.UTF8.GetString(file.Bytes));
    }
}
