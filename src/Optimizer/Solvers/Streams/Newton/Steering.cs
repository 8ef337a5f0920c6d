using System.Numerics;
using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Newton;

/// <summary>
/// Renews the few directions that each beam of a large problem may move in. The chief one is the Lagrangian's slope, bent
/// away from users and antennas by their prices: for linear beams, that leads straight to the dual uplink's MMSE receiver.
/// </summary>
internal sealed class Steering(Downlink link, Decodings acts, Subspaces spaces)
{
    private readonly Prices prices = new(link, acts);
    private readonly Whitener whitener = new(link);
    private readonly double[] userPrices = new double[Problem.MaxUsers];
    private readonly double[] dimensionPrices = new double[Problem.MaxAntennas];
    private readonly Complex[] beam = new Complex[Problem.MaxAntennas];
    private readonly Complex[] lastMove = new Complex[Problem.MaxAntennas];

    /// <summary>The beams stay as they are, in new coordinates. The multipliers are as for <see cref="Prices.Load"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Renew(
        Signals signals, int subband, ReadOnlySpan<double> shared, ReadOnlySpan<double> local, ReadOnlySpan<Complex> lastStep)
    {
        prices.Load(signals, subband, shared, local);
        var chainPrices = shared[(acts.Count + 1)..];
        LoadWhitener(subband, chainPrices);
        for (var stream = 0; stream < acts.Streams; stream++)
        {
            var size = spaces.Size(stream);
            var current = beam.AsSpan(0, link.Dimension);
            var move = lastMove.AsSpan(0, link.Dimension);
            spaces.Leave(subband, stream, signals.Beam(subband, stream), current);
            spaces.Leave(subband, stream, lastStep.Slice(spaces.Start(stream), size), move);
            current.CopyTo(spaces.Direction(subband, stream, 0));
            if (size > 1)
            {
                Slope(signals, subband, stream, chainPrices, spaces.Direction(subband, stream, 1));
            }

            var next = 2;
            if (next < size && (link.Chains > 0 || acts.Shape.KeepsPowerOrder))
            {
                move.CopyTo(spaces.Direction(subband, stream, next++));
            }

            for (var user = 0; user < link.Users && next < size; user++)
            {
                if ((acts.Decoders[stream] >> user & 1) == 1)
                {
                    var direction = spaces.Direction(subband, stream, next++);
                    Orthonormal.Conjugate(link.Gain(subband, user), direction);
                    whitener.Bend(direction);
                }
            }
        }

        if (acts.Shape.KeepsPowerOrder)
        {
            AddCommonMove(subband);
        }

        for (var stream = 0; stream < acts.Streams; stream++)
        {
            spaces.Settle(subband, stream, signals.Beam(subband, stream));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LoadWhitener(int subband, ReadOnlySpan<double> chainPrices)
    {
        var sentPrice = Sums.Total(prices.Sent.AsSpan(0, acts.Streams)) / acts.Streams;
        for (var d = 0; d < link.Dimension; d++)
        {
            dimensionPrices[d] = sentPrice + (link.Chains > 0 ? chainPrices[d] : 0);
        }

        for (var user = 0; user < link.Users; user++)
        {
            userPrices[user] = 0;
            for (var stream = 0; stream < link.Users; stream++)
            {
                userPrices[user] = Math.Max(userPrices[user], prices.Heard[(stream * link.Users) + user]);
            }
        }

        whitener.Load(subband, dimensionPrices);
        whitener.Price(userPrices);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Slope(Signals signals, int subband, int stream, ReadOnlySpan<double> chainPrices, Span<Complex> slope)
    {
        for (var d = 0; d < slope.Length; d++)
        {
            slope[d] = beam[d] * (prices.Sent[stream] + (link.Chains > 0 ? chainPrices[d] : 0));
        }

        var amplitudes = signals.Amplitudes(subband);
        for (var (user, index) = (0, stream * link.Users); user < link.Users; user++, index++)
        {
            ComplexMath.AddMatched(slope, amplitudes[index] * prices.Heard[index], link.Gain(subband, user));
        }

        whitener.Bend(slope);
    }

    // Under the power order the beams are nearly parallel and must turn together, along the sum of their slopes.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddCommonMove(int subband)
    {
        var sum = lastMove.AsSpan(0, link.Dimension);
        sum.Clear();
        var loudest = spaces.Direction(subband, link.Order[link.Users - 1], 0);
        for (var stream = 0; stream < acts.Streams; stream++)
        {
            var overlap = ComplexMath.Inner(spaces.Direction(subband, stream, 0), loudest);
            ComplexMath.AddScaled(sum, overlap, spaces.Direction(subband, stream, 1));
        }

        for (var stream = 0; stream < acts.Streams; stream++)
        {
            sum.CopyTo(spaces.Direction(subband, stream, 2));
        }
    }
}
