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
    private Matrix<Complex>? lastSounded;
    private int poweredChains;

    public SimulatedArray(IChannel channel, ArrayTraits traits, SupplyRail rail, TimeProvider time, Random pilotNoise)
    {
        this.channel = channel;
        this.traits = traits;
        this.rail = rail;
        this.time = time;
        this.pilotNoise = pilotNoise;
        startedAt = time.Now();
        poweredChains = channel.Antennas;
        Layout = new ArrayLayout(channel.Antennas, channel.Users, CanSwitchChains: true);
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

    public Task<DeviceIdentity> OpenAsync(CancellationToken cancellation) =>
        Task.FromResult(new DeviceIdentity($"NomaTestbed simulated array, {Layout.Antennas} antennas, {Layout.Users} users"));

    public async ValueTask<Sounding?> SoundAsync(CancellationToken cancellation)
    {
        var start = time.Now();
        if (channel.NextSounded(start - startedAt) is not { } sounded)
        {
            return null;
        }

        lastSounded = sounded;
        var pilotTicks = Math.Max(1, (traits.SymbolTime * traits.PilotSymbols).Ticks);
        var window = new TimeWindow(start, start + TimeSpan.FromTicks(pilotTicks));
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
            : new PilotSounding(window, noiseWatts, pilots, ReceivePilots(sounded));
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
        foreach (var (user, _, weight) in weights.EnumerateIndexed())
        {
            steps[user] = Math.Max(steps[user], Math.Max(Math.Abs(weight.Real), Math.Abs(weight.Imaginary)) / levels);
        }

        return weights.MapIndexed((user, _, weight) => Quantise(weight, steps[user]));
    }

    public ValueTask ApplyAsync(SignalPlan plan, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        OnAir = plan with { Weights = AsSent(plan.Weights) };
        poweredChains = plan.AntennasOn.Count(isOn => isOn);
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

        var arriving = Amplified(air, ChainWatts()).TransposeAndMultiply(onAir.Weights);
        var sinr = traits.Receivers.Decode(arriving, onAir.DecodingOrder());
        return ValueTask.FromResult(new LinkReport(window, Array.ConvertAll(sinr, value => (double?)value)));
    }

    public ValueTask DisposeAsync() => MuteAsync(CancellationToken.None);

    private static Complex Quantise(Complex weight, double step) =>
        step > 0 ? new Complex(Math.Round(weight.Real / step), Math.Round(weight.Imaginary / step)) * step : weight;

    // Rows of a Fourier matrix are orthogonal and have a constant envelope.
    private Complex FourierPilot(int antenna, int symbol) =>
        Complex.FromPolarCoordinates(Math.Sqrt(traits.PilotWattsPerAntenna), Math.Tau * antenna * symbol / traits.PilotSymbols);

    private Matrix<Complex> ReceivePilots(Matrix<Complex> air)
    {
        var received = Amplified(air, PilotWatts) * pilots;
        for (var user = 0; user < received.RowCount; user++)
        {
            for (var symbol = 0; symbol < received.ColumnCount; symbol++)
            {
                received[user, symbol] += pilotNoise.NextComplexGaussian(traits.Receivers.NoiseWatts[user]);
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
            if (chain < poweredChains || chainWatts[chain] > 0)
            {
                watts += traits.ChainWatts + traits.Amplifiers[chain].DrawWatts(chainWatts[chain]);
            }
        }

        return watts;
    }
}
