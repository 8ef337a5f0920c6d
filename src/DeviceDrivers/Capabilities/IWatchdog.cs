namespace NomaTestbed.DeviceDrivers.Capabilities;

/// <summary>
/// An array that turns RF off when it is not fed. The loop feeds it from its own waits, never from a timer, so that a hung
/// loop ends with RF off.
/// </summary>
public interface IWatchdog
{
    /// <summary>The longest that the loop may wait between two calls to the array.</summary>
    TimeSpan FeedInterval { get; }

    /// <summary>Feeds the watchdog, and confirms that the applied weights have been on the air without a gap.</summary>
    /// <exception cref="DeviceException">They have not, so the cycle's readings are void.</exception>
    ValueTask FeedAsync(CancellationToken cancellation);
}
