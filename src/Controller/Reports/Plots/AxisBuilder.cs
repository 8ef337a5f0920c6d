using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;

namespace NomaTestbed.Controller.Reports.Plots;

/// <summary>Fits an OxyPlot axis to the values that it must show.</summary>
internal static class AxisBuilder
{
    private const double Padding = 0.04;
    private const double SlantDegrees = 35;

    public static Axis Build(PlotAxis wanted, AxisPosition position, IEnumerable<double> values, double lengthPixels)
    {
        var (low, high) = Range(wanted, [.. values.Where(wanted.CanShow)]);
        Axis axis = wanted.Logarithmic
            ? new RoundLogarithmicAxis(position == AxisPosition.Bottom ? lengthPixels / 140 : 3) : new LinearAxis();
        axis.Position = position;
        axis.Title = PlotText.Fitted(wanted.Unit is null ? wanted.Label : $"{wanted.Label} ({wanted.Unit})", lengthPixels + 40);
        axis.Minimum = low;
        axis.Maximum = high;
        axis.AxisTitleDistance = position == AxisPosition.Bottom ? 8 : 14;
        axis.IntervalLength = position == AxisPosition.Bottom ? 60 : 36;
        axis.TickStyle = TickStyle.Inside;
        axis.MajorTickSize = 5;
        axis.MinorTickSize = wanted.Logarithmic ? 3 : 0;
        axis.AxisTickToLabelDistance = 6;
        axis.MajorGridlineStyle = LineStyle.Solid;
        axis.MajorGridlineColor = OxyColor.FromRgb(230, 230, 230);
        axis.LabelFormatter = value => Label(wanted.Logarithmic || Math.Abs(value) > (high - low) * 1e-9 ? value : 0);
        if (wanted.WholeNumbers)
        {
            axis.MinimumMajorStep = 1;
        }

        if (wanted.Categories is { } names)
        {
            var labels = PlotText.Shortened(names);
            axis.MajorStep = 1;
            axis.Angle = IsSlanted(labels, lengthPixels) ? -SlantDegrees : 0;
            axis.LabelFormatter = value => PlotText.Printable(labels.ElementAtOrDefault((int)Math.Round(value)) ?? " ");
        }

        return axis;
    }

    /// <summary>The height that the labels of an x axis take beyond one line, as when long names are set at a slant.</summary>
    public static double ExtraHeight(PlotAxis x, double lengthPixels) =>
        x.Categories is { } names && PlotText.Shortened(names) is var labels && IsSlanted(labels, lengthPixels)
            ? labels.Max(PlotText.Width) * Math.Sin(double.DegreesToRadians(SlantDegrees))
            : 0;

    private static bool IsSlanted(List<string> labels, double lengthPixels) =>
        labels.Exists(label => PlotText.Width(label) + 4 > lengthPixels / labels.Count);

    private static string Label(double value)
    {
        var format = value == 0 || Math.Abs(value) is >= 0.999e-4 and < 1e6 ? "0.########" : "0.#####e0";
        return value.ToString(format, CultureInfo.InvariantCulture);
    }

    private static (double Low, double High) Range(PlotAxis axis, List<double> values)
    {
        if (axis.Categories is { } names)
        {
            return (-0.5, Math.Max(names.Count, 1) - 0.5);
        }

        values.AddRange(new[] { axis.Minimum, axis.Maximum }.OfType<double>().Where(axis.CanShow));
        var scaled = values.DefaultIfEmpty(1).Select(value => axis.Logarithmic ? Math.Log10(value) : value).ToList();
        var (low, high) = (scaled.Min(), scaled.Max());
        var isFlat = high - low <= 1e-9 * Math.Abs(high);
        var margin = isFlat ? (high == 0 ? 1 : 0.1 * Math.Abs(high)) : Padding * (high - low);
        return (End(axis.Minimum, low - margin), End(axis.Maximum, high + margin));

        double End(double? given, double fitted) =>
            given is { } end && axis.CanShow(end) && !isFlat ? end : axis.Logarithmic ? Math.Pow(10, fitted) : fitted;
    }

    /// <summary>Labels 1, 2 and 5 where a span of few decades would leave too few powers of ten, and there is room.</summary>
    private sealed class RoundLogarithmicAxis(double mostDecades) : LogarithmicAxis
    {
        public override void GetTickValues(
            out IList<double> majorLabelValues,
            out IList<double> majorTickValues,
            out IList<double> minorTickValues)
        {
            base.GetTickValues(out majorLabelValues, out majorTickValues, out minorTickValues);
            if (Maximum / Minimum > 5 && Math.Log10(Maximum / Minimum) < Math.Min(3, mostDecades))
            {
                majorLabelValues = majorTickValues = Multiples([1, 2, 5]);
                minorTickValues = Multiples([3, 4, 6, 7, 8, 9]);
            }
        }

        private List<double> Multiples(int[] digits) =>
        [
            .. Enumerable.Range((int)Math.Floor(Math.Log10(Minimum)), 5)
                .SelectMany(decade => digits.Select(digit => digit * Math.Pow(10, decade)))
                .Where(tick => tick >= Minimum && tick <= Maximum),
        ];
    }
}
