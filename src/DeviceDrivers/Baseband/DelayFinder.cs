using System.Numerics;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband;

/// <param name="Samples">How much later the second signal is than the first.</param>
/// <param name="Overlap">Σ second · conj(first), once that delay is taken out.</param>
internal readonly record struct Lag(double Samples, Complex Overlap);

/// <summary>Finds the delay between two sets of carriers, to a small fraction of a sample.</summary>
internal sealed class DelayFinder(Numerology grid)
{
    private const int NewtonSteps = 3;

    private readonly Fft inverse = new(grid.Size, isInverse: true);
    private readonly Complex32[] products = new Complex32[grid.Carriers];
    private readonly Complex32[] lags = new Complex32[grid.Size];

    /// <summary>The standard deviation of a delay, in samples.</summary>
    /// <param name="snr">The signal's energy over the noise variance of the difference between two carriers.</param>
    public double DeviationAt(double snr) => grid.SamplesPerChip / Math.Tau * Math.Sqrt(6 / snr);

    /// <summary>Both are [row, carrier], and all rows share the delay.</summary>
    public Lag Between(ReadOnlySpan<Complex32> first, ReadOnlySpan<Complex32> second)
    {
        Array.Clear(products);
        for (var row = 0; row < first.Length; row += products.Length)
        {
            for (var carrier = 0; carrier < products.Length; carrier++)
            {
                products[carrier] += second[row + carrier] * first[row + carrier].Conjugate();
            }
        }

        double samples = NearestSample();
        grid.Advance(products, samples);
        for (var step = 0; step < NewtonSteps; step++)
        {
            var further = NewtonStep();
            grid.Advance(products, further);
            samples += further;
        }

        return new Lag(samples, Kernels.Mean(products).ToDouble() * products.Length);
    }

    private int NearestSample()
    {
        var half = products.Length / 2;
        Array.Clear(lags);
        products.AsSpan(0, half).CopyTo(lags.AsSpan(lags.Length - half));
        products.AsSpan(half).CopyTo(lags.AsSpan(1));
        inverse.Transform(lags);
        var (best, bestPower) = (0, 0f);
        for (var lag = 0; lag < lags.Length; lag++)
        {
            var power = lags[lag].MagnitudeSquared;
            (best, bestPower) = power > bestPower ? (lag, power) : (best, bestPower);
        }

        return best < lags.Length / 2 ? best : best - lags.Length;
    }

    // Towards the peak of |Σ product · exp(j · bin · ω)|², from ω = 0.
    private double NewtonStep()
    {
        Complex32 sum = 0, first = 0, second = 0;
        for (var carrier = 0; carrier < products.Length; carrier++)
        {
            float bin = grid.BinOf(carrier);
            sum += products[carrier];
            first += products[carrier] * bin;
            second += products[carrier] * (bin * bin);
        }

        var (mean, square) = (first.ToDouble() / sum.ToDouble(), second.ToDouble() / sum.ToDouble());
        var curvature = square.Real - mean.MagnitudeSquared();
        return curvature > 0 ? Math.Clamp(-mean.Imaginary / curvature * grid.Size / Math.Tau, -0.5, 0.5) : 0;
    }
}
