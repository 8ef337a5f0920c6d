using System.IO.Ports;
using NomaTestbed.DeviceDrivers.Transports;

namespace NomaTestbed.DeviceDrivers.Scpi;

/// <summary>What is known about an instrument, which outlives each connection to it.</summary>
internal sealed class LinkHabits(InstrumentAddress address, LinkSettings settings)
{
    public TimeSpan Timeout => settings.Timeout;

    public TimeSpan ByteTime { get; } = address is SerialAddress ? settings.Serial.ByteTime : TimeSpan.Zero;

    public TimeSpan Gap { get; set; } = settings.Gap ?? TimeSpan.Zero;

    public Framing Framing { get; set; } = new(settings.Terminator ?? Terminator.Lf, settings.Serial.StopBits == StopBits.Two);

    /// <summary>The length of each number, from an instrument that ends no reply; null if it is not known.</summary>
    public int? ReplyLength { get; set; }

    /// <summary>Its reply to <c>*IDN?</c>, once that is known.</summary>
    public string? Identity { get; set; }

    /// <summary>The remains of a cut-off reply may stand before the identity.</summary>
    public bool IsIdentity(string line) => Identity is not null && line.EndsWith(Identity, StringComparison.Ordinal);
}
