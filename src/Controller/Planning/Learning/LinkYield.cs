namespace NomaTestbed.Controller.Planning.Learning;

/// <summary>
/// The share of its curve that the link has lately delivered. It chooses its schemes before it knows the SINRs, so it backs
/// off, and loses packets, by as much as they scatter. This corrects only the prediction. A design that made up for it would
/// ask for more power and more streams, which scatter more and deliver less.
/// </summary>
/// <param name="Promised">The recent cycles' rates by the array's own curve.</param>
/// <param name="Delivered">Their goodput.</param>
internal readonly record struct LinkYield(double Promised, double Delivered)
{
    private const double Retention = 1 - (1.0 / 64);

    /// <summary>The curve counts as this many cycles, so that one lost frame at the start does not decide.</summary>
    private const double FirstCycles = 4;

    public double Share => Promised > 0 ? Delivered / Promised : 1;

    public LinkYield After(double promised, double delivered)
    {
        var before = Promised > 0 ? this : new LinkYield(FirstCycles * promised, FirstCycles * promised);
        return new((before.Promised * Retention) + promised, (before.Delivered * Retention) + delivered);
    }
}
