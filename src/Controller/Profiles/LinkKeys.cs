using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.DeviceDrivers.Transports;

namespace NomaTestbed.Controller.Profiles;

/// <summary>What the sections of all SCPI devices have in common.</summary>
internal static class LinkKeys
{
    public const string Address =
        "A VISA resource string, `host:port`, or a port such as `/dev/ttyUSB0`, `COM3` or `/dev/usbtmc0`.";
    public const string Serial = "The settings of a serial port.";
    public const string Timeout = "How long a connection or a reply may take, on top of the bytes' time on a serial line.";
    public const double LeastTimeoutSeconds = 0.01;
    public const double MostSeconds = 3600;

    public static IEnumerable<KeyFault> AddressFaults(string address)
    {
        try
        {
            AddressParser.Parse(address);
            return [];
        }
        catch (FormatException error)
        {
            return [new("address", $"cannot be used. {error.Message}")];
        }
    }

    public static bool IsSerial(string address) => AddressParser.Parse(address) is SerialAddress;
}
