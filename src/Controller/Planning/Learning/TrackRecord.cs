namespace NomaTestbed.Controller.Planning.Learning;

/// <summary>How well a fit has foretold each cycle before it saw it, and whether the bench has changed under it.</summary>
internal sealed class TrackRecord(int users)
{
    /// <summary>In nats², about 0.1 dB: a user's scatter starts from one misfit of this size.</summary>
    public const double FirstScatter = 5e-4;

    private const int Memory = 32;

    // Page's test, in standard deviations. One freak cycle counts for so little that it takes three to find a change.
    private const double Allowance = 1;
    private const double MostSurprise = 4;
    private const double Threshold = 8;

    private double[] scatter = [.. Enumerable.Repeat(FirstScatter, users)];
    private int seen = 1;
    private (double Sum, int Cycles) above;
    private (double Sum, int Cycles) below;

    /// <summary>Minus the log-likelihood of the recent measurements, but for a constant.</summary>
    public double Misfit => scatter.Sum(variance => Math.Log(variance + (FirstScatter / Memory))) * seen / 2;

    public TrackRecord Copy() => new(users) { scatter = scatter, seen = seen };

    /// <param name="cycle">The misfits of one new cycle.</param>
    /// <param name="usualScatter">Each user's variance about the fit.</param>
    /// <returns>How many cycles ago the bench changed; null if it has not.</returns>
    public int? Add(NormalEquations cycle, double[] usualScatter)
    {
        var deviation = Math.Sqrt(usualScatter.Zip(cycle.Count, (variance, count) => count * variance).Sum() + FirstScatter);
        var surprise = Math.Clamp(cycle.Misfit / deviation, -MostSurprise, MostSurprise);
        (above, below) = (Next(above, surprise), Next(below, -surprise));
        seen = Math.Min(seen + 1, Memory);
        scatter = [.. scatter.Select((old, user) => old + (cycle.Count[user] * (cycle.SquaredMisfit[user] - old) / seen))];
        var (sum, cycles) = above.Sum > below.Sum ? above : below;
        if (sum < Threshold)
        {
            return null;
        }

        above = below = default;
        return cycles;
    }

    private static (double Sum, int Cycles) Next((double Sum, int Cycles) run, double surprise) =>
        run.Sum + surprise > Allowance ? (run.Sum + surprise - Allowance, run.Cycles + 1) : default;
}
