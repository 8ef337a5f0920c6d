using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Sweeps;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Reports.Tables;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>A key that a sweep varied, with its values as numbers where they all are.</summary>
internal sealed class SweptKey
{
    private const double LogarithmicSpan = 15;

    private readonly SweepAxis axis;
    private readonly Dictionary<string, int> places;
    private readonly List<string> shortNames;
    private readonly double[]? numbers;
    private readonly bool isInDecibels;

    public SweptKey(SweepAxis axis, bool isNominal)
    {
        this.axis = axis;
        places = axis.Values.Index().ToDictionary(value => value.Item, value => value.Index);
        shortNames = PlotText.Shortened(axis.Values);
        isInDecibels = axis.Key.EndsWith("_db", StringComparison.Ordinal)
            || axis.Values.All(value => value.EndsWith("dB", StringComparison.OrdinalIgnoreCase));

        // Values may carry units, such as 100 mW, and the first kind of unit that reads them all gives their numbers.
        var units = isInDecibels ? [Unit.Decibels] : Enum.GetValues<Unit>().Except([Unit.Decibels]);
        numbers = units.Select(NumbersIn).FirstOrDefault(found => found is not null);
        var isTransmitted = axis.Key is "link.power_budget_w" or "link.antenna_limit_w";
        Title = IsDesign ? "Design" : isNominal && isTransmitted ? $"{axis.Key}, nominal" : axis.Key;
    }

    public string Title { get; }

    public int Count => axis.Values.Count;

    public bool IsNumeric => numbers is not null;

    public bool IsDesign => axis.Key == SweepAxis.DesignKey;

    public TableColumn Column => new(ColumnKey, Title, isInDecibels ? "dB" : null) { IsExact = true };

    public PlotAxis Axis => numbers is null
        ? new PlotAxis(Title) { Categories = axis.Values, Column = ColumnKey }
        : new PlotAxis(Title, Column.Unit)
        {
            Logarithmic = !isInDecibels && numbers.Min() > 0 && numbers.Max() > LogarithmicSpan * numbers.Min(),
            WholeNumbers = numbers.All(double.IsInteger),
            Column = ColumnKey,
        };

    private string ColumnKey => isInDecibels && !axis.Key.EndsWith("_db", StringComparison.Ordinal) ? $"{axis.Key}_db" : axis.Key;

    /// <summary>Which of the key's values the point has.</summary>
    public int PlaceOf(SweepPoint point) => places[point.Values[axis.Key]];

    public double PositionOf(SweepPoint point) => numbers?[PlaceOf(point)] ?? PlaceOf(point);

    public object CellOf(SweepPoint point) => numbers is null ? point.Values[axis.Key] : numbers[PlaceOf(point)];

    /// <summary>Short enough for a legend or a panel's title.</summary>
    public string LabelOf(SweepPoint point) =>
        IsDesign ? shortNames[PlaceOf(point)] : $"{axis.Key.Split('.')[^1]} = {shortNames[PlaceOf(point)]}";

    private double[]? NumbersIn(Unit unit)
    {
        try
        {
            return [.. axis.Values.Select(value => Quantity.Parse(value, unit))];
        }
        catch (FormatException)
        {
            return null;
        }
    }
}
