using System.IO.Ports;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.DeviceDrivers.Transports;

namespace NomaTestbed.Controller.Profiles.Drivers;

internal enum FlowControl
{
    None,
    RtsCts,
    XonXoff,
}

internal sealed record SerialSection : Section
{
    [Key("baud", "The instrument's baud rate.", Min = 50, Max = 20e6)]
    public int Baud { get; init; } = 9600;

    [Key("data_bits", "Bits in a character.", Min = 7, Max = 8)]
    public int DataBits { get; init; } = 8;

    [Key("parity", "The parity bit.")]
    public Parity Parity { get; init; } = Parity.None;

    [Key("stop_bits", "Stop bits after a character. Without it, 1, or what the meter's model needs.", Min = 1, Max = 2)]
    public int? StopBits { get; init; }

    [Key("handshake", "Flow control.")]
    public FlowControl Handshake { get; init; }

    public SerialSettings ToSettings()
    {
        var handshake = Handshake switch
        {
            FlowControl.RtsCts => System.IO.Ports.Handshake.RequestToSend,
            FlowControl.XonXoff => System.IO.Ports.Handshake.XOnXOff,
            _ => System.IO.Ports.Handshake.None,
        };
        return new SerialSettings(Baud, DataBits, Parity, (StopBits?)StopBits, handshake);
    }
}
