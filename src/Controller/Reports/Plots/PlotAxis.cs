namespace NomaTestbed.Controller.Reports.Plots;

/// <param name="Unit">Null for a count or a pure number.</param>
internal sealed record PlotAxis(string Label, string? Unit = null)
{
    /// <summary>Values at or below zero are left out of a logarithmic axis.</summary>
    public bool Logarithmic { get; init; }

    /// <summary>Ticks fall on whole numbers only.</summary>
    public bool WholeNumbers { get; init; }

    /// <summary>Names for the positions 0, 1, 2, … in place of numbers.</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    /// <summary>Null fits the data.</summary>
    public double? Minimum { get; init; }

    public double? Maximum { get; init; }

    /// <summary>Its name in the figure's CSV. By default the label and the unit, such as <c>gee_mbit_per_joule</c>.</summary>
    public string Column
    {
        get => field ?? PlotText.Key(Label, Unit);
        init;
    }

    public object ValueAt(double position) => Categories is null ? position : Categories[(int)Math.Round(position)];

    public bool CanShow(double value) => double.IsFinite(value) && (value > 0 || !Logarithmic);
}
