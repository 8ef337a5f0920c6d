using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Newton;

/// <summary>The Lagrangian's slope, on one subband, along each power that a user hears and each power that is sent.</summary>
internal sealed class Prices(Downlink link, Decodings acts)
{
    /// <summary>[stream × users + user]. Negative where hearing more helps.</summary>
    public double[] Heard { get; } = new double[Decodings.MaxStreams * Problem.MaxUsers];

    /// <summary>The same with every part counted as positive: how much a change there matters, for better or worse.</summary>
    public double[] Stakes { get; } = new double[Decodings.MaxStreams * Problem.MaxUsers];

    /// <summary>Of each stream's power, on top of its chains' prices.</summary>
    public double[] Sent { get; } = new double[Decodings.MaxStreams];

    /// <summary>
    /// The shared multipliers count the draw's slopes with those of the power limits. The local ones are this subband's.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(Signals signals, int subband, ReadOnlySpan<double> shared, ReadOnlySpan<double> local)
    {
        var (users, signalShare, bandShare) = (link.Users, link.InverseGap * acts.Slots, 1.0 / (link.Subbands * acts.Slots));
        var powers = signals.Heard(subband);
        var noises = signals.Noises(subband);
        var heard = Heard.AsSpan(0, powers.Length);
        var stakes = Stakes.AsSpan(0, powers.Length);
        heard.Clear();
        stakes.Clear();
        Sent.AsSpan(0, acts.Streams).Fill(shared[acts.Count]);
        for (var act = 0; act < noises.Length; act++)
        {
            var (user, own) = (acts.Receiver[act], (acts.Stream[act] * users) + acts.Receiver[act]);
            var signal = signalShare * powers[own];
            var worth = shared[act] * bandShare * signals.Rates(subband)[act].Slope / (noises[act] + signal);
            var harm = worth * signal / noises[act];
            var shares = acts.Interference(act);
            for (var stream = 0; stream < shares.Length; stream++)
            {
                var price = harm * shares[stream];
                heard[(stream * users) + user] += price;
                stakes[(stream * users) + user] += price;
                Sent[stream] += price * link.Leaks[user];
            }

            heard[own] -= worth * signalShare;
            stakes[own] += worth * signalShare;
        }

        for (var index = 0; index < local.Length; index++)
        {
            var (place, user) = Math.DivRem(index, users);
            var (earlier, later) = ((link.Order[place] * users) + user, (link.Order[place + 1] * users) + user);
            var (rise, fall) = (local[index] / (1 + powers[earlier]), local[index] / (1 + powers[later]));
            (heard[earlier], stakes[earlier]) = (heard[earlier] + rise, stakes[earlier] + rise);
            (heard[later], stakes[later]) = (heard[later] - fall, stakes[later] + fall);
        }
    }
}
