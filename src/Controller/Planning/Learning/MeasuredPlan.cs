using System.Runtime.CompilerServices;
using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Planning.Learning;

/// <summary>One cycle's measured rates, with the sums from which any impairments give predicted ones.</summary>
internal sealed class MeasuredPlan
{
    private readonly List<(int Receiver, int Stream, Powers[] Subbands)> decodings = [];
    private readonly IReadOnlyList<double>? commonShares;

    /// <param name="gains">Each user's mean power gain per entry.</param>
    public MeasuredPlan(
        ChannelGuess guess, SignalPlan plan, IReadOnlyList<double> noiseWatts, double[] gains, IReadOnlyList<double?> sinrs)
    {
        commonShares = plan.CommonShares;
        MeasuredNats = [.. sinrs.Select(sinr => sinr is { } value ? Evaluator.Nats(value) : (double?)null)];
        KnownErrorShares = [.. gains.Select((gain, user) => gain > 0 ? guess.Variance[user] / gain : 0)];
        var arrivals = new Arrivals(guess.Channel, plan);
        for (var receiver = 0; receiver < plan.Users; receiver++)
        {
            var turns = plan.DecodedBy(receiver);
            for (var turn = 0; turn < turns.Length; turn++)
            {
                var subbands = new Powers[plan.Subbands];
                for (var subband = 0; subband < subbands.Length; subband++)
                {
                    var perNoise = subbands.Length / noiseWatts[receiver];
                    subbands[subband] = Sum(arrivals, subband, receiver, turns.AsSpan(..(turn + 1)), perNoise, gains[receiver]);
                }

                decodings.Add((receiver, turns[turn], subbands));
            }
        }
    }

    /// <summary>From the middle of the pilots to the middle of the measurement.</summary>
    public TimeSpan Age { get; init; }

    /// <summary>Each user's ln(1 + SINR); null where none was measured.</summary>
    public double?[] MeasuredNats { get; }

    /// <summary>What the soundings alone say of <see cref="Impairments.ErrorShare"/>.</summary>
    public double[] KnownErrorShares { get; }

    /// <summary>How many SINRs a prediction works out.</summary>
    public int Size => decodings.Count * decodings[0].Subbands.Length;

    /// <summary>Adds each user's misfit, and its slopes, to the normal equations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(NormalEquations equations, Impairments trial)
    {
        var users = MeasuredNats.Length;
        Span<Rate> least = stackalloc Rate[users + 1];
        least.Fill(new Rate { Nats = double.PositiveInfinity });
        foreach (var (receiver, stream, subbands) in decodings)
        {
            var rate = RateOf(receiver, subbands, trial);
            least[stream] = rate.Nats < least[stream].Nats ? rate : least[stream];
        }

        for (var user = 0; user < users; user++)
        {
            if (MeasuredNats[user] is not { } measured)
            {
                continue;
            }

            var (own, common, share) = (least[user], commonShares is null ? default : least[users], commonShares?[user] ?? 0);
            equations.Add(user, measured - own.Nats - (share * common.Nats),
            [
                (Impairments.GainIndex, own.ByGain + (share * common.ByGain)),
                (Impairments.ResidueIndex, own.ByResidue + (share * common.ByResidue)),
                (Impairments.ErrorIndex(own.Receiver), own.ByError),
                (Impairments.DistortionIndex(own.Receiver), own.ByDistortion),
                (Impairments.ErrorIndex(common.Receiver), share * common.ByError),
                (Impairments.DistortionIndex(common.Receiver), share * common.ByDistortion),
            ]);
        }
    }

    private static Powers Sum(
        Arrivals arrivals, int subband, int receiver, ReadOnlySpan<int> decoded, double perNoise, double gain)
    {
        var powers = default(Powers);
        var amplitudes = arrivals.Amplitudes(subband, receiver);
        for (var stream = 0; stream < amplitudes.Length; stream++)
        {
            var heard = amplitudes[stream].MagnitudeSquared() * perNoise;
            ref var part = ref stream == decoded[^1] ? ref powers.Wanted
                : ref decoded.Contains(stream) ? ref powers.Cancelled : ref powers.Rivals;
            part = (part.Heard + heard, part.Leak + (gain * arrivals.SentWatts(subband, stream) * perNoise));
        }

        return powers;
    }

    // The optimiser's signal model, with its derivatives.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Rate RateOf(int receiver, Powers[] subbands, Impairments trial)
    {
        var (gain, residue) = (trial.Gain, trial.Residue);
        var (error, distortion) = (trial.ErrorShare(receiver), trial.Distortion(receiver));
        var (rate, share) = (new Rate { Receiver = receiver }, 1.0 / subbands.Length);
        foreach (ref readonly var powers in subbands.AsSpan())
        {
            var (wanted, cancelled, rivals) = (powers.Wanted, powers.Cancelled, powers.Rivals);
            var (allHeard, allLeak) = (wanted.Heard + cancelled.Heard + rivals.Heard, wanted.Leak + cancelled.Leak + rivals.Leak);
            var heard = rivals.Heard + (residue * cancelled.Heard) + (distortion * allHeard);
            var leak = rivals.Leak + (residue * cancelled.Leak) + (distortion * allLeak);
            var disturbance = 1 + (gain * heard) + (error * leak);
            var total = disturbance + (gain * wanted.Heard);
            var byDisturbance = share * ((1 / total) - (1 / disturbance));
            rate.Nats += share * Math.Log(total / disturbance);
            rate.ByGain += (share * wanted.Heard / total) + (byDisturbance * heard);
            rate.ByResidue += byDisturbance * ((gain * cancelled.Heard) + (error * cancelled.Leak));
            rate.ByError += byDisturbance * leak;
            rate.ByDistortion += byDisturbance * ((gain * allHeard) + (error * allLeak));
        }

        return rate;
    }

    /// <summary>Over the noise: what is heard through the channel, and what would be through an error as strong as it.</summary>
    private struct Powers
    {
        public (double Heard, double Leak) Wanted;
        public (double Heard, double Leak) Cancelled;
        public (double Heard, double Leak) Rivals;
    }

    /// <summary>A stream's rate at one receiver, and its derivatives.</summary>
    private record struct Rate(int Receiver, double Nats, double ByGain, double ByResidue, double ByError, double ByDistortion);
}
