using System.Globalization;
using NomaTestbed.DeviceDrivers.Transports;

namespace NomaTestbed.DeviceDrivers.Scpi;

/// <summary>How to read the power of one family of instruments. In a command, <c>{channel}</c> is the channel's number.</summary>
internal sealed record MeterModel
{
    /// <summary>What to assume of an instrument whose manual does not say how old its readings are.</summary>
    public static readonly TimeSpan UnknownUpdateWindow = TimeSpan.FromSeconds(0.5);

    private static readonly TimeSpan LeastPeriod = TimeSpan.FromMilliseconds(10);

    public required string Name { get; init; }

    /// <summary>Its <c>*IDN?</c> reply contains one of these, in any letter case.</summary>
    public IReadOnlyList<string> Identities { get; init; } = [];

    public int Channels { get; init; } = 1;

    /// <summary>The members of the family that have fewer channels, by a part of their identity.</summary>
    public IReadOnlyList<(string Identity, int Channels)> SmallerMembers { get; init; } = [];

    /// <summary>Sent after each connection.</summary>
    public IReadOnlyList<string> Setup { get; init; } = [];

    /// <summary>Sent before each reading.</summary>
    public string? Select { get; init; }

    /// <summary>The power is the product of the replies: one query for watts, or two for volts and amperes.</summary>
    public required IReadOnlyList<string> Queries { get; init; }

    /// <summary>How many comma-separated values each reply has.</summary>
    public int Fields { get; init; } = 1;

    /// <summary>Which of them counts, from 1.</summary>
    public int Field { get; init; } = 1;

    /// <summary>Turns the product into watts.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>A supply's negative rail draws power too. A wattmeter's sign is the direction of the flow, and is kept.</summary>
    public bool KeepsSign { get; init; }

    /// <summary>How long before the query the oldest part of a reading may have been taken.</summary>
    public TimeSpan UpdateWindow { get; init; } = UnknownUpdateWindow;

    /// <summary>Gives the seconds between updates, on an instrument where the user sets them.</summary>
    public string? UpdatePeriodQuery { get; init; }

    public TimeSpan Gap { get; init; }

    /// <summary>On other links commands end in LF, unless they end in nothing.</summary>
    public Framing SerialFraming { get; init; } = new(Terminator.Lf);

    /// <summary>On a serial port it obeys only between these two commands, and locks its front panel meanwhile.</summary>
    public (string Open, string Close)? SerialRemote { get; init; }

    /// <inheritdoc cref="LinkHabits.ReplyLength"/>
    public int? ReplyLength { get; init; }

    /// <summary>Sent once, before the first reading, and waited for with <c>*OPC?</c>.</summary>
    public string? Zeroing { get; init; }

    public bool EndsNoLines => SerialFraming.Terminator == Terminator.None;

    /// <summary>How often a new value comes. A window covers the period that it is measured in, and the next.</summary>
    public static TimeSpan PeriodOf(TimeSpan updateWindow) => updateWindow / 2 > LeastPeriod ? updateWindow / 2 : LeastPeriod;

    public static string ForChannel(string command, int channel) =>
        command.Replace("{channel}", channel.ToString(CultureInfo.InvariantCulture), StringComparison.Ordinal);

    public bool Matches(string identity) => Identities.Any(part => Contains(identity, part));

    public int ChannelsOf(string identity) =>
        SmallerMembers.Where(member => Contains(identity, member.Identity))
            .Select(member => member.Channels).FirstOrDefault(Channels);

    // Some firmware puts a space after each comma.
    private static bool Contains(string identity, string part) =>
        identity.Replace(" ", "").Contains(part.Replace(" ", ""), StringComparison.OrdinalIgnoreCase);
}
