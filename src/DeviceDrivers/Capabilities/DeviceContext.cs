namespace NomaTestbed.DeviceDrivers.Capabilities;

/// <summary>What the controller lends to each device.</summary>
/// <param name="Time">The clock for all delays and time windows.</param>
/// <param name="Report">Records an event in the run. Callable from any thread.</param>
public sealed record DeviceContext(TimeProvider Time, Action<DeviceEvent> Report)
{
    /// <summary>The run's folder, for files such as sample captures; null when nothing is stored.</summary>
    public string? OutputFolder { get; init; }
}

/// <summary>Something that a user should know about a device. The run stores each one and counts them by kind.</summary>
/// <param name="Kind">A stable lower-case label, such as <c>overflow</c> or <c>reconnected</c>.</param>
public sealed record DeviceEvent(string Kind, string Message);
