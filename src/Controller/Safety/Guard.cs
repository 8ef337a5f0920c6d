using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Safety;

internal readonly record struct PowerLimits(double TotalWatts, double? AntennaWatts);

/// <param name="Asked">What to hand to the array.</param>
/// <param name="Sent">What the array will make of that.</param>
internal sealed record ApprovedWeights(Matrix<Complex> Asked, Matrix<Complex> Sent);

/// <summary>The check that stands before everything that is sent. Pure, and independent of the optimiser.</summary>
internal static class Guard
{
    /// <summary>A design that is further over a limit than this is wrong, not rounded.</summary>
    private const double LargestRounding = 1.01;

    /// <summary>An array's own rounding may be coarse, but one that doubles the power is not to be trusted.</summary>
    private const double LargestQuantisation = 2;

    private const double PilotRounding = 1 + 1e-9;

    private static readonly double[] BackOffs = [1e-12, 1e-6, 1e-3, 0.01, 0.02, 0.04, 0.08, 0.16, 0.32];

    /// <summary>The weights, scaled back if rounding takes them past a limit.</summary>
    /// <exception cref="RfOffException">They must not be sent.</exception>
    public static ApprovedWeights Approve(
        Matrix<Complex> weights, PowerLimits limits, Func<Matrix<Complex>, Matrix<Complex>> asSent)
    {
        Load(AntennaWatts(weights), limits, LargestRounding, "the weights");
        foreach (var backOff in BackOffs)
        {
            var sent = asSent(weights);
            var load = Load(AntennaWatts(sent), limits, LargestQuantisation, "the weights as the array would send them");
            if (load <= 1)
            {
                return new ApprovedWeights(weights, sent);
            }

            weights *= Math.Sqrt((1 - backOff) / load);
        }

        throw new RfOffException("the guard refused the weights: the array's rounding keeps them above the limits.");
    }

    /// <summary>Checks all of a plan but its power.</summary>
    /// <exception cref="RfOffException">It must not be sent.</exception>
    public static void ApproveForm(SignalPlan plan, ArrayLayout layout)
    {
        var drivesDeadChain = AntennaWatts(plan.Weights).Zip(plan.AntennasOn).Any(chain => chain is ( > 0, false));
        if ((drivesDeadChain ? "it has weights on a chain that it switches off" : layout.WhyNotCarried(plan)) is { } fault)
        {
            throw new RfOffException($"the guard refused the plan: {fault}.");
        }
    }

    /// <exception cref="RfOffException">They must not be sent.</exception>
    public static void ApprovePilots(IReadOnlyList<double> antennaWatts, PowerLimits limits) =>
        Load(antennaWatts, limits, PilotRounding, "the pilots");

    public static double[] AntennaWatts(Matrix<Complex> weights)
    {
        var watts = new double[weights.ColumnCount];
        for (var antenna = 0; antenna < watts.Length; antenna++)
        {
            for (var beam = 0; beam < weights.RowCount; beam++)
            {
                watts[antenna] += weights.At(beam, antenna).MagnitudeSquared();
            }
        }

        return watts;
    }

    /// <summary>The largest ratio of a power to its limit.</summary>
    private static double Load(IReadOnlyList<double> antennaWatts, PowerLimits limits, double mostLoad, string what)
    {
        var (totalWatts, peakWatts) = (antennaWatts.Sum(), antennaWatts.Max());
        var (totalLoad, peakLoad) = (totalWatts / limits.TotalWatts, (peakWatts / limits.AntennaWatts) ?? 0);

        // Written so that a NaN, which fails every comparison, is refused.
        if (totalLoad <= mostLoad && peakLoad <= mostLoad)
        {
            return Math.Max(totalLoad, peakLoad);
        }

        var fault = totalWatts switch
        {
            _ when !double.IsFinite(totalWatts) => "they are not finite numbers",
            _ when totalLoad > mostLoad => $"{totalWatts:g4} W in all is above the limit of {limits.TotalWatts:g4} W",
            _ => $"{peakWatts:g4} W on one antenna is above the limit of {limits.AntennaWatts:g4} W",
        };
        throw new RfOffException($"the guard refused {what}: {fault}.");
    }
}
