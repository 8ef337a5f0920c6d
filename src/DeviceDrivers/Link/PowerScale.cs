using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Baseband;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>Maps watts to digital amplitude, and leaves room for the peaks below the converter's limit.</summary>
/// <param name="FullScaleWatts">What each antenna would send at an RMS amplitude of 1, if it stayed linear.</param>
/// <param name="PeakAmplitude">No sample's magnitude exceeds this.</param>
internal sealed record PowerScale(IReadOnlyList<double> FullScaleWatts, bool IsCalibrated, double PeakAmplitude)
{
    // Limiting a Gaussian signal 8 dB above its mean costs 0.2 % of its power, and distorts it by −39 dB.
    private const double CrestFactor = 2.5;

    /// <summary>The largest RMS amplitude of an output.</summary>
    public double MaxAmplitude => PeakAmplitude / CrestFactor;

    /// <summary>The power that fits every antenna.</summary>
    public double SafeWattsForAll => FullScaleWatts.Min() * MaxAmplitude * MaxAmplitude;

    public double SafeWatts(int antenna) => FullScaleWatts[antenna] * MaxAmplitude * MaxAmplitude;

    public double Amplitude(int antenna, double watts) => Math.Sqrt(watts / FullScaleWatts[antenna]);

    /// <summary>
    /// The factor, 1 or less, that leaves these weights room for their peaks. One for all keeps the beams' shapes.
    /// </summary>
    public double BackOff(Matrix<Complex> weights)
    {
        var largest = weights.ColumnNorms(2).Select((norm, antenna) => Amplitude(antenna, norm * norm)).Max();

        // The slack lets weights that were scaled once pass unchanged.
        return largest > MaxAmplitude * (1 + 1e-9) ? MaxAmplitude / largest : 1;
    }

    public Matrix<Complex> WithHeadroom(Matrix<Complex> weights) => weights * BackOff(weights);

    /// <summary>Of weights that have their headroom, in the same shape.</summary>
    public Complex32[,] Amplitudes(Matrix<Complex> weights)
    {
        var amplitudes = new Complex32[weights.RowCount, weights.ColumnCount];
        foreach (var (row, antenna, weight) in weights.EnumerateIndexed())
        {
            amplitudes[row, antenna] = (weight / Math.Sqrt(FullScaleWatts[antenna])).ToSample();
        }

        return amplitudes;
    }
}
