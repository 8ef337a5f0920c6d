using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Planning;

/// <summary>Joins the optimiser's plans to the arrays'.</summary>
internal static class SignalPlans
{
    /// <param name="solution">One that has weights.</param>
    /// <param name="antennas">The array's. Those past the solution's are off.</param>
    public static SignalPlan Of(Solution solution, int antennas)
    {
        var (own, common, users) = (solution.Weights!, solution.CommonWeights, solution.Cancels.Count);
        var streams = common is null ? users : users + 1;
        var weights = Matrix<Complex>.Build.Dense(own.RowCount / users * streams, antennas);
        for (var row = 0; row < weights.RowCount; row++)
        {
            var (subband, stream) = Math.DivRem(row, streams);
            var (source, sourceRow) = stream < users ? (own, (subband * users) + stream) : (common!, subband);
            for (var antenna = 0; antenna < own.ColumnCount; antenna++)
            {
                weights.At(row, antenna, source.At(sourceRow, antenna));
            }
        }

        bool[] isOn = [.. solution.AntennasOn, .. new bool[antennas - own.ColumnCount]];
        return new SignalPlan(weights, solution.Cancels, solution.StreamSinr, isOn) { CommonShares = SharesOf(solution) };
    }

    /// <summary>The same answer with its plan changed, and the figures of that.</summary>
    public static Solution Changed(Solution solution, Problem problem, Func<StreamPlan, StreamPlan> change)
    {
        var changed = Evaluator.Evaluate(problem, change(StreamPlan.Of(solution)));
        (changed.Status, changed.DecodingOrder) = (solution.Status, solution.DecodingOrder);
        return changed;
    }

    private static double[]? SharesOf(Solution solution) => solution.CommonRateBitsPerSecond is { } rates
        ? [.. rates.Select(rate => rates.Sum() > 0 ? rate / rates.Sum() : 1.0 / rates.Count)]
        : null;
}
