using System.Text;
using OxyPlot;
using OxyPlot.Series;

namespace NomaTestbed.Controller.Reports.Plots;

/// <summary>Lays out a <see cref="Plot"/>: its title, its panels, and one legend for them all.</summary>
internal static class PlotRenderer
{
    // At the width of a journal's column, or of its page for several panels, the text is then about 7 points high.
    private const double NarrowWidth = 500;
    private const double WideWidth = 1000;
    private const double PanelHeight = 280;
    private const double Margin = 10;
    private const double LineHeight = 19;
    private const double SymbolWidth = 36;
    private const double SymbolGap = 5;
    private const double EntryGap = 12;
    private static readonly OxyColor SimulatedColour = OxyColor.FromRgb(160, 70, 0);

    public static string ToSvg(Plot plot)
    {
        // Each series is read several times.
        plot = plot with { Series = [.. plot.Series.Select(series => series with { Points = [.. series.Points] })] };
        var titles = plot.Panels();
        var width = titles.Count > 1 ? WideWidth : NarrowWidth;
        var across = titles.Count == 4 ? 4 : Math.Min(titles.Count, 3);
        var panelWidth = width / across;
        var panelHeight = PanelHeight + AxisBuilder.ExtraHeight(plot.X, PlotPanel.AxisLength(panelWidth));
        var panels = titles.ConvertAll(title => PlotPanel.Build(plot, title, panelWidth));
        var legend = LegendRows(panels, width - (2 * Margin));
        var top = Margin + (LineHeight * ((plot.Title.Length > 0 ? 1 : 0) + (plot.Simulated ? 1 : 0)));
        var legendTop = top + (panelHeight * Math.Ceiling((double)panels.Count / across));
        var height = Math.Ceiling(legendTop + (LineHeight * legend.Count) + (Margin / 2));

        using var svg = new MemoryStream();

        // Inkscape and librsvg, which take figures into LaTeX, ignore SVG's baseline attribute, hence the workaround.
        using (var canvas = new SvgRenderContext(svg, width, height, false, new RoomyTextMeasurer(), OxyColors.White, true))
        {
            DrawTitle(canvas, plot, width);
            foreach (var (index, panel) in panels.Cast<IPlotModel>().Index())
            {
                panel.Update(updateData: true);
                panel.Render(canvas,
                    new(panelWidth * (index % across), top + (panelHeight * (index / across)), panelWidth, panelHeight));
            }

            foreach (var (row, entries) in legend.Index())
            {
                DrawLegendRow(canvas, entries, width, legendTop + (LineHeight * row));
            }

            canvas.Complete();
            canvas.Flush();
        }

        return WithViewBox(Encoding.UTF8.GetString(svg.ToArray()), width, height);
    }

    private static void DrawTitle(SvgRenderContext canvas, Plot plot, double width)
    {
        var top = Margin;
        if (plot.Title.Length > 0)
        {
            DrawCentred(PlotText.Fitted(plot.Title, 0.9 * width), OxyColors.Black, PlotText.FontSize + 1);
            top += LineHeight;
        }

        if (plot.Simulated)
        {
            DrawCentred("SIMULATED", SimulatedColour, PlotText.FontSize - 2);
        }

        void DrawCentred(string text, OxyColor colour, double size) =>
            DrawText(canvas, new(width / 2, top), text, colour, size, FontWeights.Bold, HorizontalAlignment.Center);
    }

    private static void DrawText(
        SvgRenderContext canvas, ScreenPoint at, string text, OxyColor ink, double size, double weight,
            HorizontalAlignment side) =>
        canvas.DrawText(at, text, ink, PlotText.Font, size, weight, 0, side, VerticalAlignment.Top, null);

    private static List<List<Series>> LegendRows(List<PlotModel> panels, double width)
    {
        List<List<Series>> rows = [];
        var entries = panels.SelectMany(panel => panel.Series).Where(series => series.Title is not null)
            .DistinctBy(series => series.Title);
        foreach (var entry in entries.ToList())
        {
            entry.Title = PlotText.Fitted(entry.Title, width - SymbolWidth - SymbolGap - EntryGap);
            if (rows.Count == 0 || rows[^1].Sum(EntryWidth) + EntryWidth(entry) > width)
            {
                rows.Add([]);
            }

            rows[^1].Add(entry);
        }

        return rows;
    }

    private static double EntryWidth(Series entry) => SymbolWidth + SymbolGap + PlotText.Width(entry.Title) + EntryGap;

    private static void DrawLegendRow(SvgRenderContext canvas, List<Series> entries, double width, double top)
    {
        var left = (width - entries.Sum(EntryWidth) + EntryGap) / 2;
        foreach (var entry in entries)
        {
            entry.RenderLegend(canvas, new OxyRect(left, top, SymbolWidth, PlotText.FontSize + 2));
            var start = new ScreenPoint(left + SymbolWidth + SymbolGap, top);
            DrawText(canvas, start, entry.Title, OxyColors.Black, PlotText.FontSize, FontWeights.Normal,
                HorizontalAlignment.Left);
            left += EntryWidth(entry);
        }
    }

    // OxyPlot writes a fixed size only, and a page could not scale the figure without a view box.
    private static string WithViewBox(string document, double width, double height)
    {
        const string Opening = "<svg ";
        var attributes = document[(document.IndexOf(Opening, StringComparison.Ordinal) + Opening.Length)..];
        return $"{Opening}viewBox=\"0 0 {width} {height}\" {attributes}\n";
    }
}
