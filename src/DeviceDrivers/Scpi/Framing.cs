using NomaTestbed.DeviceDrivers.Transports;

namespace NomaTestbed.DeviceDrivers.Scpi;

/// <summary>How commands are ended, and on a serial port, their characters.</summary>
internal sealed record Framing(Terminator Terminator, bool HasTwoStopBits = false)
{
    /// <summary>What is tried in turn on a serial port, until a meter answers. The commonest comes first.</summary>
    public static IReadOnlyList<Framing> Usual { get; } =
        [new(Terminator.Lf), new(Terminator.Crlf), new(Terminator.None), new(Terminator.Lf, HasTwoStopBits: true)];

    public string LineEnd => Terminator switch
    {
        Terminator.Crlf => "\r\n",
        Terminator.Cr => "\r",
        Terminator.None => "",
        _ => "\n",
    };
}
