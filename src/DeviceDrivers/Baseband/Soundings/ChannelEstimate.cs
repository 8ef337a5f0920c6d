using System.Numerics;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband.Soundings;

/// <summary>The gains between one user and each of the array's chains, on every carrier.</summary>
/// <param name="Gains">[chain, carrier], smoothed, with the delay that they share taken out.</param>
internal sealed record ChannelEstimate(Numerology Grid, Complex32[] Gains, FitError Error)
{
    private const int PowerSteps = 6;

    public int Chains => Gains.Length / Grid.Carriers;

    public double Energy => Kernels.Energy(Gains);

    /// <summary>The error variance of one fitted number, which is that of a carrier before smoothing.</summary>
    public double TermVariance => Error.Variance * Gains.Length / Error.Terms;

    /// <summary>The energy of the error, which it exceeds one time in a million.</summary>
    public double ErrorBound => TermVariance * (Error.Terms + (5 * Math.Sqrt(Error.Terms)) + 9);

    public Span<Complex32> this[int chain] => Gains.AsSpan(chain * Grid.Carriers, Grid.Carriers);

    /// <summary>The mean delay of the echoes that is left in the gains, and their RMS spread about it, in samples.</summary>
    public (double Mean, double Spread) Delays()
    {
        var (turn, change, energy) = (0.0, 0.0, double.Epsilon);
        for (var index = 1; index < Gains.Length; index++)
        {
            // The fit is not continuous across the centre.
            if (index % (Grid.Carriers / 2) != 0)
            {
                var step = Gains[index] - Gains[index - 1];
                turn += (step * Gains[index].Conjugate()).Imaginary;
                change += step.MagnitudeSquared;
                energy += Gains[index].MagnitudeSquared;
            }
        }

        var (mean, samplesPerRadian) = (-turn / energy, Grid.Size / Math.Tau);
        return (mean * samplesPerRadian, Math.Sqrt(Math.Max(0, (change / energy) - (mean * mean))) * samplesPerRadian);
    }

    public ChannelEstimate Scaled(IReadOnlyList<Complex> chainFactors)
    {
        var variance = Error.Variance * chainFactors.Average(factor => factor.MagnitudeSquared());
        var scaled = new ChannelEstimate(Grid, new Complex32[Gains.Length], Error with { Variance = variance });
        for (var chain = 0; chain < Chains; chain++)
        {
            Kernels.AddScaled(scaled[chain], this[chain], chainFactors[chain].ToSample());
        }

        return scaled;
    }

    public Complex[] At(int carrier) =>
        [.. Enumerable.Range(0, Chains).Select(chain => Gains[(chain * Grid.Carriers) + carrier].ToDouble())];

    /// <summary>
    /// The one gain for each chain that stands best for a run of carriers. A factor that all chains share on a carrier makes
    /// no difference to a beam, so this is the carriers' principal component, and not their mean, which echoes would cancel.
    /// </summary>
    /// <returns>The energy of the carriers that it leaves unexplained.</returns>
    public double Summarise(int firstCarrier, int carriers, Span<Complex32> row)
    {
        var shared = carriers <= 256 ? stackalloc Complex32[carriers] : new Complex32[carriers];
        shared.Fill(1);
        for (var step = 0; step < (carriers > 1 ? PowerSteps : 1); step++)
        {
            if (step > 0)
            {
                shared.Clear();
                for (var chain = 0; chain < row.Length; chain++)
                {
                    Kernels.AddScaled(shared, this[chain][firstCarrier..], row[chain].Conjugate());
                }

                Kernels.Scale(shared, 1 / Math.Max(1e-30, Kernels.PeakPart(shared)));
                Kernels.Scale(shared, 1 / Math.Sqrt(Math.Max(1e-30, Kernels.MeanPower(shared))));
            }

            for (var chain = 0; chain < row.Length; chain++)
            {
                row[chain] = Kernels.Correlate(this[chain][firstCarrier..], shared) / carriers;
            }
        }

        var energy = 0.0;
        for (var chain = 0; chain < row.Length; chain++)
        {
            energy += Kernels.Energy(this[chain].Slice(firstCarrier, carriers));
        }

        return Math.Max(0, energy - (carriers * Kernels.Energy(row)));
    }

    /// <summary>The share of the power that one gain a chain on each of so many subbands cannot follow, beyond noise.</summary>
    public double DispersionWith(int subbands)
    {
        var (row, unexplained) = (new Complex32[Chains], 0.0);
        for (var subband = 0; subband < subbands; subband++)
        {
            var (first, end) = (subband * Grid.Carriers / subbands, (subband + 1) * Grid.Carriers / subbands);
            unexplained += end > first ? Summarise(first, end - first, row) : 0;
        }

        return Math.Max(0, unexplained - ErrorBound) / Energy;
    }
}
