using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Bridge;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Scpi;
using NomaTestbed.DeviceDrivers.Transports;
using NomaTestbed.Simulator.Channels;
using NomaTestbed.Simulator.Emulators;
using NomaTestbed.Simulator.Hardware;

namespace NomaTestbed.DeviceDrivers.Tests.Contracts;

/// <summary>A bench whose channel and draw are known, offered directly or through a hardware driver and an emulator.</summary>
internal sealed class KnownBench : IAsyncDisposable
{
    public const double IdleWatts = 6;
    public const double Efficiency = 0.5;
    public const double NoiseWatts = 1e-12;
    private static readonly TimeSpan MeterPeriod = TimeSpan.FromMilliseconds(15);

    private readonly TempFolder folder = new();
    private readonly SimulatedMeter meter;
    private readonly List<IAsyncDisposable> parts = [];

    public KnownBench(int subbands = 1)
    {
        var rail = new SupplyRail(Time, 0, TimeSpan.FromMinutes(1));
        var traits = new ArrayTraits
        {
            Amplifiers = [.. Enumerable.Repeat(new Amplifier(AmplifierKind.Linear, Efficiency, 10), Channel.ColumnCount)],
            Receivers = new Receivers([NoiseWatts, NoiseWatts], 0),
            Subbands = subbands,
            IdleWatts = IdleWatts,
            PilotWattsPerAntenna = 0.1,
            PilotSymbols = 4,
            SymbolTime = TimeSpan.FromMicroseconds(1),
        };
        Truth = new SimulatedArray(new StillChannel(), traits, rail, Time, new Random(1));
        meter = new SimulatedMeter(rail, new MeterTraits { Window = MeterPeriod }, Time, new Random(1));
    }

    public static Matrix<Complex> Channel { get; } = Matrix<Complex>.Build.DenseOfArray(
        new Complex[,] { { new(0.1, 0.2), new(0, -0.1), 0.05 }, { new(0.4, -0.3), 0.2, new(-0.5, 0.1) } });

    public static TimeProvider Time => TimeProvider.System;

    public SimulatedArray Truth { get; }

    public Task<IAntennaArray> OpenArrayAsync(string link) => OpenAsync(NewArray(link));

    public IAntennaArray NewArray(string link) => link == "simulator"
        ? Truth
        : new BridgeArray(Serve(new EmulatedArray(Truth, NoFaults(), Time), link),
            ScriptedInstrument.Patient, TimeSpan.Zero, ScriptedInstrument.Context)
        { Subbands = Truth.Layout.Subbands };

    public IPowerMeter NewMeter(string model, string link)
    {
        if (model == "simulator")
        {
            return meter;
        }

        var known = MeterModels.BuiltIn.Single(builtIn => builtIn.Name == model);
        var channel = Math.Min(2, known.Channels);
        var channels = new Dictionary<int, IPowerMeter> { [channel] = meter };
        var dialect = SupplyDialect.All.FirstOrDefault(spoken => spoken.Model == model);
        EmulatedMeter instrument = dialect is null
            ? new EmulatedWattmeter(channels, MeterPeriod, NoFaults(), Time)
            : new EmulatedSupply(dialect, channels, NoFaults(), Time);
        var options = new ScpiMeterOptions(Serve(instrument, link))
        {
            Link = ScriptedInstrument.Patient with { Gap = TimeSpan.Zero },
            Channel = channel,

            // Finding an unusual framing takes a whole time-out for each wrong guess.
            Model = known.EndsNoLines || known.SerialFraming.HasTwoStopBits ? known : null,
            UpdateWindow = dialect is { AcquiresAfresh: false } ? 2 * MeterPeriod : null,
        };
        return new ScpiMeter(options, new SessionPool(), ScriptedInstrument.Context);
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var part in Enumerable.Reverse(parts))
        {
            await part.DisposeAsync();
        }

        folder.Dispose();
    }

    private static FaultPlan NoFaults() => new(new Random(1));

    private async Task<T> OpenAsync<T>(T device)
        where T : IDevice
    {
        parts.Add(device);
        Assert.NotEmpty((await device.OpenAsync(default)).Description);
        return device;
    }

    private InstrumentAddress Serve(EmulatedInstrument instrument, string link)
    {
        var station = new Station(instrument, folder.PathOf($"tty{parts.Count}"));
        parts.Add(station);
        Skip.If(link == "serial" && station.SerialPath is null, "Pseudo-terminals need Linux.");
        return link switch
        {
            "serial" => new SerialAddress(station.SerialPath!),
            "vxi11" => new Vxi11Address("127.0.0.1", Port: null, "inst0", PortmapperPort: station.Vxi11Port),
            _ => new TcpAddress("127.0.0.1", station.TcpPort),
        };
    }

    private sealed class StillChannel : IChannel
    {
        public int Users => Channel.RowCount;

        public int Antennas => Channel.ColumnCount;

        public Matrix<Complex> NextSounded(TimeSpan time) => Channel;

        public Matrix<Complex> Carrying(TimeSpan time) => Channel;
    }
}
