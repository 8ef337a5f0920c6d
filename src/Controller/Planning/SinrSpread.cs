using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Planning;

/// <summary>One receiver's view of one stream.</summary>
/// <param name="Slack">ln of this receiver's SINR over the stream's, which is the least among its decoders.</param>
/// <param name="Spread">The standard deviation of ln SINR at this receiver, to first order in the error of its CSI.</param>
internal readonly record struct Decoding(int Stream, double Slack, double Spread);

/// <summary>How far the error of the CSI can move each SINR that some beams promise.</summary>
internal static class SinrSpread
{
    /// <summary>The least error of any CSI, relative to its gain, so that there is always a spread to scale.</summary>
    private const double LeastRelativeVariance = 1e-5;

    public static List<Decoding> Of(Beams beams, Csi csi)
    {
        var users = csi.Channel.RowCount;
        var allHeard = csi.Channel.TransposeAndMultiply(beams.Weights).ToRowArrays();
        var order = beams.DecodingOrder;
        var decodings = new List<Decoding>();
        for (var place = 0; place < users; place++)
        {
            var receiver = order?[place] ?? place;
            var heard = allHeard[receiver];
            var variance = (csi.ErrorVariance?[receiver] ?? 0) + (LeastRelativeVariance * MeanGain(csi, receiver));
            for (var later = place; later < (order is null ? place + 1 : users); later++)
            {
                var stream = order?[later] ?? later;
                int[] rivals = [.. order?.Take(later) ?? Enumerable.Range(0, users).Where(other => other != stream)];
                var noiseAndRivalsWatts = csi.NoiseWatts[receiver] + rivals.Sum(rival => heard[rival].MagnitudeSquared());
                var sinr = heard[stream].MagnitudeSquared() / noiseAndRivalsWatts;
                if (sinr > 0 && beams.Sinr[stream] > 0)
                {
                    var slope = SquaredSlope(beams, heard, stream, rivals, noiseAndRivalsWatts);
                    var leak = variance * rivals.Sum(rival => PowerWatts(beams, rival)) / noiseAndRivalsWatts;
                    var spread = Math.Sqrt((2 * variance * slope) + (leak * leak));
                    decodings.Add(new Decoding(stream, Math.Log(sinr / beams.Sinr[stream]), spread));
                }
            }
        }

        return decodings;
    }

    // With z_j = h·w_j, an error e moves ln SINR by 2·Re(e·g), where g = w_i / z_i − Σ_j conj(z_j)·w_j / (noise + Σ_j |z_j|²).
    // A rival that is nulled has no first-order term, so the caller adds the mean power that leaks from it.
    private static double SquaredSlope(Beams beams, Complex[] heard, int stream, int[] rivals, double noiseAndRivalsWatts)
    {
        var squaredNorm = 0.0;
        var inverse = 1 / heard[stream];
        for (var antenna = 0; antenna < beams.Weights.ColumnCount; antenna++)
        {
            var slope = beams.Weights.At(stream, antenna) * inverse;
            foreach (var rival in rivals)
            {
                slope -= heard[rival].Conjugate() * beams.Weights.At(rival, antenna) / noiseAndRivalsWatts;
            }

            squaredNorm += slope.MagnitudeSquared();
        }

        return squaredNorm;
    }

    private static double MeanGain(Csi csi, int user) => RowPower(csi.Channel, user) / csi.Channel.ColumnCount;

    private static double PowerWatts(Beams beams, int user) => RowPower(beams.Weights, user);

    private static double RowPower(Matrix<Complex> matrix, int row)
    {
        var power = 0.0;
        for (var column = 0; column < matrix.ColumnCount; column++)
        {
            power += matrix.At(row, column).MagnitudeSquared();
        }

        return power;
    }
}
