using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Profiles.Drivers;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Simulator.Hardware;

namespace NomaTestbed.Controller.Tests.Loop;

/// <summary>The simulated bench, with a tap on its array that logs every call and can make one fail.</summary>
internal sealed class Rig(params string[] assignments) : IRunSink
{
    public List<CycleRecord> Cycles { get; } = [];

    public List<ReadingRecord> Readings { get; } = [];

    public List<RunEvent> Events { get; } = [];

    public RunSummary Summary { get; } = new();

    public List<(string Name, TimeSpan Time)> Calls { get; } = [];

    /// <summary>The true channel at each sounding, which the loop never sees.</summary>
    public List<Matrix<Complex>> Truth { get; } = [];

    /// <summary>Runs before each call to the array, and may throw.</summary>
    public Action<string, TimeSpan> Before { get; set; } = (_, _) => { };

    /// <summary>Changes a meter's reading, and may throw.</summary>
    public Func<string, PowerReading, PowerReading> Meter { get; set; } = (_, reading) => reading;

    /// <summary>Changes what the receivers measure.</summary>
    public Func<LinkReport, LinkReport> Link { get; set; } = report => report;

    /// <summary>Makes the array claim less than the simulator can do.</summary>
    public Func<ArrayLayout, ArrayLayout> Layout { get; init; } = whole => whole;

    public string? Folder { get; init; }

    public static async Task<Rig> RunAsync(int cycles, params string[] assignments)
    {
        var rig = new Rig(assignments);
        await rig.RunAsync(cycles);
        return rig;
    }

    public BenchRunner Runner()
    {
        var profile = ProfileFile.Read("simulator", assignments);
        var meters = profile.Meters.Select(meter => new TappedMeterSection(this, meter) { IsLogOnly = meter.IsLogOnly });
        return new BenchRunner(profile with { Array = new TappedSection(this), Meters = [.. meters] })
        {
            Sinks = [this, Summary],
            Folder = Folder,
        };
    }

    public async Task RunAsync(int? cycles, CancellationToken cancellation = default)
    {
        var service = new LoopRun(Runner(), cycles);
        await service.RunAsync(cancellation);
    }

    public void Add(CycleRecord cycle) => Cycles.Add(cycle);

    public void Add(ReadingRecord reading) => Readings.Add(reading);

    public void Add(RunEvent happened) => Events.Add(happened);

    [Driver("simulator", "")]
    private sealed record TappedSection(Rig Rig) : ArraySection
    {
        public override bool IsInProcess => true;

        public override IAntennaArray Create(DriverContext context) =>
            new TappedArray(Rig, (SimulatedArray)new SimulatedArraySection().Create(context), context.Device.Time);
    }

    [Driver("simulator", "")]
    private sealed record TappedMeterSection(Rig Rig, MeterSection Inner) : MeterSection
    {
        public override bool IsInProcess => true;

        public override IPowerMeter Create(DriverContext context) => new TappedMeter(Rig, context.Key, Inner.Create(context));
    }

    private sealed class TappedMeter(Rig rig, string key, IPowerMeter inner) : IPowerMeter
    {
        public Task<DeviceIdentity> OpenAsync(CancellationToken cancellation) => inner.OpenAsync(cancellation);

        public async ValueTask<PowerReading> ReadAsync(CancellationToken cancellation) =>
            rig.Meter(key, await inner.ReadAsync(cancellation));

        public ValueTask DisposeAsync() => inner.DisposeAsync();
    }

    private sealed class TappedArray(Rig rig, SimulatedArray inner, TimeProvider time) : IAntennaArray, IWatchdog
    {
        public ArrayLayout Layout => rig.Layout(inner.Layout);

        public IReadOnlyList<double> PilotWatts => inner.PilotWatts;

        public TimeSpan FeedInterval => TimeSpan.FromSeconds(0.5);

        public Task<DeviceIdentity> OpenAsync(CancellationToken cancellation) => Tap("open").OpenAsync(cancellation);

        public ValueTask<Sounding?> SoundAsync(CancellationToken cancellation)
        {
            rig.Truth.Add(inner.TrueChannel!);
            return Tap("sound").SoundAsync(cancellation);
        }

        public Matrix<Complex> AsSent(Matrix<Complex> weights) => inner.AsSent(weights);

        public ValueTask ApplyAsync(SignalPlan plan, CancellationToken cancellation) =>
            Tap("apply").ApplyAsync(plan, cancellation);

        public ValueTask MuteAsync(CancellationToken cancellation) => Tap("mute").MuteAsync(cancellation);

        public async ValueTask<LinkReport> MeasureLinkAsync(CancellationToken cancellation) =>
            rig.Link(await Tap("link").MeasureLinkAsync(cancellation));

        public ValueTask FeedAsync(CancellationToken cancellation)
        {
            Tap("feed");
            return default;
        }

        public ValueTask DisposeAsync() => inner.DisposeAsync();

        private SimulatedArray Tap(string call)
        {
            rig.Calls.Add((call, time.Now()));
            rig.Before(call, time.Now());
            return inner;
        }
    }
}
