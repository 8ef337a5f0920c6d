using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Records;

/// <summary>One raw reading of one meter, or one failed attempt at it.</summary>
/// <param name="Meter">Its place in <see cref="RunHeader.Meters"/>.</param>
/// <param name="Window">From the run's start.</param>
public sealed record ReadingRecord(int Meter, TimeWindow Window, double? Watts, bool IsOverRange = false)
{
    /// <summary>The cycle that it was credited to. That is known only later, so only a stored run gives it.</summary>
    internal long? Cycle { get; init; }
}
