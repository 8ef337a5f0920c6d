namespace NomaTestbed.DeviceDrivers.Capabilities;

/// <summary>
/// Anything on the bench. Constructing a device touches no hardware. The controller makes one call at a time to each
/// device. Disposing releases it, works after a failed open, and never throws.
/// </summary>
public interface IDevice : IAsyncDisposable
{
    /// <summary>Connects and identifies the device, and leaves RF off.</summary>
    /// <exception cref="DeviceException">The device cannot be used; the message says what to do.</exception>
    Task<DeviceIdentity> OpenAsync(CancellationToken cancellation);
}

/// <param name="Description">What the device says it is, such as its <c>*IDN?</c> reply.</param>
/// <param name="Address">Where it was reached; null for a device inside this process.</param>
public sealed record DeviceIdentity(string Description, string? Address = null);
