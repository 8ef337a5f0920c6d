using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;

namespace NomaTestbed.Controller.Reports.Plots;

/// <summary>Fits an OxyPlot axis to the values that it must show.</summary>
internal static class AxisBuilder
{
    private const double Padding = 0.04;
    private const double SlantDegrees = 35;
    private const int MostLabelLines = 6;
    private const int LongestPhrase = 40;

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
            var (labels, isSlanted) = Labels(names, lengthPixels);
            axis.MajorStep = 1;
            axis.Angle = isSlanted ? -SlantDegrees : 0;
            axis.LabelFormatter = value => labels.ElementAtOrDefault((int)Math.Round(value)) ?? " ";
        }

        return axis;
    }

    /// <summary>The height that the labels of an x axis take beyond one line.</summary>
    public static double ExtraHeight(PlotAxis x, double lengthPixels) => Labels(x.Categories ?? [""], lengthPixels) switch
    {
        (var labels, true) => labels.Max(PlotText.Width) * Math.Sin(double.DegreesToRadians(SlantDegrees)),
        (var labels, false) => labels.Max(label => label.Count('\n')) * PlotText.FontSize,
    };

    // Names are broken into lines where their words fit side by side, and else set at a slant. Only a phrase stays whole.
    private static (List<string> Labels, bool IsSlanted) Labels(IReadOnlyList<string> names, double lengthPixels)
    {
        var room = (lengthPixels / names.Count) - 2;
        var isPhrases = names.All(name => name.Contains(' ') && name.Length <= LongestPhrase);
        var brief = (isPhrases ? [.. names] : PlotText.Shortened(names)).ConvertAll(PlotText.Printable);
        var wrapped = names.Select(name => PlotText.Lines(name, room)).ToList();
        return wrapped.TrueForAll(
            lines => lines.Count <= MostLabelLines && lines.TrueForAll(line => PlotText.Width(line) <= room))
            ? (wrapped.ConvertAll(lines => string.Join('\n', lines)), false)
            : (brief, brief.Exists(name => PlotText.Width(name) > room));
    }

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
