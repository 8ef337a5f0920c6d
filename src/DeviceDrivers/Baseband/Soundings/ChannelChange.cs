using System.Numerics;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband.Soundings;

/// <summary>
/// How the users' channels differ between two estimates. Fading changes each path on its own. A slip delays a chain, and lost
/// coherence turns one, alike for every user. What all chains share harms no beam, and does not count.
/// </summary>
internal sealed class ChannelChange
{
    /// <summary>An RMS phase error of 10° fills a null to −15 dB.</summary>
    public const double Tolerance = 0.03;

    // A cause is named only if it leaves this little of the change.
    private const double MostUnexplained = 0.05;

    private readonly DelayFinder delays;
    private readonly (ChannelEstimate Before, ChannelEstimate After)[] pairs;
    private readonly Lag[] lags;
    private Lag[][]? chainLags;

    public ChannelChange(DelayFinder delays, IEnumerable<ChannelEstimate> before, IEnumerable<ChannelEstimate> after)
    {
        this.delays = delays;
        pairs = [.. before.Zip(after)];
        lags = [.. pairs.Select(pair => delays.Between(pair.Before.Gains, pair.After.Gains))];
        Shares = [.. lags.Select((lag, user) => Unexplained(user, lag.Overlap.Magnitude))];
    }

    /// <summary>For each user, the share of its power that has changed, beyond noise.</summary>
    public double[] Shares { get; }

    public double Degrees => double.RadiansToDegrees(Math.Asin(Math.Sqrt(Shares.Average())));

    private Lag[][] ChainLags => chainLags ??=
    [
        .. pairs.Select(pair =>
            Enumerable.Range(0, pair.After.Chains).Select(chain => delays.Between(pair.Before[chain], pair.After[chain]))
                .ToArray()),
    ];

    /// <summary>How much later a user's echoes lie in the second estimate; null if they have changed too much to tell.</summary>
    public (double Samples, double Deviation)? ShiftOf(int user) => Shares[user] < Tolerance
        ? (lags[user].Samples, delays.DeviationAt(pairs[user].After.Energy / NoiseOf(user)))
        : null;

    /// <returns>A chain that has moved in time against the others, and by how many samples; null if none has.</returns>
    public (int Chain, double Samples)? FindSlip()
    {
        if (Shares.Average() <= Tolerance || !IsExplainedBy(user => ChainLags[user].Sum(lag => lag.Overlap.Magnitude)))
        {
            return null;
        }

        // The user that hears the weakest chain best is the witness.
        var witness = Enumerable.Range(0, pairs.Length).MaxBy(LeastSnrOf);
        double[] samples = [.. ChainLags[witness].Select(lag => lag.Samples)];
        var usual = samples.Order().ElementAt((samples.Length - 1) / 2);
        var (chain, furthest) = samples.Index().MaxBy(moved => Math.Abs(moved.Item - usual));
        var doubt = 4 * delays.DeviationAt(LeastSnrOf(witness) / 2);
        return Math.Abs(furthest - usual) > 0.5 + doubt ? (chain, furthest - usual) : null;
    }

    /// <summary>Whether the change stands clear of the noise, and one new phase for each chain explains it.</summary>
    public bool IsTurnOfChains()
    {
        Complex[]? turns = null;
        return IsExplainedBy(user =>
        {
            turns ??= Turns();
            return ChainLags[user].Zip(turns, (lag, turn) => lag.Overlap * turn.Conjugate()).Aggregate(Complex.Add).Magnitude;
        });
    }

    private static double NoiseShareOf((ChannelEstimate Before, ChannelEstimate After) pair) =>
        (pair.Before.ErrorBound / pair.Before.Energy) + (pair.After.ErrorBound / pair.After.Energy);

    private Complex[] Turns()
    {
        var chains = Enumerable.Range(0, ChainLags[0].Length).ToArray();
        var reference = chains.MaxBy(chain => ChainLags.Sum(user => user[chain].Overlap.Magnitude));
        return
        [
            .. from chain in chains
               let sum =
                   ChainLags.Select(user => user[chain].Overlap * user[reference].Overlap.Conjugate()).Aggregate(Complex.Add)
               select Complex.FromPolarCoordinates(1, sum.Phase),
        ];
    }

    private bool IsExplainedBy(Func<int, double> overlapOf) =>
        Shares.Average() > Math.Min(Tolerance, 5 * pairs.Average(NoiseShareOf))
        && Enumerable.Range(0, pairs.Length).Sum(user => Unexplained(user, overlapOf(user))) < MostUnexplained * Shares.Sum();

    private double NoiseOf(int user) => pairs[user].Before.TermVariance + pairs[user].After.TermVariance;

    private double LeastSnrOf(int user) => ChainLags[user].Min(lag => lag.Overlap.Magnitude) / NoiseOf(user);

    private double Unexplained(int user, double overlap)
    {
        var (before, after) = pairs[user];
        return Math.Clamp(1 - (overlap * overlap / (before.Energy * after.Energy)) - NoiseShareOf(pairs[user]), 0, 1);
    }
}
