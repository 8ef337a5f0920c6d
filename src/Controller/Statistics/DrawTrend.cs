using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Controller.Statistics;

/// <summary>A quick fit of the draw to what was sent, whatever the amplifiers' law, and what its residuals tell.</summary>
internal sealed class DrawTrend
{
    private readonly double[] fitted;
    private readonly double[] residuals;

    /// <param name="observations">In the order of their measurement, each with a transmit power and a draw.</param>
    public DrawTrend(IReadOnlyList<Observation> observations)
    {
        var highestWatts = observations.Max(seen => seen.TransmitWatts!.Value);
        var basis = Matrix<double>.Build.DenseOfRowArrays(observations.Select(Terms));
        var draws = Vector<double>.Build.DenseOfEnumerable(observations.Select(seen => seen.DrawWatts!.Value));
        fitted = [.. basis * Solve(basis, draws)];
        residuals = [.. draws.Zip(fitted, (draw, fit) => draw - fit)];

        double[] Terms(Observation seen)
        {
            var share = seen.TransmitWatts!.Value / highestWatts;
            var amplitudes = seen.ChainWatts?.Sum(watts => Math.Sqrt(watts / highestWatts)) ?? 0;
            return [1, Math.Sqrt(share), share, seen.Antennas, amplitudes];
        }
    }

    /// <summary>From the least fitted draw to the greatest.</summary>
    public double SpanWatts => fitted.Max() - fitted.Min();

    /// <summary>A draw as a function of the transmit power alone: a parabola in the amplitude.</summary>
    public static Func<double, double> ByPower(IReadOnlyList<Observation> observations, Func<Observation, double> drawWatts)
    {
        var highestWatts = observations.Max(seen => seen.TransmitWatts!.Value);
        var basis = Matrix<double>.Build.Dense(
            observations.Count, 3, (row, power) => Math.Pow(Amplitude(observations[row].TransmitWatts!.Value), power));
        double[] terms = [.. Solve(basis, Vector<double>.Build.DenseOfEnumerable(observations.Select(drawWatts)))];
        return transmitWatts => Polynomial.Evaluate(Amplitude(transmitWatts), terms);

        double Amplitude(double watts) => Math.Sqrt(Math.Min(1, watts / highestWatts));
    }

    /// <summary>The last quarter's residuals less the first quarter's.</summary>
    public double DriftWatts()
    {
        var quarter = Math.Max(1, residuals.Length / 4);
        return residuals.TakeLast(quarter).Average() - residuals.Take(quarter).Average();
    }

    /// <summary>The share of a reading that follows the power of the point before it, as a late meter's does.</summary>
    public Estimate CarryOver()
    {
        var mean = fitted.Average();
        var pairs = fitted.Zip(residuals.Skip(1), (before, residual) => (Before: before - mean, Residual: residual)).ToList();
        var squares = pairs.Sum(pair => pair.Before * pair.Before);
        if (!(squares > 1e-18 * mean * mean))
        {
            return new Estimate(0);
        }

        // The fit itself is flattened by what is carried over, so the slope is c / (1 − c).
        var slope = pairs.Sum(pair => pair.Before * pair.Residual) / squares;
        var scatter = Math.Sqrt(pairs.Sum(pair => Math.Pow(pair.Before * (pair.Residual - (slope * pair.Before)), 2)));
        return Estimate.Around(slope, scatter / squares, pairs.Count - 1).Map(odds => odds / (1 + Math.Abs(odds)));
    }

    // The pseudo-inverse copes with terms that the data never vary.
    private static Vector<double> Solve(Matrix<double> basis, Vector<double> draws) =>
        basis.TransposeThisAndMultiply(basis).PseudoInverse() * basis.TransposeThisAndMultiply(draws);
}
