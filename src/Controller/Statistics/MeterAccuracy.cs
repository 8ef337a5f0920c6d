namespace NomaTestbed.Controller.Statistics;

/// <summary>The error of a reading at one arm, which may have either sign.</summary>
internal delegate double MeterError(int arm, double watts);

/// <summary>The errors that averaging does not shrink. A data sheet states ±(share of the reading + offset).</summary>
internal readonly record struct MeterAccuracy(double ShareOfReading, double OffsetWatts)
{
    /// <summary>What rounding may add to each arm's mean, at 95 %.</summary>
    public double RoundingWatts { get; init; }

    /// <summary>The share of a reading that still stems from the point before it.</summary>
    public double CarryOver { get; init; }

    /// <summary>How far the draw's level moved during the measurement.</summary>
    public double DriftWatts { get; init; }

    /// <summary>The shapes that the error can take, each at its limit.</summary>
    public IEnumerable<MeterError> Errors(IReadOnlyList<Observation> observations)
    {
        var own = this;
        if (own.ShareOfReading > 0)
        {
            yield return (_, watts) => own.ShareOfReading * watts;

            // A gain error cancels from every ratio, but a gain that changes across the range does not.
            var highestWatts = observations.Max(seen => seen.DrawWatts) ?? 1;
            yield return (_, watts) => own.ShareOfReading * watts * ((2 * watts / highestWatts) - 1);
        }

        if (own.OffsetWatts + own.DriftWatts > 0)
        {
            yield return (_, _) => double.Hypot(own.OffsetWatts, own.DriftWatts / 2);
        }

        if (own.CarryOver > 0)
        {
            var meanWatts = observations.Average(seen => seen.DrawWatts) ?? 0;
            yield return (_, watts) => own.CarryOver * (watts - meanWatts);
        }

        foreach (var rounded in own.RoundingWatts > 0 ? observations.Select(seen => seen.Arm).Distinct() : [])
        {
            yield return (arm, _) => arm == rounded ? own.RoundingWatts : 0;
        }
    }
}
