using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Controller.Bench;

/// <summary>
/// Notices a meter that is slower than the profile allows for: its readings then follow the power of earlier cycles.
/// It regresses each step in the measured draw on this cycle's step in transmit power, and on those before it.
/// </summary>
internal sealed class LagDetector
{
    public const string Warning = "Warning: the readings lag the weights by more than the profile allows for, so each cycle's "
        + "measured draw is partly an earlier one's. Raise loop.settle_s; `noma calibrate power` measures the lag.";

    private const int Lags = 4;
    private const int FirstLook = 12;
    private const double LookGrowth = 1.25;

    /// <summary>Far past any level of significance, since the looks are many and the noise of differences is not white.</summary>
    private const double LeastFStatistic = 20;

    /// <summary>The share of the explained variance that the earlier cycles must account for.</summary>
    private const double LeastLaggedShare = 0.03;

    private readonly double[] steps = new double[Lags];
    private readonly double[,] products = new double[Lags, Lags];
    private readonly double[] withDraw = new double[Lags];
    private double drawSquares;
    private double lastLoad;
    private double? lastDrawWatts;
    private long samples;
    private double nextLook = FirstLook;

    /// <param name="load">Anything that the draw should follow at once, such as its prediction.</param>
    /// <returns>True once, when the lag is first certain.</returns>
    public bool Add(double load, double? drawWatts)
    {
        Array.Copy(steps, 0, steps, 1, Lags - 1);
        steps[0] = load - lastLoad;
        var drawStep = drawWatts - lastDrawWatts;
        (lastLoad, lastDrawWatts) = (load, drawWatts);
        if (drawStep is null)
        {
            return false;
        }

        Accumulate(drawStep.Value);
        if (++samples < nextLook)
        {
            return false;
        }

        var isLagging = IsLagging();
        nextLook = isLagging ? double.PositiveInfinity : samples * LookGrowth;
        return isLagging;
    }

    private void Accumulate(double drawStep)
    {
        drawSquares += drawStep * drawStep;
        for (var row = 0; row < Lags; row++)
        {
            withDraw[row] += steps[row] * drawStep;
            for (var column = 0; column < Lags; column++)
            {
                products[row, column] += steps[row] * steps[column];
            }
        }
    }

    private bool IsLagging()
    {
        if (!(products[0, 0] > 0))
        {
            return false;
        }

        // The pseudo-inverse copes with a power that alternates, whose steps are all alike. A draw that then falls as the
        // power rises is a lag too, so the prompt model may not have a negative slope.
        var correlations = Vector<double>.Build.Dense(withDraw);
        var explained = correlations * Matrix<double>.Build.DenseOfArray(products).PseudoInverse() * correlations;
        var lagged = explained - (Math.Pow(Math.Max(0, withDraw[0]), 2) / products[0, 0]);
        var residualVariance = Math.Max(0, drawSquares - explained) / (samples - Lags);
        return lagged > LeastLaggedShare * explained && lagged / (Lags - 1) > LeastFStatistic * residualVariance;
    }
}
