using System.Numerics;
using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Newton;

/// <summary>
/// One subband's part of a Newton system: its constraints' gradients, and the Lagrangian's Hessian in its beams.
/// </summary>
internal sealed class SubbandBlock(Downlink link, Decodings acts, Subspaces spaces, Formulation program, int subband)
{
    // A beam's phase is free, which makes the Hessian singular. This stiffness, relative to the stakes, holds it.
    private const double PhaseStiffness = 4;

    private readonly Prices prices = new(link, acts);
    private readonly PaddedMatrix gradients = new();
    private double[] slopes = [];
    private Complex[] scratch = [];
    private int size;

    public Front Front { get; } = new();

    /// <summary>How much of the stakes' curvature is added to the Hessian. From 4 or so, a step only follows the slope.</summary>
    public double Damping { get; set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset()
    {
        size = 2 * spaces.Width;
        Front.Reset((link.Saturates ? 3 : 2) * acts.Count, size, program.Shared);
        gradients.Reset(program.Shared, size);
        Buffers.Reserve(ref slopes, link.Users * size);
        Buffers.Reserve(ref scratch, Math.Max(link.Dimension, spaces.Width));
    }

    /// <summary>Takes the first derivatives at a point. The multipliers are as for <see cref="Prices.Load"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Linearise(Signals signals, ReadOnlySpan<double> shared, ReadOnlySpan<double> local)
    {
        prices.Load(signals, subband, shared, local);
        var amplitudes = signals.Amplitudes(subband);
        slopes.AsSpan(0, link.Users * size).Clear();
        for (var stream = 0; stream < acts.Streams; stream++)
        {
            var gains = spaces.Gains(subband, stream);
            for (var (user, length) = (0, spaces.Size(stream)); user < link.Users; user++)
            {
                var amplitude = amplitudes[(stream * link.Users) + user];
                ComplexMath.AddMatched(Slope(user, stream).Pairs(), amplitude + amplitude, gains.Slice(user * length, length));
            }
        }

        var beams = signals.Coordinates.Slice(subband * spaces.Width, spaces.Width).Parts();
        for (var act = 0; act < acts.Count; act++)
        {
            LineariseAct(signals, beams, act, shared[act]);
        }

        RealMath.Multiply(beams, -2, gradients[acts.Count]);
        for (var stream = 0; stream < acts.Streams && link.Chains > 0; stream++)
        {
            LineariseChains(signals.Radiated(subband, stream), stream);
        }
    }

    /// <summary>Builds the damped Hessian and eliminates the beams. False when the numbers have broken down.</summary>
    /// <param name="signals">The point that was linearised.</param>
    /// <param name="chainPrices">Of each followed antenna's power.</param>
    /// <param name="local">This subband's multipliers.</param>
    /// <param name="localSlacks">And its slacks.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFactor(
        Signals signals, ReadOnlySpan<double> chainPrices, ReadOnlySpan<double> local, ReadOnlySpan<double> localSlacks)
    {
        Front.ClearRows();
        for (var stream = 0; stream < acts.Streams; stream++)
        {
            AddBeamCurvature(stream, chainPrices);
            HoldPhase(signals, stream, chainPrices);
        }

        var heard = signals.Heard(subband);
        for (var index = 0; index < local.Length; index++)
        {
            var (user, earlier, later, earlierScale, laterScale) = OrderAt(heard, index);
            var stiffness = local[index] / localSlacks[index];
            var (rise, fall) = (stiffness - local[index], stiffness + local[index]);
            AddOuter(earlier, earlier, Slope(user, earlier), Slope(user, earlier), rise * earlierScale * earlierScale);
            AddOuter(later, later, Slope(user, later), Slope(user, later), fall * laterScale * laterScale);
            var (low, high) = (Math.Min(earlier, later), Math.Max(earlier, later));
            AddOuter(low, high, Slope(user, low), Slope(user, high), -stiffness * earlierScale * laterScale);
        }

        for (var row = 0; row < size; row++)
        {
            gradients.CopyColumn(row, Front[row].Slice(size, program.Shared));
        }

        return Front.TryEliminate();
    }

    /// <summary>sum += Σ factor · the gradient of its constraint.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddGradients(Signals signals, ReadOnlySpan<double> shared, ReadOnlySpan<double> local, Span<double> sum)
    {
        for (var index = 0; index < shared.Length; index++)
        {
            Sums.AddTo(gradients[index][..size], shared[index], sum);
        }

        var heard = signals.Heard(subband);
        for (var index = 0; index < local.Length; index++)
        {
            var (user, earlier, later, earlierScale, laterScale) = OrderAt(heard, index);
            Sums.AddTo(Slope(user, earlier), -local[index] * earlierScale, sum[(2 * spaces.Start(earlier))..]);
            Sums.AddTo(Slope(user, later), local[index] * laterScale, sum[(2 * spaces.Start(later))..]);
        }
    }

    /// <summary>
    /// Adds what a step does to the shared constraints, and sets what it does to the local ones, to first order.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Project(Signals signals, ReadOnlySpan<double> step, Span<double> shared, Span<double> local)
    {
        for (var index = 0; index < shared.Length; index++)
        {
            shared[index] += Sums.Dot(step, gradients[index]);
        }

        var heard = signals.Heard(subband);
        for (var index = 0; index < local.Length; index++)
        {
            var (user, earlier, later, earlierScale, laterScale) = OrderAt(heard, index);
            local[index] = (laterScale * RealMath.Dot(Slope(user, later), step[(2 * spaces.Start(later))..]))
                - (earlierScale * RealMath.Dot(Slope(user, earlier), step[(2 * spaces.Start(earlier))..]));
        }
    }

    // The gradient of the power at which a user hears a stream.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Slope(int user, int stream) =>
        slopes.AsSpan((user * size) + (2 * spaces.Start(stream)), 2 * spaces.Size(stream));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (
        int User, int Earlier, int Later, double EarlierScale, double LaterScale) OrderAt(ReadOnlySpan<double> heard, int index)
    {
        var (place, user) = Math.DivRem(index, link.Users);
        var (earlier, later) = (link.Order[place], link.Order[place + 1]);
        var (earlierHeard, laterHeard) = (heard[(earlier * link.Users) + user], heard[(later * link.Users) + user]);
        return (user, earlier, later, 1 / (1 + earlierHeard), 1 / (1 + laterHeard));
    }

    // A rate is ln(noise + signal) − ln(noise), and each logarithm adds the outer product of its gradient.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LineariseAct(Signals signals, ReadOnlySpan<double> beams, int act, double multiplier)
    {
        var (user, own, rate) = (acts.Receiver[act], acts.Stream[act], signals.Rates(subband)[act]);
        var bandShare = rate.Slope / (link.Subbands * acts.Slots);
        var (noise, signalShare) = (signals.Noises(subband)[act], link.InverseGap * acts.Slots);
        var signal = signalShare * signals.Heard(subband)[(own * link.Users) + user];
        var (inverseNoise, inverseTotal, leak) = (1 / noise, 1 / (noise + signal), 2 * link.Leaks[user]);
        var ofNoise = Front.Term(2 * act, -multiplier * bandShare);
        var ofTotal = Front.Term((2 * act) + 1, multiplier * bandShare);
        var ofRate = gradients[act][..size];
        var heard = slopes.AsSpan(user * size, size);
        var shares = acts.Interference(act);
        for (var (stream, at) = (0, 0); stream < shares.Length; stream++)
        {
            var (share, useful) = (shares[stream] * inverseNoise, stream == own ? signalShare : 0);
            for (var end = 2 * spaces.Start(stream + 1); at < end; at++)
            {
                var (harm, help) = (share * (heard[at] + (leak * beams[at])), useful * heard[at]);
                ofNoise[at] = harm;
                ofTotal[at] = ((harm * noise) + help) * inverseTotal;
                ofRate[at] = (help - (harm * signal)) * inverseTotal;
            }
        }

        if (link.Saturates)
        {
            ofRate.CopyTo(Front.Term((2 * acts.Count) + act, multiplier * rate.Bend / (link.Subbands * acts.Slots)));
        }

        RealMath.Multiply(ofRate, bandShare, ofRate);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LineariseChains(ReadOnlySpan<Complex> radiated, int stream)
    {
        for (var index = 0; index < spaces.Size(stream); index++)
        {
            var direction = spaces.IsWhole ? default : spaces.Direction(subband, stream, index);
            var (first, last) = spaces.IsWhole ? (index, index) : (0, radiated.Length - 1);
            for (var chain = first; chain <= last; chain++)
            {
                var along = spaces.IsWhole ? radiated[chain] : radiated[chain] * Complex.Conjugate(direction[chain]);
                gradients[acts.Count + 1 + chain].Pairs()[spaces.Start(stream) + index] = along * -2;
            }
        }
    }

    // Twice the Hermitian form Σ price · gainᴴ·gain + the prices of power, written out in real and imaginary parts.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddBeamCurvature(int stream, ReadOnlySpan<double> chainPrices)
    {
        var (users, first, length) = (link.Users, spaces.Start(stream), spaces.Size(stream));
        var gains = spaces.Gains(subband, stream);
        for (var index = 0; index < length; index++)
        {
            var upper = Front[2 * (first + index)].Pairs().Slice(first + index, length - index);
            for (var user = 0; user < users; user++)
            {
                var price = 2 * (prices.Heard[(stream * users) + user] + (Damping * prices.Stakes[(stream * users) + user]));
                var gain = gains.Slice((user * length) + index, upper.Length);
                ComplexMath.AddMatched(upper, gain[0] * price, gain);
            }

            var ownPrice = prices.Sent[stream] + (spaces.IsWhole && link.Chains > 0 ? chainPrices[index] : 0);
            upper[0] += 2 * (1 + Damping) * ownPrice;
            if (!spaces.IsWhole && link.Chains > 0)
            {
                AddChainCurvature(stream, index, chainPrices, upper);
            }

            var lower = Front[(2 * (first + index)) + 1].Pairs().Slice(first + index, upper.Length);
            for (var at = 0; at < upper.Length; at++)
            {
                lower[at] = new Complex(-upper[at].Imaginary, upper[at].Real);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddChainCurvature(int stream, int index, ReadOnlySpan<double> chainPrices, Span<Complex> upper)
    {
        var direction = spaces.Direction(subband, stream, index);
        var priced = scratch.AsSpan(0, direction.Length);
        for (var chain = 0; chain < priced.Length; chain++)
        {
            priced[chain] = direction[chain] * (2 * (1 + Damping) * chainPrices[chain]);
        }

        for (var at = 0; at < upper.Length; at++)
        {
            upper[at] += ComplexMath.Inner(spaces.Direction(subband, stream, index + at), priced);
        }

        // A direction that is zero has no effect, and must only stay at rest.
        upper[0] = upper[0].Real == 0 ? 1 : upper[0];
    }

    // The direction that is held is the beam's turn, as the stakes measure it: for a lone user, the phase that it hears.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void HoldPhase(Signals signals, int stream, ReadOnlySpan<double> chainPrices)
    {
        var beam = signals.Beam(subband, stream).Parts();
        var turn = scratch.AsSpan(0, spaces.Size(stream));
        var sentPrice = prices.Sent[stream] + (link.Chains > 0 ? Sums.Total(chainPrices) / link.Chains : 0);
        RealMath.Multiply(beam, 2 * sentPrice, turn.Parts());
        for (var user = 0; user < link.Users; user++)
        {
            Sums.AddTo(Slope(user, stream), prices.Stakes[(stream * link.Users) + user], turn.Parts());
        }

        var stake = RealMath.Dot(beam, turn.Parts());
        foreach (ref var entry in turn)
        {
            entry = new Complex(-entry.Imaginary, entry.Real);
        }

        AddOuter(stream, stream, turn.Parts(), turn.Parts(), stake > 1e-200 ? PhaseStiffness / stake : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddOuter(int rowStream, int columnStream, ReadOnlySpan<double> left, ReadOnlySpan<double> right, double weight)
    {
        var (firstRow, firstColumn) = (2 * spaces.Start(rowStream), 2 * spaces.Start(columnStream));
        for (var row = 0; row < left.Length; row++)
        {
            Sums.AddTo(right, weight * left[row], Front[firstRow + row][firstColumn..]);
        }
    }
}
