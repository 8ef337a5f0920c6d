using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Planning.Learning;

/// <summary>How each beam of a plan arrives at each user, through a channel.</summary>
internal sealed class Arrivals
{
    private readonly SignalPlan plan;
    private readonly Complex[] amplitudes;
    private readonly double[] sentWatts;

    public Arrivals(Matrix<Complex> channel, SignalPlan plan)
    {
        this.plan = plan;
        var (gains, beams, streams) = (channel.ToRowArrays(), plan.Weights.ToRowArrays(), plan.Streams);
        sentWatts = Array.ConvertAll(beams, beam => beam.Sum(weight => weight.MagnitudeSquared()));
        amplitudes = new Complex[gains.Length * streams];
        for (var index = 0; index < amplitudes.Length; index++)
        {
            var (row, stream) = Math.DivRem(index, streams);
            var beam = beams[plan.Row(row / plan.Users, stream)];
            for (var antenna = 0; antenna < beam.Length; antenna++)
            {
                amplitudes[index] += gains[row][antenna] * beam[antenna];
            }
        }
    }

    /// <summary>One for each stream, in √W.</summary>
    public ReadOnlySpan<Complex> Amplitudes(int subband, int receiver) =>
        amplitudes.AsSpan(((subband * plan.Users) + receiver) * plan.Streams, plan.Streams);

    public double SentWatts(int subband, int stream) => sentWatts[plan.Row(subband, stream)];
}
