using NomaTestbed.Controller.Experiments.Reproduction;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Reports.Tables;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Optimizer.Designs;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Reports.Reproduction;

/// <summary>
/// Every design beside the dirty-paper bound, in a figure and a table for each of the <see cref="Comparisons"/>.
/// </summary>
internal sealed class DesignFigures(ReproductionData data)
{
    // There are more curves than colours, so time sharing, which lies far below the bound, shares its black.
    private static readonly Dictionary<Design, int> Looks = new()
    {
        [Design.Gee] = 0,
        [Design.Best] = 1,
        [Design.ZfGee] = 2,
        [Design.Sdma] = 4,
        [Design.Oma] = 10,
    };

    public void AddTo(HtmlPage page)
    {
        var (bench, fewest) = (Comparisons.Bench, Comparisons.ByUsers.DrawsOf(data.Draws));
        page.Heading("Every design against the bound").Paragraph(
            $"None of this is in the paper. Unless a caption says otherwise, {bench.Users} users share {bench.Antennas} "
            + "antennas, one watt gives the nearest a mean SNR of 20 dB, and each must get an SINR of 0 dB. A draw on which a "
            + "design finds no beams for those floors counts as 0. The figures show the designs that aim for the most bits per "
            + "joule, and the tables show them all. No scheme can beat the dirty-paper bound, which leaves out the floors.");
        Add(
            page, "snr", "SNR", Comparisons.BySnr, new("Mean SNR of the nearest user at 1 W", "dB") { Column = "snr_db" },
            "One chain carries no more than one stream could, so gee falls behind as the SNR rises.");
        Add(
            page, "correlation", "correlation", Comparisons.ByCorrelation,
            new("Correlation between the users' channels") { Column = "user_correlation" },
            "The correlation is the share of each user's fading that all have in common. Beams cannot part like users.");
        Add(
            page, "users-per-antenna", "users per antenna", Comparisons.ByUsers,
            new("Users per antenna") { Column = "users_per_antenna" },
            $"Users are spread evenly from 1 to 10 m. Each point has at least {fewest} draws.");
        Add(
            page, "doppler", "Doppler", Comparisons.ByDoppler, new("Doppler", "Hz") { Column = "doppler_hz" },
            $"The estimate is {1000 * Setting.CsiAgeSeconds} ms old, and each plan is judged on the channel as it then is. The "
            + "paper's designs take the estimate as it stands, and the others allow for its age. The bound knows the true "
            + $"channel. The floors are the paper's {Studies.Paper.MinSinr}.");
    }

    private void Add(HtmlPage page, string name, string title, Study study, PlotAxis x, string caption)
    {
        var spareLooks = new Queue<int>(Enumerable.Range(5, DesignCatalog.All.Count));
        List<PlotSeries> series =
        [
            Curve(study, Contender.Bound) with { Style = SeriesStyle.Black, Kind = SeriesKind.Line },
            .. from entry in DesignCatalog.All.Reverse()
               where entry.Aim == Aim.Efficiency
               let look = Looks.TryGetValue(entry.Design, out var kept) ? kept : spareLooks.Dequeue()
               select Curve(study, Contender.Of(entry.Design)) with { Style = look },
        ];
        var figure = new Figure($"designs-against-{name}", $"Bits per joule against {title}", x, Variable.Gee, series, caption);
        page.Figure(figure.Name, figure.Plot, figure.Caption);
        page.Table(ReportTable.Of(
            $"share-of-bound-against-{name}",
            $"Each design's mean GEE as a share of the bound's, against {title}.",
            simulated: true,
            study.Values,
            [
                (new TableColumn(x.Column, x.Label, x.Unit) { IsExact = true }, value => value),
                .. DesignCatalog.All.Select(entry => ShareColumn(study, entry)),
            ]));
    }

    private (TableColumn, Func<double, object?>) ShareColumn(Study study, DesignEntry entry) => (
        new TableColumn($"{entry.Name.Replace('-', '_')}_share", entry.Name, TableColumn.Percent) { Decimals = 0 },
        value => Mean(study.At(value), Contender.Of(entry.Design)).Value / Mean(study.At(value), Contender.Bound).Value);

    private PlotSeries Curve(Study study, Contender contender) =>
        new(contender.Name, [.. study.Values.Select(value => PlotPoint.At(value, Mean(study.At(value), contender)))]);

    private Estimate Mean(Setting setting, Contender contender) => data.Mean(setting, contender, Comparisons.MegabitsPerJoule);
}
