using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Simulator.Channels;

namespace NomaTestbed.Simulator.Hardware;

/// <summary>An array, its amplifiers, the air and the users' receivers. It loads the supply rail as it transmits.</summary>
internal sealed class SimulatedArray : IAntennaArray
{
    private readonly IChannel channel;
    private readonly ArrayTraits traits;
    private readonly SupplyRail rail;
    private readonly TimeProvider time;
    private readonly Random pilotNoise;
    private readonly Matrix<Complex> pilots;
    private readonly TimeSpan startedAt;
    private readonly Band band;
    private Matrix<Complex>? lastSounded;
    private Matrix<Complex>? lastReceived;
    private IReadOnlyList<bool> isPowered;
    private TimeSpan? lastPilotsAt;
    private TimeSpan? soundingInterval;

    public SimulatedArray(IChannel channel, ArrayTraits traits, SupplyRail rail, TimeProvider time, Random pilotNoise)
    {
        this.channel = channel;
        this.traits = traits;
        this.rail = rail;
        this.time = time;
        this.pilotNoise = pilotNoise;
        startedAt = time.Now();
        band = new Band(channel.Users, traits.Subbands);
        isPowered = [.. Enumerable.Repeat(true, channel.Antennas)];
        Layout = new ArrayLayout(channel.Antennas, channel.Users, CanSwitchChains: true)
        {
            Subbands = traits.Subbands,
            CanCancelInGroups = true,
            CanSendCommonStream = true,
            Delivery = traits.Packets?.Curve,
        };
        PilotWatts = [.. Enumerable.Repeat(traits.PilotWattsPerAntenna, channel.Antennas)];
        pilots = Matrix<Complex>.Build.Dense(channel.Antennas, traits.PilotSymbols, FourierPilot);
        rail.StartIdle(DrawWatts(new double[channel.Antennas]));
    }

    public ArrayLayout Layout { get; }

    public IReadOnlyList<double> PilotWatts { get; }

    /// <summary>What is on the air; null while RF is off.</summary>
    public SignalPlan? OnAir { get; private set; }

    /// <summary>The truth that data crosses now. It is not among the capabilities, so the loop cannot see it.</summary>
    public Matrix<Complex>? TrueChannel => traits.HasPerfectCsi ? lastSounded : channel.Carrying(time.Now() - startedAt);

    private TimeSpan PilotTime =>
        TimeSpan.FromTicks(Math.Max(1, traits.SymbolTime.Ticks * traits.PilotSymbols * traits.Subbands));

    public Task<DeviceIdentity> OpenAsync(CancellationToken cancellation) =>
        Task.FromResult(new DeviceIdentity($"NomaTestbed simulated array, {Layout.Antennas} antennas, {Layout.Users} users"));

    public async ValueTask<Sounding?> SoundAsync(CancellationToken cancellation)
    {
        var start = time.Now();
        if (channel.NextSounded(start - startedAt) is not { } air)
        {
            return null;
        }

        var sounded = lastSounded = band.MeanOf(air);
        (soundingInterval, lastPilotsAt) = (start - lastPilotsAt, start);
        var window = new TimeWindow(start, start + PilotTime);
        try
        {
            rail.SetDraw(DrawWatts(PilotWatts));
            await time.DelayUntilAsync(window.End, cancellation);
        }
        finally
        {
            LoadRail();
        }

        await time.DelayAsync(traits.FeedbackDelay, cancellation);
        double[] noiseWatts = [.. traits.Receivers.NoiseWatts];
        return traits.HasPerfectCsi
            ? new EstimatedSounding(window, noiseWatts, sounded, new double[Layout.Users])
            : new PilotSounding(window, noiseWatts, pilots, lastReceived = ReceivePilots(sounded));
    }

    public Matrix<Complex> AsSent(Matrix<Complex> weights)
    {
        if (traits.WeightBits is not { } bits)
        {
            return weights;
        }

        // Each beam has its own gain stage, so its largest part is the converter's full scale.
        var levels = (1L << (bits - 1)) - 1;
        var steps = new double[weights.RowCount];
        foreach (var (beam, _, weight) in weights.EnumerateIndexed())
        {
            steps[beam] = Math.Max(steps[beam], Math.Max(Math.Abs(weight.Real), Math.Abs(weight.Imaginary)) / levels);
        }

        return weights.MapIndexed((beam, _, weight) => Quantise(weight, steps[beam]));
    }

    public ValueTask ApplyAsync(SignalPlan plan, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        OnAir = plan with { Weights = AsSent(plan.Weights) };
        isPowered = plan.AntennasOn;
        LoadRail();
        return ValueTask.CompletedTask;
    }

    public ValueTask MuteAsync(CancellationToken cancellation)
    {
        OnAir = null;
        LoadRail();
        return ValueTask.CompletedTask;
    }

    public ValueTask<LinkReport> MeasureLinkAsync(CancellationToken cancellation)
    {
        var window = new TimeWindow(time.Now(), time.Now());
        if (OnAir is not { } onAir || TrueChannel is not { } air)
        {
            return ValueTask.FromResult(new LinkReport(window, new double?[Layout.Users]));
        }

        var decodings = traits.Receivers.Decode(band.Arriving(Amplified(air, ChainWatts()), onAir), onAir);
        var sinr = Array.ConvertAll(Receivers.UserSinr(decodings, onAir), value => (double?)value);
        var reception = traits.Packets?.Carry(onAir, decodings, OnEstimate(onAir), DataShare() ?? 1);
        return ValueTask.FromResult(new LinkReport(window, sinr) { DataShare = DataShare(), Reception = reception });
    }

    public ValueTask DisposeAsync() => MuteAsync(CancellationToken.None);

    private static Complex Quantise(Complex weight, double step) =>
        step > 0 ? new Complex(Math.Round(weight.Real / step), Math.Round(weight.Imaginary / step)) * step : weight;

    // Rows of a Fourier matrix are orthogonal and have a constant envelope.
    private Complex FourierPilot(int antenna, int symbol) => Complex.FromPolarCoordinates(
        Math.Sqrt(traits.PilotWattsPerAntenna / traits.Subbands), Math.Tau * antenna * symbol / traits.PilotSymbols);

    // The pilots are orthogonal, so correlating with them is the least-squares estimate.
    private List<Decoding>? OnEstimate(SignalPlan plan)
    {
        var pilotEnergy = traits.PilotWattsPerAntenna / traits.Subbands * traits.PilotSymbols;
        var estimate = traits.HasPerfectCsi
            ? lastSounded
            : lastReceived?.ConjugateTransposeAndMultiply(pilots).Divide(pilotEnergy);
        var ideal = new Receivers(traits.Receivers.NoiseWatts, CancellationResidue: 0);
        return estimate is null ? null : ideal.Decode(band.Arriving(estimate, plan), plan);
    }

    // This cycle's length is not known yet, so the last one's stands for it.
    private double? DataShare() =>
        traits.ChargesPilots && (soundingInterval ?? (time.Now() - lastPilotsAt)) is { } interval
            ? 1 - (PilotTime / interval)
            : null;

    private Matrix<Complex> ReceivePilots(Matrix<Complex> air)
    {
        var received = Amplified(air, PilotWatts) * pilots;
        for (var row = 0; row < received.RowCount; row++)
        {
            var noiseWatts = traits.Receivers.NoiseWatts[row % Layout.Users] / traits.Subbands;
            for (var symbol = 0; symbol < received.ColumnCount; symbol++)
            {
                received[row, symbol] += pilotNoise.NextComplexGaussian(noiseWatts);
            }
        }

        return received;
    }

    private Matrix<Complex> Amplified(Matrix<Complex> air, IReadOnlyList<double> chainWatts) =>
        air.MapIndexed((_, chain, gain) => gain * traits.Amplifiers[chain].Compression(chainWatts[chain]));

    private double[] ChainWatts()
    {
        var watts = new double[Layout.Antennas];
        foreach (var (_, chain, weight) in OnAir?.Weights.EnumerateIndexed() ?? [])
        {
            watts[chain] += weight.MagnitudeSquared();
        }

        return watts;
    }

    private void LoadRail() => rail.SetDraw(DrawWatts(ChainWatts()));

    private double DrawWatts(IReadOnlyList<double> chainWatts)
    {
        var watts = traits.IdleWatts;
        for (var chain = 0; chain < chainWatts.Count; chain++)
        {
            if (isPowered[chain] || chainWatts[chain] > 0)
            {
                watts += traits.ChainWatts + traits.Amplifiers[chain].DrawWatts(chainWatts[chain]);
            }
        }

        return watts;
    }
}
