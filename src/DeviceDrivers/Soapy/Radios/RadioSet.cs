using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>A bench's radios and their ports: opens them with RF off, sets them, and releases them.</summary>
internal sealed class RadioSet(BenchSettings settings, Action<DeviceEvent> report) : IDisposable
{
    // As in LTE, where 20 MHz goes with 30.72 MS/s.
    private const double UsualOversampling = 1.536;
    private const int MostRateRounds = 8;

    private readonly List<Radio> radios = [];
    private readonly List<Port> ports = [];

    /// <summary>The first is the array's clock.</summary>
    public IReadOnlyList<Radio> Radios => radios;

    public Port[] Antennas { get; private set; } = [];

    public Port[] Users { get; private set; } = [];

    public Port[] UplinkUsers { get; private set; } = [];

    public Port[] UplinkAntennas { get; private set; } = [];

    public Dictionary<Radio, EnableLines> Lines { get; } = [];

    public void Open(CancellationToken cancellation)
    {
        Antennas = Claim("antenna", settings.Antennas, Direction.Transmit);
        foreach (var wired in Antennas.Where(port => port.EnablePin is not null).GroupBy(port => port.Radio))
        {
            Lines[wired.Key] = new EnableLines(wired.Key, wired, settings.EnableBank);
        }

        UplinkUsers = Claim("user", settings.Uplink?.Users ?? [], Direction.Transmit);
        Users = Claim("user", settings.Users, Direction.Receive);
        UplinkAntennas = Claim("antenna", settings.Uplink?.Antennas ?? [], Direction.Receive);
        radios.ForEach(radio => radio.SelectSources());
        CheckTiming();
        radios.ForEach(radio => RadioClocks.WaitForLock(radio, cancellation));
        var rateHz = ChooseRateHz();
        radios.ForEach(radio => radio.SampleRateHz = rateHz);
        ports.ForEach(port => port.Tune());
        radios.ForEach(SetUpStreams);
        ports.ForEach(port => port.SetFilterAndGain());
        ports.ForEach(port => port.Verify(report));

        // Last, since a new sample rate or stream can reset a radio's clock.
        if (radios.Where(radio => radio.IsInStep).Select(radio => radio.Device).ToArray() is { Length: > 1 } inStep)
        {
            RadioClocks.Synchronise(inStep, cancellation);
        }
    }

    public IEnumerable<Port> PortsOf(Radio radio, Direction direction) =>
        ports.Where(port => port.Radio == radio && port.Channel.Direction == direction);

    /// <summary>Has the radios that need it calibrate themselves, at their present gains. The streams must be stopped.</summary>
    public void Calibrate()
    {
        foreach (var port in ports.Where(port => port.Radio.Family.NeedsCalibration))
        {
            try
            {
                lock (port.Radio.Control)
                {
                    port.Radio.Family.Calibrate(port.Radio.Device, port.Channel, port.Radio.SampleRateHz);
                }
            }
            catch (DeviceException error)
            {
                report(new DeviceEvent("self-calibration", $"{error.Message} So {port} keeps its carrier leak and its image. "
                    + "A higher gain, with more attenuation, usually lets it calibrate."));
            }
        }
    }

    /// <returns>What the radios are, and how they are set.</returns>
    public DeviceIdentity Identify()
    {
        var (device, channel) = (Antennas[0].Radio.Device, Antennas[0].Channel);
        var description = $"{string.Join(" + ", radios.Select(radio => radio.Device.Describe()))}, "
            + $"{device.GetFrequency(channel) / 1e6:0.######} MHz, {device.GetSampleRate(channel) / 1e6:0.######} MS/s, "
            + $"filters {device.GetBandwidth(channel) / 1e6:0.###} MHz";
        return new DeviceIdentity(description, string.Join(" + ", radios.Select(radio => radio.Settings.Arguments)));
    }

    public void Dispose() => radios.ForEach(radio => radio.Dispose());

    private Port[] Claim(string role, IReadOnlyList<PortSettings> wanted, Direction direction)
    {
        Port[] claimed =
            [.. wanted.Select((own, index) => new Port($"{role} {index + 1}", RadioOf(own.Radio), direction, own, settings))];
        Array.ForEach(claimed, port => port.Claim());
        ports.AddRange(claimed);
        return claimed;
    }

    private Radio RadioOf(RadioSettings own)
    {
        if (radios.Find(radio => radio.Settings == own) is { } known)
        {
            return known;
        }

        var opened = new Radio(own);
        var twin = radios.Find(radio => radio.Device.Handle == opened.Device.Handle);
        radios.Add(opened);
        opened.IsInStep = radios.Count == 1 || (radios[0].Settings.IsSynchronised && own.IsSynchronised);
        return twin is null
            ? opened
            : throw new DeviceException($"'{own.Arguments}' and '{twin.Settings.Arguments}' open the same radio. Write its "
                + "arguments the same way everywhere, or tell two radios apart by their serial numbers.");
    }

    private void CheckTiming()
    {
        if (Antennas.Concat(UplinkUsers).FirstOrDefault(port => !port.Radio.HasTime) is { } untimed)
        {
            throw new DeviceException($"{untimed.Radio} has no hardware clock, so it cannot send for {untimed}. "
                + "It can be a user in mode feedback.");
        }
    }

    private double ChooseRateHz()
    {
        var leastHz = BenchSettings.LeastOversampling * settings.BandwidthHz;
        var slowest = radios.MinBy(MostRateHz)!;
        if ((settings.SampleRateHz ?? leastHz) > MostRateHz(slowest))
        {
            throw new DeviceException($"{slowest} stops at {MostRateHz(slowest) / 1e6} MS/s on the channels in use. Lower "
                + (settings.SampleRateHz is null
                    ? $"link.bandwidth_hz to {MostRateHz(slowest) / UsualOversampling / 1e6:0.##} MHz or less."
                    : "array.sample_rate_hz, or leave it out."));
        }

        if (settings.SampleRateHz is { } stated)
        {
            return stated;
        }

        var usualHz = CommonRateFrom(Math.Round(UsualOversampling * settings.BandwidthHz));
        var wantedHz = usualHz <= MostRateHz(slowest) ? usualHz : CommonRateFrom(leastHz);

        // A radio of no known family shows what it has only by rounding.
        Antennas[0].Radio.Device.SetSampleRate(Antennas[0].Channel, wantedHz);
        var actualHz = Antennas[0].Radio.Device.GetSampleRate(Antennas[0].Channel);
        var isRounded = Math.Abs((actualHz / wantedHz) - 1) > 1e-7 && actualHz >= leastHz && actualHz <= 1.5 * wantedHz;
        return isRounded ? actualHz : wantedHz;
    }

    private double CommonRateFrom(double leastHz)
    {
        for (var round = 0; round < MostRateRounds; round++)
        {
            leastHz = radios.Max(radio => radio.Family.RateFrom(leastHz));
        }

        return leastHz;
    }

    private double MostRateHz(Radio radio) => radio.Family.MostRateHz(Listening(radio).Length);

    private int[] ChannelsOf(Radio radio, Direction direction) =>
        [.. PortsOf(radio, direction).Select(port => port.Channel.Number).Order()];

    // A sender listens too: its samples tell its time, and a LimeSDR's clock stands still otherwise.
    private int[] Listening(Radio radio) =>
    [
        .. ChannelsOf(radio, Direction.Transmit).Where(channel => channel < radio.Device.CountChannels(Direction.Receive))
            .Union(ChannelsOf(radio, Direction.Receive)).DefaultIfEmpty(0).Order(),
    ];

    private void SetUpStreams(Radio radio)
    {
        var (device, listening, used) = (radio.Device, Listening(radio), ChannelsOf(radio, Direction.Transmit));
        var sending = radio.Family.PairsChannels && used.Length > 0 ? listening : used;
        foreach (var idle in listening.Except(ChannelsOf(radio, Direction.Receive)))
        {
            device.SetSampleRate(new RadioChannel(Direction.Receive, idle), radio.SampleRateHz);
        }

        foreach (var silent in sending.Except(used).Select(number => new RadioChannel(Direction.Transmit, number)))
        {
            device.SetGain(silent, device.GetGainRange(silent).Minimum);
            device.SetSampleRate(silent, radio.SampleRateHz);
        }

        radio.SetUpStreams(listening, sending, settings.StreamArguments);
    }
}
