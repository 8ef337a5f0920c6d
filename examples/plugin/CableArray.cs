using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Profiles.Plugins;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace ExamplePlugin;

public sealed record CablePlugin : Plugin<IAntennaArray>
{
    [Key("cables", "How many antennas are each wired to a user of their own.", Min = 1, Max = 16)]
    public required int Cables { get; init; }

    [Key("loss_db", "Each cable's attenuator.", Unit = Unit.Decibels, Min = 0, Max = 120)]
    public double LossDecibels { get; init; } = 60;

    public override IAntennaArray Create(DeviceContext context) => new CableArray(this, context.Time);
}

/// <summary>A model that stands in for hardware. A real driver talks to its device in each of these calls.</summary>
public sealed class CableArray(CablePlugin keys, TimeProvider time) : IAntennaArray
{
    private const double NoiseWatts = 1e-9;

    private readonly double amplitude = Math.Pow(10, -keys.LossDecibels / 20);
    private volatile SignalPlan? onAir;

    public bool IsOutputOn => onAir is not null;

    public ArrayLayout Layout { get; } = new(Antennas: keys.Cables, Users: keys.Cables);

    public IReadOnlyList<double>? PilotWatts { get; } = [.. Enumerable.Repeat(1e-3, keys.Cables)];

    private TimeWindow Instant => new(time.Now(), time.Now());

    public Task<DeviceIdentity> OpenAsync(CancellationToken cancellation) => Task.FromResult(new DeviceIdentity("Model cables"));

    public ValueTask<Sounding?> SoundAsync(CancellationToken cancellation)
    {
        var channel = Matrix<Complex>.Build.DenseDiagonal(keys.Cables, amplitude);
        return new(new EstimatedSounding(Instant, [.. Enumerable.Repeat(NoiseWatts, keys.Cables)], channel, ErrorVariance: null));
    }

    public Matrix<Complex> AsSent(Matrix<Complex> weights) => weights;

    public ValueTask ApplyAsync(SignalPlan plan, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        onAir = plan;
        return default;
    }

    public ValueTask<LinkReport> MeasureLinkAsync(CancellationToken cancellation)
    {
        var plan = onAir;
        var sinr = Enumerable.Range(0, keys.Cables).Select(user => plan is null ? null : SinrOf(plan, user));
        return new(new LinkReport(Instant, [.. sinr]));
    }

    public ValueTask MuteAsync(CancellationToken cancellation)
    {
        onAir = null;
        return default;
    }

    public ValueTask DisposeAsync() => MuteAsync(default);

    // These receivers do not cancel, so a plan that needs it is not measured.
    private double? SinrOf(SignalPlan plan, int user)
    {
        double[] watts = [.. plan.Weights.Column(user).Select(weight => (amplitude * weight).MagnitudeSquared())];
        return plan.Cancels.Any(list => list.Count > 0) ? null : watts[user] / (NoiseWatts + watts.Sum() - watts[user]);
    }
}
