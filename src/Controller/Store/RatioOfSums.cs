namespace NomaTestbed.Controller.Store;

/// <summary>One sum over another, of the pairs in which both numbers are known.</summary>
internal sealed class RatioOfSums
{
    private double numerator;
    private double denominator;

    public long Count { get; private set; }

    public double? Value => denominator > 0 ? numerator / denominator : null;

    public void Add(double? above, double? below = 1)
    {
        if (above is not null && below is not null)
        {
            numerator += above.Value;
            denominator += below.Value;
            Count++;
        }
    }

    /// <summary>For the share of cases in which something held.</summary>
    public void Add(bool? holds) => Add(holds is null ? null : holds.Value ? 1 : 0);
}
