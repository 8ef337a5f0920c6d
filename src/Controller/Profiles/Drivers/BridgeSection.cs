using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.DeviceDrivers.Bridge;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Transports;

namespace NomaTestbed.Controller.Profiles.Drivers;

[Driver("bridge", "An array with its own signal chain that speaks the bridge protocol.")]
internal sealed record BridgeSection : ArraySection
{
    private static readonly TimeSpan LeastWatchdog = TimeSpan.FromMilliseconds(50);

    [Key("address", LinkKeys.Address)]
    public required string Address { get; init; }

    [Key("watchdog_s", "The array turns RF off when no command comes for this long. 0 does without.", Max = LinkKeys.MostSeconds)]
    public TimeSpan Watchdog { get; init; } = TimeSpan.FromSeconds(2);

    [Key("timeout_s", LinkKeys.Timeout, Min = LinkKeys.LeastTimeoutSeconds, Max = LinkKeys.MostSeconds)]
    public TimeSpan Timeout { get; init; } = new LinkSettings().Timeout;

    [Key("command_gap_s", "A pause before each command, for an array with a small input buffer.", Max = 10)]
    public TimeSpan Gap { get; init; }

    [Key("terminator", "What ends each command.")]
    public Terminator Terminator { get; init; }

    [Key("serial", LinkKeys.Serial)]
    public SerialSection Serial { get; init; } = new();

    public override IEnumerable<string> Resources => [AddressParser.Parse(Address).Key];

    internal override bool IsUnused(string key) => key == "serial" && !LinkKeys.IsSerial(Address);

    public override IEnumerable<KeyFault> Faults() =>
        Watchdog > TimeSpan.Zero && Watchdog < LeastWatchdog
            ? [new("watchdog_s", $"is too short to be kept fed. Give at least {LeastWatchdog.TotalSeconds}, or 0 for none.")]
            : Terminator == Terminator.None ? [new("terminator", "cannot be none: the bridge protocol is made of lines.")]
            : LinkKeys.AddressFaults(Address);

    public override IAntennaArray Create(DriverContext context)
    {
        var settings = new LinkSettings { Timeout = Timeout, Gap = Gap, Terminator = Terminator, Serial = Serial.ToSettings() };
        return new BridgeArray(AddressParser.Parse(Address), settings, Watchdog, context.Device)
        {
            Subbands = context.Profile.Link.Subbands,
        };
    }
}
