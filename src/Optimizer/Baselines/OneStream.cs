using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Baselines;

/// <summary>In one chain the strongest user decodes every stream, so together they carry no more than one stream to it.</summary>
internal readonly struct OneStream(Problem problem, double snrPerWatt) : ICurve
{
    private const double LeastUsefulSnr = 1e-9;

    // Covers what the search for the peak may leave.
    private const double Margin = 1.001;

    /// <summary>No chain of all users gets more bits per joule.</summary>
    public static double BoundBitsPerJoule(Problem problem)
    {
        // No subband is better than the best row of any.
        var channel = problem.Channel.ColumnMajor();
        var (rows, best) = (problem.Channel.RowCount, 0.0);
        for (var row = 0; row < rows; row++)
        {
            var gain = 0.0;
            for (var index = row; index < channel.Length; index += rows)
            {
                gain += ComplexMath.Power(channel[index]);
            }

            best = Math.Max(best, gain / (problem.NoiseWatts[row % problem.Users] * (problem.Delivery?.Gap ?? 1)));
        }

        var (curve, highest) = (new OneStream(problem, best), Math.Log(problem.PowerBudgetWatts));
        var lowest = Math.Min(highest, Math.Log(LeastUsefulSnr / best));
        return Margin * curve.At(Peak.Find(curve, lowest, highest, samples: 24, tolerance: 1e-2));
    }

    public double At(double x)
    {
        var watts = Math.Exp(x);
        var nats = (problem.Delivery?.PayloadShare ?? 1) * Evaluator.Nats(snrPerWatt * watts);
        return problem.BandwidthHertz * nats / Math.Log(2) / problem.LeastDrawWatts(watts);
    }
}
