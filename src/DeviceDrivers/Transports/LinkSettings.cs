using System.IO.Ports;

namespace NomaTestbed.DeviceDrivers.Transports;

internal enum Terminator
{
    Lf,
    Crlf,
    Cr,

    /// <summary>Nothing: a pause ends each command, and each reply.</summary>
    None,
}

/// <summary>How to speak to one instrument.</summary>
internal sealed record LinkSettings
{
    /// <summary>For connecting, and for each reply. The time that the bytes spend on a serial line comes on top.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>The least pause before each command; null for the instrument's own.</summary>
    public TimeSpan? Gap { get; init; }

    /// <summary>What ends each command; null for the instrument's own. A reply may end in any of them.</summary>
    public Terminator? Terminator { get; init; }

    public SerialSettings Serial { get; init; } = new();
}

/// <param name="StopBits">Null for the instrument's own.</param>
internal sealed record SerialSettings(
    int Baud = 9600,
    int DataBits = 8,
    Parity Parity = Parity.None,
    StopBits? StopBits = null,
    Handshake Handshake = Handshake.None)
{
    /// <summary>At the longest framing: a start bit, eight data bits, parity and two stop bits.</summary>
    public TimeSpan ByteTime => TimeSpan.FromSeconds(12.0 / Baud);
}
