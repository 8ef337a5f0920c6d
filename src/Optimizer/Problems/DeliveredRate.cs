namespace NomaTestbed.Optimizer.Problems;

/// <summary>
/// What a coded link makes of a stream: bandwidth × payload share × the mean over subbands of min(top, log₂(1 + SINR / gap)).
/// </summary>
/// <param name="Gap">How many times more SINR the link needs than Shannon's formula does; 1 or more.</param>
/// <param name="PayloadShare">The share of the bandwidth and time that pilots, guards and headers leave.</param>
/// <param name="TopBitsPerSymbol">What the highest modulation and code rate carry.</param>
public sealed record DeliveredRate(double Gap, double PayloadShare, double TopBitsPerSymbol)
{
    internal double TopNats => TopBitsPerSymbol * Math.Log(2);

    /// <summary>For each hertz at this SINR.</summary>
    internal double Nats(double sinr) => PayloadShare * Math.Min(Evaluator.Nats(sinr / Gap), TopNats);
}
