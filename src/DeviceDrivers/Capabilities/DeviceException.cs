namespace NomaTestbed.DeviceDrivers.Capabilities;

/// <summary>
/// A device let an operation down. The message gives the command, the reply and, where known, the fix; the controller
/// adds the device's name. The next call may work again, unless the fault is fatal.
/// </summary>
public sealed class DeviceException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Trying again is unsafe or pointless, as when another instrument answers after a reconnect.</summary>
    public bool IsFatal { get; init; }

    /// <summary>The same fault, with the device's name before it.</summary>
    internal DeviceException From(string device) => new($"{device}: {Message}", this) { IsFatal = IsFatal };
}
