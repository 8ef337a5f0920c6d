using NomaTestbed.DeviceDrivers.Soapy;

namespace NomaTestbed.Controller.Profiles.Drivers;

/// <summary>Which port of which radio each antenna and user is, with the section's defaults filled in.</summary>
internal sealed class SoapyWiring
{
    private readonly SoapySection array;
    private readonly OrderedDictionary<string, RadioSettings> radios = [];

    public SoapyWiring(SoapySection array)
    {
        this.array = array;
        Antennas = [.. array.Antennas.Select(chain => PortOf(chain, array.Device, array.GainDb))];
        Users = [.. array.Users.Select(chain => PortOf(chain, array.UserDevice ?? array.Device, array.ReceiveGainDb))];
    }

    public PortSettings[] Antennas { get; }

    public PortSettings[] Users { get; }

    public IEnumerable<RadioSettings> Radios => radios.Values;

    public UplinkSettings Uplink => new(
        Reversed(Users, array.Users, array.Tdd.GainDb ?? array.GainDb),
        Reversed(Antennas, array.Antennas, array.Tdd.ReceiveGainDb ?? array.ReceiveGainDb),
        array.Tdd.PilotAmplitude,
        array.Tdd.Interval,
        array.Tdd.CalibratesItself ? null : [.. Enumerable.Range(0, Antennas.Length).Select(array.Tdd.StoredRatio)]);

    private static PortSettings[] Reversed(PortSettings[] ports, IReadOnlyList<SoapyChainSection> chains, double gainDb) =>
        [.. ports.Zip(chains, (port, chain) => port with { Antenna = chain.UplinkAntenna ?? chain.Antenna, GainDb = gainDb })];

    private PortSettings PortOf(SoapyChainSection chain, string? usualDevice, double usualGainDb)
    {
        var arguments = (chain.Device ?? usualDevice)!;
        var radio = chain.IsFreeRunning
            ? new RadioSettings(arguments)
            : new RadioSettings(arguments, array.ClockSource?.ToLowerInvariant(), array.TimeSource?.ToLowerInvariant());
        var key = DeviceArguments.Resource(arguments);
        radios.TryAdd(key, radio);
        return new PortSettings(radios[key], chain.Channel, chain.Antenna, chain.GainDb ?? usualGainDb, chain.EnablePin);
    }
}
