namespace NomaTestbed.Controller.Statistics;

/// <summary>Something that was computed from observations, and again from each variation of them.</summary>
/// <param name="Whole">From all observations.</param>
/// <param name="LeftOut">With each run of blocks left out.</param>
/// <param name="Misread">With each error that the meter's stated accuracy allows, both ways.</param>
internal sealed record Resampled<T>(T Whole, IReadOnlyList<T> LeftOut, IReadOnlyList<(T Up, T Down)> Misread)
{
    private readonly double quantile = LeftOut.Count > 1 ? Estimate.StudentQuantile(LeftOut.Count - 1) : double.NaN;

    /// <summary>With what wanders too slowly for the runs of blocks to show it, at its 95 % limit both ways.</summary>
    public IReadOnlyList<(T Up, T Down)> Wandered { get; init; } = [];

    /// <summary>Foresees the intervals of an experiment this many times as long.</summary>
    public double Lengthening { get; init; } = 1;

    public Resampled<TNext> Select<TNext>(Func<T, TNext> next) =>
        new(next(Whole), [.. LeftOut.Select(next)], [.. Misread.Select(error => (next(error.Up), next(error.Down)))])
        {
            Wandered = [.. Wandered.Select(error => (next(error.Up), next(error.Down)))],
        };

    /// <summary>The scatter's interval and the meter's limits, added in quadrature.</summary>
    public Estimate EstimateOf(Func<T, double> figure)
    {
        var value = figure(Whole);
        var scatterSquares = Math.Pow(quantile * StandardError(figure), 2) + Wandered.Sum(SquaredShift);
        var halfWidth = Math.Sqrt((scatterSquares / Lengthening) + Misread.Sum(SquaredShift));
        return double.IsFinite(halfWidth) ? new Estimate(value, value - halfWidth, value + halfWidth) : new Estimate(value);

        double SquaredShift((T Up, T Down) error) =>
            Math.Max(Math.Pow(figure(error.Up) - value, 2), Math.Pow(figure(error.Down) - value, 2));
    }

    public double StandardError(Func<T, double> figure)
    {
        var values = LeftOut.Select(figure).ToList();
        var mean = values.Sum() / values.Count;
        return Math.Sqrt(values.Sum(value => Math.Pow(value - mean, 2)) * (values.Count - 1) / values.Count);
    }
}
