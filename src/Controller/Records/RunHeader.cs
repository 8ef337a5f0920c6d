namespace NomaTestbed.Controller.Records;

/// <summary>What is known about a run when it starts.</summary>
internal sealed record RunHeader
{
    public required string Name { get; init; }

    /// <summary>The instant that every time in the run counts from.</summary>
    public required DateTimeOffset StartUtc { get; init; }

    public required string SoftwareVersion { get; init; }

    /// <summary>The arguments that <c>noma</c> was started with.</summary>
    public required IReadOnlyList<string> Arguments { get; init; }

    /// <summary>With every default and override filled in.</summary>
    public required string ProfileYaml { get; init; }

    /// <summary>Null unless the array is the simulator.</summary>
    public int? Seed { get; init; }

    public required bool IsSimulated { get; init; }

    public required int Antennas { get; init; }

    public required int Users { get; init; }

    public int Subbands { get; init; } = 1;

    /// <summary>False when transmit watts are only nominal, as on an SDR without an RF calibration.</summary>
    public bool IsPowerCalibrated { get; init; } = true;

    public required DeviceRecord Array { get; init; }

    public required IReadOnlyList<DeviceRecord> Meters { get; init; }

    public DateTimeOffset UtcAt(TimeSpan time) => StartUtc + time;
}

/// <param name="Identity">What the device says it is.</param>
internal sealed record DeviceRecord(string Name, string Driver, string Identity, string? Address, bool IsLogOnly = false);
