using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Search;

/// <summary>
/// Each subband has local optima of its own, so no one start finds the best of them all. At fixed prices for rates and power
/// the subbands are separate problems, and this keeps each one's best beams from several climbs of one shape.
/// </summary>
internal sealed class Mosaic(Downlink link, Decodings acts, Subspaces spaces)
{
    // Below this share of the objective, another climb is not worth its time.
    private const double LeastPromise = 1e-3;

    private readonly double[] worths = new double[Problem.MaxSubbands];
    private double[] prices = [];
    private double bestWhole;
    private double bestPieces;

    public Champion Pieces { get; } = new(link);

    /// <summary>Whether the pieces together look better than any one climb that gave some.</summary>
    public bool IsPromising => Pieces.Exists && bestPieces > bestWhole + LeastPromise;

    /// <summary>Offers the end of a climb. The first of a shape sets the prices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Offer(Signals signals, ReadOnlySpan<double> sharedPrices)
    {
        if (!Pieces.Exists || Pieces.Shape != acts.Shape)
        {
            Pieces.Crown(acts.Shape, 0);
            Buffers.Reserve(ref prices, sharedPrices.Length);
            sharedPrices.CopyTo(prices);
            worths.AsSpan(0, link.Subbands).Fill(double.NegativeInfinity);
            bestWhole = double.NegativeInfinity;
        }

        var whole = 0.0;
        for (var subband = 0; subband < link.Subbands; subband++)
        {
            var worth = Worth(signals, subband);
            for (var stream = 0; stream < acts.Streams && worth > worths[subband]; stream++)
            {
                spaces.Leave(subband, stream, signals.Beam(subband, stream), Pieces.Beam(subband, stream));
            }

            (whole, worths[subband]) = (whole + worth, Math.Max(worths[subband], worth));
        }

        (bestWhole, bestPieces) = (Math.Max(bestWhole, whole), Sums.Total(worths.AsSpan(0, link.Subbands)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Worth(Signals signals, int subband)
    {
        var worth = -prices[acts.Count] * Sums.Total(signals.BeamWatts(subband));
        for (var act = 0; act < acts.Count; act++)
        {
            worth += prices[act] * signals.Rates(subband)[act].Nats / link.Subbands;
        }

        for (var stream = 0; stream < acts.Streams; stream++)
        {
            for (var chain = 0; chain < link.Chains; chain++)
            {
                worth -= prices[acts.Count + 1 + chain] * ComplexMath.Power(signals.Radiated(subband, stream)[chain]);
            }
        }

        return worth;
    }
}
