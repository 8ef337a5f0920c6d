using System.Collections.Concurrent;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Soapy;
using NomaTestbed.Simulator.Hardware;

namespace NomaTestbed.DeviceDrivers.Tests.Soapy;

/// <summary>What a test varies. The rest is four antennas on one radio and three users on another, in step.</summary>
internal sealed record BenchPlan
{
    /// <summary>Further arguments for the array's radio, which may describe the air too.</summary>
    public string Array { get; init; } = "";

    public string Users { get; init; } = "";

    public bool AreUsersFreeRunning { get; init; }

    public bool IsArraySplit { get; init; }

    public bool IsTdd { get; init; }

    public Func<SoapySettings, SoapySettings> Adjust { get; init; } = settings => settings;

    public string? Folder { get; init; }
}

/// <summary>The driver on virtual radios, and a second handle on each radio through which a test sees the truth.</summary>
internal sealed partial class VirtualBench : IAsyncDisposable
{
    public const int Antennas = 4;
    public const int Users = 3;
    public const double GainDb = 75;

    /// <summary>Spreading leaves 3 bit errors in 10 million, so a frame may have one, and all but never has more.</summary>
    public const int ChanceBitErrors = 2;

    private const string Shared = "external";

    private readonly ConcurrentQueue<DeviceEvent> events = new();

    private VirtualBench(BenchPlan plan)
    {
        var common = $"driver=noma_virtual,bench={Guid.NewGuid():N},chain_seed=7,amplifier_db=40";
        var perRadio = plan.IsArraySplit ? Antennas / 2 : Antennas;
        RadioSettings[] arrayRadios = [.. Enumerable.Range(0, Antennas / perRadio).Select(radio =>
            new RadioSettings($"{common},role=array,channels={perRadio},first={radio * perRadio},{plan.Array}", Shared, Shared))];
        var source = plan.AreUsersFreeRunning ? null : Shared;
        var userRadio = new RadioSettings($"{common},role=users,channels={Users},{plan.Users}", source, source);
        PortSettings[] antennas = [.. Enumerable.Range(0, Antennas).Select(antenna =>
            new PortSettings(arrayRadios[antenna / perRadio], antenna % perRadio, "TX/RX", GainDb))];
        PortSettings[] users = [.. Enumerable.Range(0, Users).Select(user => new PortSettings(userRadio, user, "RX2", 40))];
        Settings = plan.Adjust(Usual(antennas, users) with { Uplink = plan.IsTdd ? Uplink(antennas, users) : null });
        ArrayRadios = [.. arrayRadios.Select(radio => SoapyDevice.Open(radio.Arguments))];
        UserRadio = SoapyDevice.Open(userRadio.Arguments);
        Array = new SoapyArray(Settings, new DeviceContext(TimeProvider.System, events.Enqueue) { OutputFolder = plan.Folder });
    }

    public SoapySettings Settings { get; }

    public SoapyArray Array { get; }

    public SoapyDevice[] ArrayRadios { get; }

    public SoapyDevice UserRadio { get; }

    public string[] EventKinds => [.. events.Select(happened => happened.Kind)];

    public static async Task<VirtualBench> CreateAsync(BenchPlan? plan = null)
    {
        var folder = await VirtualRadio.RequireAsync();

        // Loading one module by name also keeps the library from loading any real radio's. A second load does nothing.
        SoapyLibrary.Load();
        SoapyNative.Free(LoadModule(Path.Combine(folder, "libNomaVirtual.so")));
        return new VirtualBench(plan ?? new());
    }

    public static async Task<VirtualBench> OpenAsync(BenchPlan? plan = null)
    {
        var bench = await CreateAsync(plan);
        await bench.Array.OpenAsync(default);
        return bench;
    }

    public static void Set(SoapyDevice radio, string key, object value) =>
        radio.Checked(WriteSetting(radio.Handle, key, Convert.ToString(value, CultureInfo.InvariantCulture)!));

    public static string Get(SoapyDevice radio, string key)
    {
        var owned = radio.Checked(ReadSetting(radio.Handle, key));
        var text = Marshal.PtrToStringUTF8(owned)!;
        SoapyNative.Free(owned);
        return text;
    }

    /// <summary>The SINRs that these weights get on a channel, by the simulator's model of the receivers.</summary>
    public static double[] SinrOf(Matrix<Complex> weights, IReadOnlyList<int>? order, Matrix<Complex> channel, double[] noise)
    {
        var plan = SignalPlan.OfChain(weights, order, new double[noise.Length], weights.ColumnCount);
        return Receivers.UserSinr(new Receivers(noise, 0).Decode(channel.TransposeAndMultiply(weights), plan), plan);
    }

    public static SignalPlan Plan(Matrix<Complex> weights, IReadOnlyList<int>? order, EstimatedSounding csi) =>
        SignalPlan.OfChain(weights, order, SinrOf(weights, order, csi.Channel, csi.NoiseWatts), Antennas);

    /// <summary>Every stream on the first user's matched beam, so that it hears them in the ratio of these powers.</summary>
    public static Matrix<Complex> CommonBeam(EstimatedSounding csi, params double[] watts)
    {
        var beam = csi.Channel.Row(0).Conjugate().Normalize(2);
        return Matrix<Complex>.Build.DenseOfRowVectors(watts.Select(power => beam * Math.Sqrt(power)));
    }

    public static Matrix<Complex> ZeroForcing(EstimatedSounding csi, double wattsEach) =>
        csi.Channel.PseudoInverse().Transpose().NormalizeRows(2) * Math.Sqrt(wattsEach);

    public static double Decibels(double ratio) => 10 * Math.Log10(ratio);

    public async Task<EstimatedSounding> SoundAsync() => (EstimatedSounding)(await Array.SoundAsync(default))!;

    public async Task<LinkReport> SendAsync(SignalPlan plan)
    {
        await Array.ApplyAsync(plan, default);
        return await Array.MeasureLinkAsync(default);
    }

    /// <summary>The downlink as it is now, chains included, in the driver's units.</summary>
    public (Matrix<Complex> Channel, double[] NoiseWatts) Truth()
    {
        var (channel, noiseWatts) = (Matrix<Complex>.Build.Dense(Users, Antennas), new double[Users]);
        foreach (var line in Get(UserRadio, "downlink").Split('\n', StringSplitOptions.RemoveEmptyEntries))
        {
            var fields = line.Split(' ').Select(field => double.Parse(field, CultureInfo.InvariantCulture)).ToArray();
            var (user, antenna) = ((int)fields[0], (int)fields[1]);
            var scale = Math.Sqrt(Settings.ReceiveFullScaleWatts / Settings.Power.FullScaleWatts[antenna]);
            channel[user, antenna] = new Complex(fields[2], fields[3]) * scale;
            noiseWatts[user] = fields[4] * Settings.ChipRateHz * Settings.ReceiveFullScaleWatts;
        }

        return (channel, noiseWatts);
    }

    public double ReadRfWatts() => double.Parse(ArrayRadios[0].ReadSensor("rf_power"), CultureInfo.InvariantCulture);

    public double[] ReadTransmitGains() =>
    [
        .. ArrayRadios.SelectMany(radio => Enumerable.Range(0, radio.CountChannels(Direction.Transmit))
            .Select(channel => radio.GetGain(new RadioChannel(Direction.Transmit, channel)))),
    ];

    public async ValueTask DisposeAsync()
    {
        await Array.DisposeAsync();
        foreach (var radio in ArrayRadios.Append(UserRadio))
        {
            radio.Dispose();
        }
    }

    private static SoapySettings Usual(PortSettings[] antennas, PortSettings[] users) => new()
    {
        Antennas = antennas,
        Users = users,
        FrequencyHz = 2.45e9,
        ChipRateHz = 5e5,
        SamplesPerChip = 2,
        MaxGainDb = GainDb,
        Power = new PowerScale([30, 30, 30, 30], IsCalibrated: false, PeakAmplitude: 0.9),
        PilotWatts = 0.5,
        PilotChips = 1024,
        ReceiveFullScaleWatts = 1e-7,
        MaxDispersion = 0.01,
        Lead = TimeSpan.FromMilliseconds(4),
        Watchdog = TimeSpan.FromHours(1),
    };

    private static UplinkSettings Uplink(PortSettings[] antennas, PortSettings[] users) => new(
        [.. users.Select(user => user with { Antenna = "TX/RX", GainDb = GainDb })],
        [.. antennas.Select(antenna => antenna with { GainDb = 40 })],
        Amplitude: 0.25,
        CalibrationInterval: TimeSpan.FromHours(1));

    [LibraryImport("libSoapySDR.so", EntryPoint = "SoapySDR_loadModule", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint LoadModule(string path);

    [LibraryImport("libSoapySDR.so", EntryPoint = "SoapySDRDevice_writeSetting", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int WriteSetting(nint device, string key, string value);

    [LibraryImport("libSoapySDR.so", EntryPoint = "SoapySDRDevice_readSetting", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint ReadSetting(nint device, string key);
}
