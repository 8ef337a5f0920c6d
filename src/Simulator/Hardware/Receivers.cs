using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Simulator.Hardware;

/// <summary>The users' receivers, played out step by step: decode a stream, subtract it, and go on to the next.</summary>
/// <param name="CancellationResidue">The share of a stream's power that is left behind when it is subtracted.</param>
internal sealed record Receivers(IReadOnlyList<double> NoiseWatts, double CancellationResidue)
{
    /// <summary>The share of all that a receiver hears that the radios turn into noise.</summary>
    public double Distortion { get; init; }

    /// <summary>Each user's one SINR that gives its rate: that of its own stream, and its share of the common one.</summary>
    public static double[] UserSinr(IReadOnlyList<Decoding> decodings, SignalPlan plan)
    {
        var sinr = new double[plan.Streams];
        Array.Fill(sinr, double.PositiveInfinity);
        foreach (var decoding in decodings)
        {
            sinr[decoding.Stream] = Math.Min(sinr[decoding.Stream], decoding.Sinr);
        }

        return plan.CommonShares is { } shares
            ? [.. shares.Select((share, user) => ((1 + sinr[user]) * Math.Pow(1 + sinr[^1], share)) - 1)]
            : sinr;
    }

    /// <summary>Every stream at every receiver that must decode it, each receiver's in its own order.</summary>
    /// <param name="arriving">[tone × users + receiver, stream] in √W. The tones share the noise equally.</param>
    public List<Decoding> Decode(Matrix<Complex> arriving, SignalPlan plan)
    {
        var tones = arriving.RowCount / plan.Users;
        var presentWatts = new double[plan.Streams];
        var decodings = new List<Decoding>();
        for (var receiver = 0; receiver < plan.Users; receiver++)
        {
            var steps = Array.ConvertAll(plan.DecodedBy(receiver), stream => new Decoding(receiver, stream, new double[tones]));
            for (var tone = 0; tone < tones; tone++)
            {
                for (var stream = 0; stream < presentWatts.Length; stream++)
                {
                    presentWatts[stream] = arriving.At((tone * plan.Users) + receiver, stream).MagnitudeSquared();
                }

                var noiseWatts = (NoiseWatts[receiver] / tones) + (Distortion * presentWatts.Sum());
                foreach (var (_, stream, toneSinr) in steps)
                {
                    var wantedWatts = presentWatts[stream];
                    presentWatts[stream] = 0;
                    toneSinr[tone] = wantedWatts / (presentWatts.Sum() + noiseWatts);
                    presentWatts[stream] = wantedWatts * CancellationResidue;
                }
            }

            decodings.AddRange(steps);
        }

        return decodings;
    }
}

/// <summary>One stream as one receiver hears it.</summary>
internal sealed record Decoding(int Receiver, int Stream, double[] ToneSinr)
{
    /// <summary>The one SINR that carries as much as these do, for a stream that is coded across the band.</summary>
    public double Sinr => ToneSinr is [var only] ? only : Math.Exp(ToneSinr.Average(sinr => Math.Log(1 + sinr))) - 1;
}
