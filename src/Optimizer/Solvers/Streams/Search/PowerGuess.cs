using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Search;

/// <summary>The total power that would suit some equal links that do not hear each other.</summary>
internal readonly struct PowerGuess(Downlink link, int links, double snrPerWatt) : ICurve
{
    // With no losses and no floors, efficiency only rises as power falls. At this SNR it is within 1e-7 of its limit.
    private const double LeastUsefulSnr = 1e-7;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Watts()
    {
        var mostWatts = link.MostWatts;
        if (link.Aim != Aim.Efficiency)
        {
            return Math.Min(mostWatts, link.Aim == Aim.LeastPower ? LeastUsefulSnr / snrPerWatt : double.MaxValue);
        }

        var floorSnr = Evaluator.SinrOf(link.FloorNats.AsSpan(0, link.Users).Total() / links) / link.InverseGap;
        var leastWatts = Math.Min(Math.Max(LeastUsefulSnr, floorSnr) * links / snrPerWatt, mostWatts);
        return Math.Exp(Peak.Find(this, Math.Log(leastWatts), Math.Log(mostWatts), samples: 8, tolerance: 0.2));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double At(double x)
    {
        var watts = Math.Exp(x);
        var snr = snrPerWatt * watts / links;
        var sinr = snr / (1 + (link.Problem.Distortion[link.Order[0]] * snr));
        return Math.Min(Evaluator.Nats(sinr * link.InverseGap), link.TopNats) / link.Problem.PowerModel.TotalWatts(
            watts, link.Problem.Antennas);
    }
}
