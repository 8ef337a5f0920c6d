using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Controller.Bench;

/// <summary>
/// Notices a meter that is slower than the profile allows for: its readings then follow the power of earlier cycles. It finds
/// the delay at which the steps in the load best match those in the readings, and tests that against a prompt meter.
/// </summary>
internal sealed class LagDetector
{
    /// <summary>The cycles that are remembered. A lag of up to half of them can be seen.</summary>
    private const int MostCycles = 8192;

    private const int FirstLook = 12;
    private const int LeastIndependentValues = 10;
    private const double LookGrowth = 1.25;

    /// <summary>Far past any level of significance, since the looks and the delays that are tried are many.</summary>
    private const double LeastFStatistic = 20;

    /// <summary>The share of the explained variance that the earlier cycles must account for.</summary>
    private const double LeastLaggedShare = 0.03;

    private static readonly int[] ShortDelays = [0, 1, 2, 3];

    private readonly List<double> loadSteps = [];
    private readonly List<double?> drawSteps = [];
    private double? lastLoad;
    private double? lastDrawWatts;
    private long samples;
    private double nextLook = FirstLook;

    /// <param name="load">Anything that the draw should follow at once, such as its prediction.</param>
    /// <returns>The lag in cycles, once, when it is first certain.</returns>
    public int? Add(double load, double? drawWatts)
    {
        if (loadSteps.Count == MostCycles)
        {
            loadSteps.RemoveRange(0, MostCycles / 4);
            drawSteps.RemoveRange(0, MostCycles / 4);
        }

        if (lastLoad is not null)
        {
            loadSteps.Add(load - lastLoad.Value);
            drawSteps.Add(drawWatts - lastDrawWatts);
        }

        (lastLoad, lastDrawWatts) = (load, drawWatts);
        if (drawSteps is not [.., not null] || ++samples < nextLook)
        {
            return null;
        }

        var delay = BestDelay();
        var isLagging = Explains(ShortDelays) || (delay >= ShortDelays[^1] && Explains([0, delay - 1, delay, delay + 1]));
        nextLook = isLagging ? double.PositiveInfinity : Math.Min(samples * LookGrowth, samples + MostCycles);
        return isLagging ? delay : null;
    }

    /// <summary>The correlation of each value with the one before it.</summary>
    private static double Persistence(double[] values) =>
        TensorPrimitives.Dot(values.AsSpan(1), values.AsSpan(..^1)) / (TensorPrimitives.SumOfSquares(values) + double.Epsilon);

    private int BestDelay()
    {
        double[] loads = [.. loadSteps];
        double[] draws = [.. drawSteps.Select(step => step ?? 0)];
        return Enumerable.Range(1, loads.Length / 2).MaxBy(delay =>
            TensorPrimitives.Dot(loads.AsSpan(..^delay), draws.AsSpan(delay))
            / (TensorPrimitives.Norm(loads.AsSpan(..^delay)) + double.Epsilon));
    }

    /// <summary>Whether the steps at these delays explain the readings far better than the first, 0, does alone.</summary>
    private bool Explains(int[] delays)
    {
        var cycles = Enumerable.Range(0, drawSteps.Count).Skip(delays[^1]).Where(cycle => drawSteps[cycle] is not null).ToArray();
        if (cycles.Length < 2 * delays.Length)
        {
            return false;
        }

        var loads = Matrix<double>.Build.Dense(cycles.Length, delays.Length, (row, at) => loadSteps[cycles[row] - delays[at]]);
        var draws = Vector<double>.Build.Dense(cycles.Length, row => drawSteps[cycles[row]]!.Value);
        var (products, correlations) = (loads.TransposeThisAndMultiply(loads), loads.TransposeThisAndMultiply(draws));

        // The pseudo-inverse copes with a power that alternates, whose steps are all alike. A draw that then falls as the
        // power rises is a lag too, so the prompt model may not have a negative slope.
        var explained = correlations * products.PseudoInverse() * correlations;
        var promptSlope = Math.Max(0, correlations[0]) / (products[0, 0] + double.Epsilon);
        var lagged = explained - (promptSlope * correlations[0]);
        var variance = Math.Max(0, (draws * draws) - explained) / (cycles.Length - delays.Length);

        // A slow drift can match a slow load by chance, since both have few independent values (Bartlett's correction).
        var unexplained = draws - (promptSlope * loads.Column(0));
        var persistence = Math.Max(0, Persistence(unexplained.ToArray()) * Persistence(loads.Column(1).ToArray()));
        var cyclesEach = (1 + persistence) / (1 - persistence);
        return cycles.Length > LeastIndependentValues * cyclesEach
            && lagged > LeastLaggedShare * explained
            && lagged / (delays.Length - 1) > LeastFStatistic * variance * cyclesEach;
    }
}
