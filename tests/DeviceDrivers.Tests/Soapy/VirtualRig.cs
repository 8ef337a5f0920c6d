using System.Collections.Concurrent;
using System.Globalization;
using System.Numerics;
using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Soapy;
using NomaTestbed.DeviceDrivers.Soapy.Families;
using NomaTestbed.DeviceDrivers.Soapy.Radios;

namespace NomaTestbed.DeviceDrivers.Tests.Soapy;

/// <summary>What a test varies. The rest is two antennas on one radio and two users on another, in step, with no noise.</summary>
internal sealed record RigPlan
{
    /// <summary>Further arguments for the array's radio, which may describe the air too.</summary>
    public string Array { get; init; } = "";

    /// <summary>The same for the users' radio; null puts the users on the array's.</summary>
    public string? Users { get; init; } = "";

    public int AntennaCount { get; init; } = 2;

    public int UserCount { get; init; } = 2;

    public bool AreUsersFreeRunning { get; init; }

    public bool IsTdd { get; init; }

    public double GainDb { get; init; } = 30;

    public string Clock { get; init; } = "stepped";

    public TimeProvider Time { get; init; } = TimeProvider.System;

    public Func<BenchSettings, BenchSettings> Adjust { get; init; } = settings => settings;
}

/// <summary>The streaming engine on virtual radios, and a second handle on each through which a test sees the truth.</summary>
internal sealed class VirtualRig : IAsyncDisposable
{
    public const int DelayTicks = 37;

    private readonly ConcurrentQueue<DeviceEvent> events = new();

    private VirtualRig(RigPlan plan)
    {
        var common = $"driver=noma_virtual,bench={Guid.NewGuid():N},chain_seed=7,clock={plan.Clock}";
        var air = $"delay={DelayTicks},loss_db=20,noise_dbm_hz=-200,{plan.Array}";
        var source = plan.AreUsersFreeRunning || plan.Users is null ? null : "external";
        var array = new RadioSettings($"{common},role={(plan.Users is null ? "both" : "array")},{air}", source, source);
        var others = plan.Users is null ? array : new RadioSettings($"{common},role=users,{plan.Users}", source, source);
        PortSettings[] antennas =
            [.. Enumerable.Range(0, plan.AntennaCount).Select(n => new PortSettings(array, n, null, plan.GainDb))];
        PortSettings[] users = [.. Enumerable.Range(0, plan.UserCount).Select(k => new PortSettings(others, k, null, 30))];
        Settings = plan.Adjust(new BenchSettings
        {
            Antennas = antennas,
            Users = users,
            Uplink = plan.IsTdd ? new UplinkSettings(users, [.. antennas.Select(OnSendingPort)], 0.25, TimeSpan.Zero) : null,
            FrequencyHz = 915e6,
            BandwidthHz = 5e5,
            MaxGainDb = 60,
            Lead = TimeSpan.FromMilliseconds(5),
            Watchdog = TimeSpan.FromHours(1),
        });
        (ArrayRadio, UserRadio) = (RadioFamily.Open(array.Arguments), RadioFamily.Open(others.Arguments));
        Rig = new RadioRig(Settings, new DeviceContext(plan.Time, events.Enqueue));
    }

    public BenchSettings Settings { get; }

    public RadioRig Rig { get; }

    public SoapyDevice ArrayRadio { get; }

    public SoapyDevice UserRadio { get; }

    public string[] EventKinds => [.. events.Select(happened => happened.Kind)];

    public static async Task<VirtualRig> CreateAsync(RigPlan plan)
    {
        await VirtualRadios.LoadAsync();
        return new VirtualRig(plan);
    }

    public static async Task<VirtualRig> OpenAsync(RigPlan? plan = null)
    {
        var bench = await CreateAsync(plan ?? new());
        await bench.Rig.OpenAsync(default);
        return bench;
    }

    public static double Decibels(double ratio) => 10 * Math.Log10(ratio);

    public static double PowerOf(IEnumerable<Complex> samples) => samples.Average(sample => sample.MagnitudeSquared());

    /// <returns>The first tick that is sent.</returns>
    public async Task<long> PlayAsync(TestSignal signal)
    {
        await Rig.SwitchOnAsync(default);
        return Rig.Antennas.Play(signal);
    }

    public async Task<Complex[]> HearAsync(Listener listener, long tick, int count)
    {
        var samples = new Complex32[count];
        await Rig.WaitAsync(listener, tick + count, default);
        Assert.Equal(ReadResult.Ok, listener.Copy(tick, samples));
        return [.. samples.Select(sample => sample.ToComplex())];
    }

    /// <summary>How far what the first user hears of these ticks is from the signal through the true channel, in dB.</summary>
    public async Task<double> ErrorDbAsync(TestSignal signal, long tick, int count = 2000)
    {
        var heard = await HearAsync(Rig.Users[0], tick + DelayTicks, count);
        var gains = Truth(tick);
        var due = heard.Select((_, index) => gains.Select((gain, antenna) => gain * signal.At(antenna, tick + index))
            .Aggregate(Complex.Add)).ToArray();
        var errors = heard.Zip(due, Complex.Subtract).ToArray();
        var offset = errors.Aggregate(Complex.Add) / count;
        return Decibels(PowerOf(errors.Select(error => error - offset)) / PowerOf(due));
    }

    /// <summary>The first user's gain from each antenna, from converter to converter.</summary>
    public Complex[] Truth(long tick, double offsetHz = 0) =>
    [
        .. from line in UserRadio.Get(FormattableString.Invariant($"downlink:{tick}@{offsetHz}")).Trim().Split('\n')
           let fields = line.Split(' ').Select(field => double.Parse(field, CultureInfo.InvariantCulture)).ToArray()
           where fields[0] == 0 && fields[1] < Settings.Antennas.Count
           select new Complex(fields[2], fields[3]),
    ];

    public async ValueTask DisposeAsync()
    {
        await Rig.DisposeAsync();
        ArrayRadio.Dispose();
        UserRadio.Dispose();
    }

    private static PortSettings OnSendingPort(PortSettings port) => port with { Antenna = "TX/RX" };
}
