using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Planning;

/// <summary>Turns a sounding into CSI, by least squares where the array gives raw pilots.</summary>
/// <param name="noiseWatts">Replaces the noise that the array reports.</param>
internal sealed class ChannelEstimator(ArrayLayout layout, IReadOnlyList<double>? noiseWatts)
{
    private (Matrix<Complex> Sent, Matrix<Complex> Inverse, double NoiseGain)? known;

    /// <exception cref="DeviceException">The sounding does not fit the array.</exception>
    public Csi Estimate(Sounding sounding, int activeAntennas)
    {
        var noise = noiseWatts ?? sounding.NoiseWatts;
        var csi = sounding switch
        {
            PilotSounding pilots => LeastSquares(pilots, noise),
            EstimatedSounding finished => new Csi(finished.Channel, noise, finished.ErrorVariance),
            _ => throw new ArgumentOutOfRangeException(nameof(sounding)),
        };
        var rows = layout.Subbands * layout.Users;
        if (csi.Channel.RowCount != rows || csi.Channel.ColumnCount != layout.Antennas || noise.Count != layout.Users)
        {
            var size = $"{layout.Users} users and {layout.Antennas} antennas";
            throw new DeviceException($"its sounding is not of {size}{(rows > layout.Users ? " on each subband" : "")}.");
        }

        if (csi.ErrorVariance is { } variance && variance.Count(value => value is >= 0 and < double.MaxValue) != layout.Users)
        {
            throw new DeviceException("its error variances are not one number of 0 or more for each user.");
        }

        return csi with { Channel = csi.Channel.SubMatrix(0, rows, 0, activeAntennas) };
    }

    // With Y = H·S + noise, Ĥ = Y·S⁺, and an entry's error variance is its subband's σ² times its column's ‖S⁺‖².
    private Csi LeastSquares(PilotSounding pilots, IReadOnlyList<double> noise)
    {
        if (known is null || !ReferenceEquals(known.Value.Sent, pilots.Sent))
        {
            var inverse = pilots.Sent.ConjugateTransposeAndMultiply(pilots.Sent).Solve(pilots.Sent).ConjugateTranspose();
            known = (pilots.Sent, inverse, Math.Pow(inverse.FrobeniusNorm(), 2) / inverse.ColumnCount);
        }

        var noiseGain = known.Value.NoiseGain / layout.Subbands;
        return new Csi(pilots.Received * known.Value.Inverse, noise, [.. pilots.NoiseWatts.Select(watts => watts * noiseGain)]);
    }
}
