using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Simulator.Hardware;

/// <summary>Joins the subbands that beams are made for to the tones that the air is resolved into.</summary>
internal sealed class Band(int users, int subbands)
{
    /// <summary>What pilots can learn: each subband's mean channel, [subband × users + user, antenna].</summary>
    public Matrix<Complex> MeanOf(Matrix<Complex> air)
    {
        var tones = TonesPerSubband(air);
        return Matrix<Complex>.Build.Dense(subbands * users, air.ColumnCount, (row, antenna) =>
        {
            var (subband, user) = Math.DivRem(row, users);
            var sum = Complex.Zero;
            for (var tone = 0; tone < tones; tone++)
            {
                sum += air.At(RowOf(air, (subband * tones) + tone, user), antenna);
            }

            return sum / tones;
        });
    }

    /// <summary>[tone × users + receiver, stream] in √W. A subband's power is spread evenly over its tones.</summary>
    public Matrix<Complex> Arriving(Matrix<Complex> air, SignalPlan plan)
    {
        var tones = TonesPerSubband(air);
        var amplitude = 1 / Math.Sqrt(tones);
        return Matrix<Complex>.Build.Dense(subbands * tones * users, plan.Streams, (row, stream) =>
        {
            var (tone, receiver) = Math.DivRem(row, users);
            var (heard, beam) = (RowOf(air, tone, receiver), plan.Row(tone / tones, stream));
            var sum = Complex.Zero;
            for (var antenna = 0; antenna < air.ColumnCount; antenna++)
            {
                sum += air.At(heard, antenna) * plan.Weights.At(beam, antenna);
            }

            return sum * amplitude;
        });
    }

    private int TonesPerSubband(Matrix<Complex> air) => Math.Max(1, air.RowCount / (users * subbands));

    // A channel of one tone is the same across the band.
    private int RowOf(Matrix<Complex> air, int tone, int user) => air.RowCount == users ? user : (tone * users) + user;
}
