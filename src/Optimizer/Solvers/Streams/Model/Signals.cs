using System.Numerics;
using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Solvers.Streams.Model;

/// <summary>Beams in their subspaces' coordinates, and what the users hear of them.</summary>
internal sealed class Signals(Downlink link, Decodings acts, Subspaces spaces)
{
    private Complex[] coordinates = [];
    private Complex[] amplitudes = [];
    private Complex[] radiated = [];
    private double[] heard = [];
    private double[] beamWatts = [];
    private double[] noises = [];
    private Saturation[] rates = [];
    private double[] actNats = [];
    private double[] chainWatts = [];

    public Span<Complex> Coordinates => coordinates.AsSpan(0, link.Subbands * spaces.Width);

    /// <summary>The rate of each act of decoding.</summary>
    public ReadOnlySpan<double> ActNats => actNats.AsSpan(0, acts.Count);

    /// <summary>The least rate of each stream's acts, not yet held to the link's top.</summary>
    public double[] StreamNats { get; } = new double[Decodings.MaxStreams];

    public double Watts { get; private set; }

    public ReadOnlySpan<double> ChainWatts => chainWatts.AsSpan(0, link.Chains);

    /// <summary>The largest share of any power limit that the beams use.</summary>
    public double Load
    {
        get
        {
            var load = Watts / link.BudgetWatts;
            foreach (var watts in ChainWatts)
            {
                load = Math.Max(load, watts / link.AntennaLimitWatts);
            }

            return load;
        }
    }

    /// <summary>The highest rate of a stream, over all of the time.</summary>
    public double TopNats => link.TopNats / acts.Slots;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Complex> Beam(int subband, int stream) =>
        coordinates.AsSpan((subband * spaces.Width) + spaces.Start(stream), spaces.Size(stream));

    /// <summary>A beam antenna by antenna. Only while the downlink follows its chains.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Complex> Radiated(int subband, int stream) =>
        radiated.AsSpan(((subband * acts.Streams) + stream) * link.Chains, link.Chains);

    /// <summary>[stream × users + user].</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Complex> Amplitudes(int subband) =>
        amplitudes.AsSpan(subband * acts.Streams * link.Users, acts.Streams * link.Users);

    /// <summary>The amplitudes' powers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Heard(int subband) => heard.AsSpan(subband * acts.Streams * link.Users, acts.Streams * link.Users);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> BeamWatts(int subband) => beamWatts.AsSpan(subband * acts.Streams, acts.Streams);

    /// <summary>Each act's noise and interference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Noises(int subband) => noises.AsSpan(subband * acts.Count, acts.Count);

    /// <summary>Each act's rate on one subband, while its stream is on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Saturation> Rates(int subband) => rates.AsSpan(subband * acts.Count, acts.Count);

    /// <summary>Makes room for the plan as it is now loaded.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reserve()
    {
        var beams = link.Subbands * acts.Streams;
        Buffers.Reserve(ref coordinates, link.Subbands * spaces.Width);
        Buffers.Reserve(ref amplitudes, beams * link.Users);
        Buffers.Reserve(ref heard, beams * link.Users);
        Buffers.Reserve(ref radiated, beams * link.Chains);
        Buffers.Reserve(ref beamWatts, beams);
        Buffers.Reserve(ref noises, link.Subbands * acts.Count);
        Buffers.Reserve(ref rates, link.Subbands * acts.Count);
        Buffers.Reserve(ref actNats, acts.Count);
        Buffers.Reserve(ref chainWatts, link.Chains);
    }

    /// <summary>Works out everything else from the coordinates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update()
    {
        var nats = actNats.AsSpan(0, acts.Count);
        nats.Clear();
        chainWatts.AsSpan(0, link.Chains).Clear();
        Watts = 0;
        for (var subband = 0; subband < link.Subbands; subband++)
        {
            Hear(subband);
            Decode(subband, nats);
        }

        StreamNats.AsSpan().Fill(double.PositiveInfinity);
        var share = 1.0 / (link.Subbands * acts.Slots);
        for (var act = 0; act < nats.Length; act++)
        {
            nats[act] *= share;
            StreamNats[acts.Stream[act]] = Math.Min(StreamNats[acts.Stream[act]], nats[act]);
        }
    }

    /// <summary>What the aim makes least: a logarithm, so that a difference in it is a share.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Cost()
    {
        if (link.Aim == Aim.LeastPower)
        {
            return Math.Log(Watts);
        }

        var nats = 0.0;
        for (var stream = 0; stream < acts.Streams; stream++)
        {
            nats += Math.Min(StreamNats[stream], TopNats);
        }

        var model = link.Problem.PowerModel;
        var drawWatts = link.Chains > 0 ? model.TotalWatts(ChainWatts) : model.TotalWatts(Watts, link.Problem.Antennas);
        return Math.Log((link.Aim == Aim.Efficiency ? drawWatts : 1) / nats);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Hear(int subband)
    {
        var users = link.Users;
        var (total, index) = (0.0, 0);
        var received = Amplitudes(subband);
        var powers = Heard(subband);
        var watts = BeamWatts(subband);
        for (var stream = 0; stream < watts.Length; stream++)
        {
            var beam = Beam(subband, stream);
            var gains = spaces.Gains(subband, stream);
            for (var user = 0; user < users; user++, index++)
            {
                var amplitude = ComplexMath.Product(gains.Slice(user * beam.Length, beam.Length), beam);
                (received[index], powers[index]) = (amplitude, ComplexMath.Power(amplitude));
            }

            total += watts[stream] = ComplexMath.Power(beam);
            if (link.Chains > 0)
            {
                var weights = Radiated(subband, stream);
                spaces.Leave(subband, stream, beam, weights);
                for (var chain = 0; chain < weights.Length; chain++)
                {
                    chainWatts[chain] += ComplexMath.Power(weights[chain]);
                }
            }
        }

        Watts += total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Decode(int subband, Span<double> nats)
    {
        var (users, signalShare) = (link.Users, link.InverseGap * acts.Slots);
        var powers = Heard(subband);
        var watts = BeamWatts(subband);
        var noise = Noises(subband);
        var held = Rates(subband);
        for (var act = 0; act < noise.Length; act++)
        {
            var user = acts.Receiver[act];
            var (sum, leak) = (1.0, link.Leaks[user]);
            var shares = acts.Interference(act);
            for (var stream = 0; stream < shares.Length; stream++)
            {
                sum += shares[stream] * (powers[(stream * users) + user] + (leak * watts[stream]));
            }

            noise[act] = sum;
            var unheld = Evaluator.Nats(signalShare * powers[(acts.Stream[act] * users) + user] / sum);
            held[act] = link.Saturates ? Saturation.Of(unheld, link.TopNats) : new(unheld, 1, 0);
            nats[act] += held[act].Nats;
        }
    }
}
