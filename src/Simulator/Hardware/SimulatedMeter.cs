using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Simulator.Channels;

namespace NomaTestbed.Simulator.Hardware;

internal sealed record MeterTraits
{
    /// <summary>Each reading is the mean over this time, and the next window starts where it ended.</summary>
    public required TimeSpan Window { get; init; }

    /// <summary>How much older a reading is than the meter admits.</summary>
    public TimeSpan HiddenLag { get; init; }

    /// <summary>The time constant of an exponential average that the meter does not admit to.</summary>
    public TimeSpan Smoothing { get; init; }

    /// <summary>The share of the time in which its readings are invalid.</summary>
    public double OutageShare { get; init; }

    /// <summary>Outages come in spells of this length.</summary>
    public TimeSpan Outage { get; init; } = TimeSpan.FromSeconds(1);

    public double NoiseWatts { get; init; }

    /// <summary>The correlation between the noise of one reading and the next.</summary>
    public double NoiseCorrelation { get; init; }

    public double ResolutionWatts { get; init; }

    /// <summary>The share of the bench's draw that passes through this meter, times any error of its gain.</summary>
    public double Gain { get; init; } = 1;

    public double RangeWatts { get; init; } = double.PositiveInfinity;
}

/// <summary>A free-running integrating meter on the bench's supply.</summary>
internal sealed class SimulatedMeter : IPowerMeter
{
    private readonly SupplyRail rail;
    private readonly MeterTraits traits;
    private readonly TimeProvider time;
    private readonly Random random;
    private double unitNoise;
    private (long Number, bool IsOut) spell = (-1, false);

    public SimulatedMeter(SupplyRail rail, MeterTraits traits, TimeProvider time, Random random)
    {
        this.rail = rail;
        this.traits = traits;
        this.time = time;
        this.random = random;
        unitNoise = random.NextGaussian();
        rail.Remember(traits.Window + traits.HiddenLag + (SupplyRail.SmoothingReach * traits.Smoothing));
    }

    public Task<DeviceIdentity> OpenAsync(CancellationToken cancellation) =>
        Task.FromResult(new DeviceIdentity("NomaTestbed simulated meter"));

    public async ValueTask<PowerReading> ReadAsync(CancellationToken cancellation)
    {
        var end = TimeSpan.FromTicks(((time.Now().Ticks / traits.Window.Ticks) + 1) * traits.Window.Ticks);
        await time.DelayUntilAsync(end, cancellation);
        var claimed = new TimeWindow(end - traits.Window, end);
        if (IsOut(end))
        {
            return new PowerReading(claimed, null);
        }

        var seen = new TimeWindow(claimed.Start - traits.HiddenLag, claimed.End - traits.HiddenLag);
        var trueWatts = rail.MeanWatts(seen, traits.Smoothing);
        var watts = Round((trueWatts * traits.Gain) + NextNoiseWatts());
        return watts > traits.RangeWatts ? new PowerReading(claimed, null, IsOverRange: true) : new PowerReading(claimed, watts);
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private bool IsOut(TimeSpan now)
    {
        var number = now.Ticks / traits.Outage.Ticks;
        if (traits.OutageShare > 0 && number != spell.Number)
        {
            spell = (number, random.NextDouble() < traits.OutageShare);
        }

        return spell.IsOut;
    }

    private double NextNoiseWatts()
    {
        var correlation = traits.NoiseCorrelation;
        unitNoise = (correlation * unitNoise) + (Math.Sqrt(1 - (correlation * correlation)) * random.NextGaussian());
        return unitNoise * traits.NoiseWatts;
    }

    private double Round(double watts) =>
        traits.ResolutionWatts > 0 ? Math.Round(Math.Round(watts / traits.ResolutionWatts) * traits.ResolutionWatts, 12) : watts;
}
