using System.Collections.Concurrent;
using System.Globalization;
using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Link;
using NomaTestbed.DeviceDrivers.Soapy;
using NomaTestbed.DeviceDrivers.Soapy.Families;
using NomaTestbed.DeviceDrivers.Tests.Soapy;

namespace NomaTestbed.DeviceDrivers.Tests.Link;

/// <summary>What a test varies. The rest is four antennas on one radio and three users on another, in step, at 1 MHz.</summary>
internal sealed record BenchPlan
{
    /// <summary>Further arguments for the array's radio, which may describe the air too.</summary>
    public string Array { get; init; } = "";

    /// <summary>The same for the users' radio; null puts the users on the array's.</summary>
    public string? Users { get; init; } = "";

    public int AntennaCount { get; init; } = 4;

    public int UserCount { get; init; } = 3;

    public double BandwidthHz { get; init; } = 1e6;

    public double? SampleRateHz { get; init; }

    public int Subbands { get; init; } = 1;

    public double ReceiveGainDb { get; init; } = 40;

    public bool AreUsersFreeRunning { get; init; }

    public bool IsArraySplit { get; init; }

    public bool IsTdd { get; init; }

    public Func<UplinkSettings, UplinkSettings> AdjustUplink { get; init; } = uplink => uplink;

    public int SavedFrames { get; init; }

    public string? Folder { get; init; }
}

/// <summary>The driver on virtual radios that move only when it waits, and a second handle on each to see the truth.</summary>
internal sealed class VirtualBench : IAsyncDisposable
{
    private const double GainDb = 75;

    private readonly ConcurrentQueue<DeviceEvent> events = new();

    private VirtualBench(BenchPlan plan)
    {
        var common = $"driver=noma_virtual,bench={Guid.NewGuid():N},chain_seed=7,clock=stepped,amplifier_db=40";
        var perRadio = plan.IsArraySplit ? plan.AntennaCount / 2 : plan.AntennaCount;
        var role = plan.Users is null ? "both" : "array";
        RadioSettings[] arrayRadios = [.. Enumerable.Range(0, plan.AntennaCount / perRadio).Select(radio =>
            new RadioSettings(
                $"{common},role={role},channels={perRadio},first={radio * perRadio},{plan.Array}", "external", "external"))];
        var source = plan.AreUsersFreeRunning ? null : "external";
        var userRadio = plan.Users is null
            ? arrayRadios[0]
            : new RadioSettings($"{common},role=users,channels={plan.UserCount},{plan.Users}", source, source);
        PortSettings[] antennas = [.. Enumerable.Range(0, plan.AntennaCount).Select(antenna =>
            new PortSettings(arrayRadios[antenna / perRadio], antenna % perRadio, "TX/RX", GainDb))];
        PortSettings[] users =
            [.. Enumerable.Range(0, plan.UserCount).Select(user => new PortSettings(userRadio, user, "RX2", plan.ReceiveGainDb))];
        Settings = SettingsOf(plan, antennas, users);
        ArrayRadios = [.. arrayRadios.Select(radio => RadioFamily.Open(radio.Arguments))];
        UserRadio = RadioFamily.Open(userRadio.Arguments);
        Array = new SoapyArray(Settings, new DeviceContext(TimeProvider.System, events.Enqueue) { OutputFolder = plan.Folder });
    }

    public SoapySettings Settings { get; }

    public SoapyArray Array { get; }

    public SoapyDevice[] ArrayRadios { get; }

    public SoapyDevice UserRadio { get; }

    public DeviceEvent[] Events => [.. events];

    public string[] EventKinds => [.. events.Select(happened => happened.Kind)];

    public double SampleRateHz => ArrayRadios[0].GetSampleRate(new RadioChannel(Direction.Transmit, 0));

    /// <summary>What is on the air.</summary>
    public long Tick => SoapyNative.NanosecondsToTicks(ArrayRadios[0].GetNanoseconds(""), SampleRateHz);

    public static async Task<VirtualBench> OpenAsync(BenchPlan? plan = null)
    {
        await VirtualRadios.LoadAsync();
        var bench = new VirtualBench(plan ?? new());
        await bench.Array.OpenAsync(default);
        return bench;
    }

    public static double Decibels(double ratio) => 10 * Math.Log10(ratio);

    public long TickIn(double seconds) => Tick + (long)(seconds * SampleRateHz);

    public async Task<EstimatedSounding> SoundAsync() => (EstimatedSounding)(await Array.SoundAsync(default))!;

    public async Task<LinkReport> SendAsync(SignalPlan plan)
    {
        await Array.ApplyAsync(plan, default);
        return await Array.MeasureLinkAsync(default);
    }

    /// <summary>
    /// The downlink as it is now at the middles of so many parts of the band, chains included, in the driver's units.
    /// </summary>
    public (Matrix<Complex> Channel, double[] NoiseWatts) Truth(int parts = 1)
    {
        var (users, bandwidthHz) = (Array.Layout.Users, Settings.Bench.BandwidthHz);
        var (channel, noiseWatts) = (Matrix<Complex>.Build.Dense(parts * users, Array.Layout.Antennas), new double[users]);
        var offsets = Enumerable.Range(0, parts).Select(part => (((part + 0.5) / parts) - 0.5) * bandwidthHz);
        var key = "downlink@" + string.Join(';', offsets.Select(hertz => hertz.ToString(CultureInfo.InvariantCulture)));
        foreach (var line in UserRadio.Get(key).Split('\n', StringSplitOptions.RemoveEmptyEntries))
        {
            var fields = line.Split(' ').Select(field => double.Parse(field, CultureInfo.InvariantCulture)).ToArray();
            var (user, antenna, part) = ((int)fields[0], (int)fields[1], (int)fields[6]);
            var scale = Math.Sqrt(Settings.ReceiveFullScaleWatts / Settings.Power.FullScaleWatts[antenna]);
            channel[(part * users) + user, antenna] = new Complex(fields[2], fields[3]) * scale;
            noiseWatts[user] = fields[4] * bandwidthHz * Settings.ReceiveFullScaleWatts;
        }

        return (channel, noiseWatts);
    }

    public async ValueTask DisposeAsync()
    {
        await Array.DisposeAsync();
        foreach (var radio in ArrayRadios.Append(UserRadio))
        {
            radio.Dispose();
        }
    }

    private static SoapySettings SettingsOf(BenchPlan plan, PortSettings[] antennas, PortSettings[] users)
    {
        var uplink = new UplinkSettings(
            [.. users.Select(user => user with { Antenna = "TX/RX", GainDb = GainDb })],
            [.. antennas.Select(antenna => antenna with { GainDb = plan.ReceiveGainDb })],
            Amplitude: 0.25,
            CalibrationInterval: TimeSpan.FromHours(1));
        var bench = new BenchSettings
        {
            Antennas = antennas,
            Users = users,
            Uplink = plan.IsTdd ? plan.AdjustUplink(uplink) : null,
            FrequencyHz = 2.45e9,
            BandwidthHz = plan.BandwidthHz,
            SampleRateHz = plan.SampleRateHz,
            MaxGainDb = GainDb,
            Lead = TimeSpan.FromMilliseconds(5),
            Watchdog = TimeSpan.FromHours(1),
        };
        return new SoapySettings(bench)
        {
            Subbands = plan.Subbands,
            Power = new PowerScale([.. antennas.Select(_ => 30.0)], IsCalibrated: false, PeakAmplitude: 0.9),
            PilotWatts = 0.5,
            PilotChips = 1024,
            ReceiveFullScaleWatts = 1e-3 * Math.Pow(10, -plan.ReceiveGainDb / 10),
            MaxDispersion = 0.01,
            SavedFrames = plan.SavedFrames,
        };
    }
}
