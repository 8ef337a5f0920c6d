namespace NomaTestbed.DeviceDrivers.Capabilities;

public interface IPowerMeter : IDevice
{
    /// <summary>Waits for the meter's next fresh value, so calling it in a loop samples at the meter's own pace.</summary>
    /// <exception cref="DeviceException">There was no reading this time.</exception>
    ValueTask<PowerReading> ReadAsync(CancellationToken cancellation);
}

/// <param name="Window">Covers every instant that the value may depend on. When in doubt, it is wider.</param>
/// <param name="Watts">Null when the meter marked the reading as invalid or over range.</param>
/// <param name="IsOverRange">The draw is above what the meter can show.</param>
public sealed record PowerReading(TimeWindow Window, double? Watts, bool IsOverRange = false);
