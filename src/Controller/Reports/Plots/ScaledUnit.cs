using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Reports.Plots;

/// <summary>A unit with the prefix that suits a plot's values, such as Mbit/J.</summary>
internal sealed record ScaledUnit(string? Name, double Factor)
{
    public static ScaledUnit For(string? unit, IEnumerable<double> values)
    {
        var (prefix, factor) = Figures.PrefixFor(values.Where(double.IsFinite).DefaultIfEmpty().Max());
        return Figures.TakesPrefix(unit) ? new ScaledUnit(prefix + unit, factor) : new ScaledUnit(unit, 1);
    }

    public PlotAxis Axis(string label) => new(label, Name);

    public PlotPoint Point(double x, Estimate? y) => PlotPoint.At(x, y?.Map(value => value / Factor));

    public PlotPoint Point(double x, double? y) => new(x, y / Factor);
}
