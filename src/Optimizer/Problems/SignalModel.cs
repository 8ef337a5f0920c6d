using System.Numerics;
using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;

namespace NomaTestbed.Optimizer.Problems;

/// <summary>The signal model: what each stream of a plan can carry, given that all who decode it must succeed.</summary>
internal static class SignalModel
{
    // Two beams that a user hears 90 dB below its noise are in no order that matters.
    private const double InaudibleSnr = 1e-9;

    /// <summary>Fills in each stream's figures, the common one last. False when the power order is broken.</summary>
    /// <param name="problem">A valid problem.</param>
    /// <param name="plan">Its weights, common weights and lists are read.</param>
    /// <param name="powerOrder">Users whose beams must arrive ever stronger; empty for no such rule.</param>
    /// <param name="sinr">The single SINR that gives the stream's Shannon rate.</param>
    /// <param name="nats">The rate that counts, for each hertz of the band.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Decode(Problem problem, Solution plan, ReadOnlySpan<int> powerOrder, Span<double> sinr, Span<double> nats)
    {
        var (users, streams, subbands) = (problem.Users, sinr.Length, problem.Subbands);
        var channel = problem.Channel.ColumnMajor();
        var own = plan.Weights!.ColumnMajor();
        var common = plan.CommonWeights is { } weights ? weights.ColumnMajor() : default;
        Span<double> heard = stackalloc double[streams];
        Span<double> leaked = stackalloc double[streams];
        Span<double> reached = stackalloc double[streams];
        Span<double> shannon = stackalloc double[streams];
        Span<double> coded = stackalloc double[streams];
        Span<int> turns = stackalloc int[streams];
        var (keepsOrder, slots) = (true, plan.SharesTime ? users : 1);
        sinr.Fill(double.PositiveInfinity);
        nats.Fill(double.PositiveInfinity);
        for (var user = 0; user < users; user++)
        {
            var decoded = turns[..ListTurns(plan, user, turns)];
            shannon.Clear();
            coded.Clear();
            for (var subband = 0; subband < subbands; subband++)
            {
                var row = channel[((subband * users) + user)..];
                for (var stream = 0; stream < streams; stream++)
                {
                    var beam = stream < users ? own[((subband * users) + stream)..] : common[subband..];
                    (heard[stream], leaked[stream]) =
                        Hear(problem, user, row, beam, stream < users ? users * subbands : subbands);
                    var presence = !plan.SharesTime || stream == user ? slots : 0;
                    (heard[stream], leaked[stream]) = (presence * heard[stream], presence * leaked[stream]);
                }

                keepsOrder &= IsRising(heard, powerOrder);
                DecodeInTurn(problem, user, heard, leaked, decoded, reached);
                for (var turn = 0; turn < decoded.Length; turn++)
                {
                    shannon[turn] += subbands > 1 ? Evaluator.Nats(reached[turn]) / subbands : 0;
                    coded[turn] += problem.Delivery?.Nats(reached[turn]) / subbands ?? 0;
                }
            }

            for (var turn = 0; turn < decoded.Length; turn++)
            {
                var stream = decoded[turn];
                sinr[stream] = Math.Min(sinr[stream], subbands > 1 ? Evaluator.SinrOf(shannon[turn]) : reached[turn]);
                nats[stream] = Math.Min(nats[stream], coded[turn]);
            }
        }

        for (var stream = 0; stream < streams; stream++)
        {
            nats[stream] = problem.Delivery is null ? Evaluator.Nats(sinr[stream]) : nats[stream];
            if (plan.SharesTime)
            {
                (nats[stream], sinr[stream]) = (nats[stream] / slots, Evaluator.SinrOf(Evaluator.Nats(sinr[stream]) / slots));
            }
        }

        return keepsOrder;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ListTurns(Solution plan, int user, Span<int> turns)
    {
        var (count, cancels) = (0, plan.Cancels[user]);
        if (plan.CommonWeights is not null)
        {
            turns[count++] = turns.Length - 1;
        }

        for (var index = 0; index < cancels.Count; index++)
        {
            turns[count++] = cancels[index];
        }

        turns[count++] = user;
        return count;
    }

    // A beam's power through the known channel, and through the channel's error, over one subband's noise.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double Heard, double Leaked) Hear(
        Problem problem, int user, ReadOnlySpan<Complex> row, ReadOnlySpan<Complex> beam, int beamStride)
    {
        double re = 0, im = 0, power = 0;
        var rowStride = problem.Channel.RowCount;
        for (int inRow = 0, inBeam = 0; inRow < row.Length; inRow += rowStride, inBeam += beamStride)
        {
            var (gain, weight) = (row[inRow], beam[inBeam]);
            re += (gain.Real * weight.Real) - (gain.Imaginary * weight.Imaginary);
            im += (gain.Real * weight.Imaginary) + (gain.Imaginary * weight.Real);
            power += ComplexMath.Power(weight);
        }

        var noiseWatts = problem.NoiseWatts[user] / problem.Subbands;
        return (((re * re) + (im * im)) / noiseWatts, problem.DesignVariance[user] * power / noiseWatts);
    }

    // Sums run from the last turn back, since subtracting a strong stream from a total would lose the weak ones' digits.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void DecodeInTurn(
        Problem problem, int user, ReadOnlySpan<double> heard, ReadOnlySpan<double> leaked,
        ReadOnlySpan<int> turns, Span<double> sinr)
    {
        var (decoded, cancelled) = (0, 0.0);
        for (var turn = 0; turn < turns.Length; turn++)
        {
            decoded |= 1 << turns[turn];
            sinr[turn] = problem.CancellationResidue * cancelled;
            cancelled += heard[turns[turn]] + leaked[turns[turn]];
        }

        var (interference, distortion) = (1.0, problem.Distortion[user]);
        for (var stream = 0; stream < heard.Length; stream++)
        {
            interference += (distortion + ((decoded >> stream & 1) == 0 ? 1 : 0)) * (heard[stream] + leaked[stream]);
        }

        for (var turn = turns.Length - 1; turn >= 0; turn--)
        {
            sinr[turn] = heard[turns[turn]] / (interference + sinr[turn]);
            interference += heard[turns[turn]] + leaked[turns[turn]];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsRising(ReadOnlySpan<double> heard, ReadOnlySpan<int> order)
    {
        var isRising = true;
        for (var place = 1; place < order.Length; place++)
        {
            isRising &= heard[order[place - 1]] <= (heard[order[place]] * (1 + Evaluator.Tolerance)) + InaudibleSnr;
        }

        return isRising;
    }
}
