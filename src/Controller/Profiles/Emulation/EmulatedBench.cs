using NomaTestbed.Controller.Profiles.Drivers;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Scpi;
using NomaTestbed.DeviceDrivers.Transports;
using NomaTestbed.Simulator.Channels;
using NomaTestbed.Simulator.Emulators;

namespace NomaTestbed.Controller.Profiles.Emulation;

/// <param name="Names">The array's name, or those of the meters that are its channels.</param>
internal sealed record EmulatedDevice(IReadOnlyList<string> Names, string Model, Station Station)
{
    public string Name => Names[0];

    public string? AddressOf(EmulatedLink link) => link switch
    {
        EmulatedLink.Serial => Station.SerialPath is { } path ? new SerialAddress(path).ToString() : null,
        EmulatedLink.Vxi11 => new Vxi11Address("127.0.0.1", Station.Vxi11Port, "inst0").ToString(),
        _ => new TcpAddress("127.0.0.1", Station.TcpPort).ToString(),
    };
}

/// <summary>
/// A profile's simulated bench, served in real time as instruments. The real devices of a hardware profile get simulated
/// stand-ins, and are never touched.
/// </summary>
internal sealed class EmulatedBench : IAsyncDisposable
{
    private readonly Profile original;
    private readonly Profile simulated;
    private readonly EmulationOptions options;
    private readonly BenchDevices bench;
    private readonly DirectoryInfo portFolder;
    private readonly List<EmulatedDevice> devices = [];

    private EmulatedBench(Profile profile, EmulationOptions options)
    {
        this.options = options;

        // The bridge carries no packet counts.
        original = profile = profile with { Link = profile.Link with { Rate = RateKind.Shannon } };
        simulated = profile with { Array = new SimulatedArraySection(), Meters = [.. profile.Meters.Select(StandIn)] };
        bench = BenchDevices.Create(simulated, TimeProvider.System, (_, _) => { });
        portFolder = Directory.CreateTempSubdirectory("noma-ports-");
        Profile = profile;
    }

    /// <summary>The array first, then the meters.</summary>
    public IReadOnlyList<EmulatedDevice> Devices => devices;

    public EmulatedArray Array => (EmulatedArray)devices[0].Station.Instrument;

    /// <summary>The same experiment on the emulators.</summary>
    public Profile Profile { get; private set; }

    public static async Task<EmulatedBench> StartAsync(Profile profile, EmulationOptions options, CancellationToken cancellation)
    {
        var emulated = new EmulatedBench(profile, options);
        try
        {
            foreach (var device in emulated.bench.Meters.Select(meter => meter.Device).Prepend<IDevice>(emulated.bench.Array))
            {
                await device.OpenAsync(cancellation);
            }

            var (array, meters) = (emulated.ServeArray(), emulated.ServeMeters());
            emulated.Profile = emulated.original with { IsDeclaredSimulated = true, Array = array, Meters = meters };
            return emulated;
        }
        catch
        {
            await emulated.DisposeAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var device in devices)
        {
            await device.Station.DisposeAsync();
        }

        await bench.DisposeAsync();
        portFolder.Delete(recursive: true);
    }

    private static TimeSpan TimeoutFor(TimeSpan slowestReply) => new[] { new LinkSettings().Timeout, 2 * slowestReply }.Max();

    // The meters that are summed share the draw evenly.
    private MeterSection StandIn(MeterSection meter) => meter as SimulatedMeterSection ?? new SimulatedMeterSection
    {
        Name = meter.Name,
        Window = MeterModel.PeriodOf((meter as ScpiSection)?.ExpectedUpdateWindow(original) ?? MeterModel.UnknownUpdateWindow),
        Gain = meter.IsLogOnly ? 1 : 1.0 / original.Meters.Count(other => !other.IsLogOnly),
    };

    private FaultPlan NewFaults() => new(SeededRandom.Stream(original.Simulator.Seed, $"faults {devices.Count}"));

    private string Serve(IReadOnlyList<string> names, string model, EmulatedInstrument instrument, string? realAddress)
    {
        var port = options.FirstPort == 0 ? 0 : options.FirstPort + devices.Count;
        var station = new Station(instrument, Path.Combine(portFolder.FullName, $"tty{devices.Count}"), port);
        devices.Add(new EmulatedDevice(names, model, station));
        var link = options.Link ?? (realAddress is null ? null : AddressParser.Parse(realAddress)) switch
        {
            SerialAddress when station.SerialPath is not null => EmulatedLink.Serial,
            Vxi11Address => EmulatedLink.Vxi11,
            _ => EmulatedLink.Tcp,
        };
        return devices[^1].AddressOf(link) ?? throw new InputException("Emulated serial ports need Linux. Use --transport tcp.");
    }

    private BridgeSection ServeArray()
    {
        var real = original.Array as BridgeSection;
        var instrument = new EmulatedArray(bench.Array, NewFaults(), TimeProvider.System);
        var address = Serve([BenchDevices.ArrayName], "bridge", instrument, real?.Address);
        var section = real ?? new BridgeSection
        {
            Address = address,
            Serial = new SerialSection { Baud = 115200 },
            Timeout = TimeoutFor(original.Simulator.FeedbackDelay),
        };
        return section with { Address = address };
    }

    private MeterSection[] ServeMeters()
    {
        var sections = new MeterSection[original.Meters.Count];
        var instruments = Enumerable.Range(0, sections.Length)
            .GroupBy(index => (original.Meters[index] as ScpiSection)?.InstrumentKey ?? $"{index}");
        foreach (var members in instruments)
        {
            var real = original.Meters[members.First()] as ScpiSection;
            var model = ModelOf(real);
            var address = Serve([.. members.Select(original.MeterName)], model, NewMeter(model, [.. members]), real?.Address);
            foreach (var index in members)
            {
                sections[index] = PointedAt(index, model, address);
            }
        }

        return sections;
    }

    private string ModelOf(ScpiSection? real) =>
        options.Models.Count > 0
            ? options.Models[(devices.Count - 1) % options.Models.Count]
            : EmulationOptions.KnownModels.FirstOrDefault(known => real?.Names(known) is true, EmulationOptions.KnownModels[0]);

    private int ChannelOf(int index) => (original.Meters[index] as ScpiSection)?.Channel ?? 1;

    private TimeSpan PeriodOf(int index) => ((SimulatedMeterSection)simulated.Meters[index]).Window;

    private EmulatedMeter NewMeter(string model, int[] members)
    {
        var dialect = SupplyDialect.All.FirstOrDefault(known => known.Model == model);
        var last = members.MaxBy(ChannelOf);
        if (ChannelOf(last) > (dialect?.Channels ?? EmulatedWattmeter.Elements))
        {
            throw original.Error($"meters.{last}.channel", $"is not on the emulated {model}. Choose another with --model.");
        }

        var meters = members.DistinctBy(ChannelOf).ToDictionary(ChannelOf, index => bench.Meters[index].Device);
        return dialect is null
            ? new EmulatedWattmeter(meters, PeriodOf(members[0]), NewFaults(), TimeProvider.System)
            : new EmulatedSupply(dialect, meters, NewFaults(), TimeProvider.System);
    }

    private ScpiSection PointedAt(int index, string model, string address)
    {
        var meter = original.Meters[index];
        var section = meter as ScpiSection ?? new ScpiSection
        {
            Address = address,
            Name = meter.Name,
            IsLogOnly = meter.IsLogOnly,
            Accuracy = meter.Accuracy,
            AccuracyWatts = meter.AccuracyWatts,
            Timeout = TimeoutFor(EmulatedMeter.PeriodsOld * PeriodOf(index)),
        };

        // The wattmeter tells its period, and a supply that acquires afresh has no window.
        var holdsReadings = SupplyDialect.All.Any(known => known.Model == model && !known.AcquiresAfresh);
        var window = holdsReadings ? EmulatedMeter.PeriodsOld * PeriodOf(index) : (TimeSpan?)null;
        return section with { Address = address, Model = model, UpdateWindow = window };
    }
}
