namespace NomaTestbed.DeviceDrivers.Capabilities;

/// <summary>A stretch of the time line of <see cref="Clock.Now"/>.</summary>
public readonly record struct TimeWindow(TimeSpan Start, TimeSpan End)
{
    public TimeSpan Duration => End - Start;

    public TimeSpan Middle => Start + (Duration / 2);

    internal bool Contains(TimeWindow other) => Start <= other.Start && other.End <= End;

    /// <summary>The shortest window that contains both.</summary>
    internal TimeWindow Union(TimeWindow other) =>
        new(Start < other.Start ? Start : other.Start, End > other.End ? End : other.End);
}
