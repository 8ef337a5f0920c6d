using System.Text.Json.Serialization;
using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Dashboard;

/// <summary>A cycle without its matrices, small enough to keep thousands of. Its keys are those of an exported cycle.</summary>
internal sealed class CycleSummary(CycleRecord cycle, RunHeader header, double? latestReadingWatts)
{
    public long Cycle { get; } = cycle.Cycle;

    public DateTime TimeUtc { get; } = header.UtcAt(cycle.Time).UtcDateTime;

    public CycleStatus Status { get; } = cycle.Status;

    public bool Simulated { get; } = header.IsSimulated;

    public LoopDesign Design { get; } = cycle.Goal.Design;

    [JsonPropertyName("power_budget_w")]
    public double PowerBudgetWatts { get; } = cycle.Goal.PowerBudgetWatts;

    public IReadOnlyList<double> MinSinr { get; } = cycle.Goal.MinSinr;

    public IReadOnlyList<double>? Sinr { get; } = cycle.Beams?.Sinr;

    public IReadOnlyList<double?>? MeasuredSinr { get; } = cycle.MeasuredSinr;

    public bool? FloorsMet { get; } = cycle.AreFloorsMet;

    public IReadOnlyList<bool?>? UserFloorsMet { get; } = cycle.FloorsMetByUser;

    /// <summary>The form that the signal plan took, in words.</summary>
    public string? Plan { get; } = cycle.Beams is { } beams ? PlanOutline.NameOf(beams.Kind) : null;

    [JsonPropertyName("csi_age_s")]
    public double? CsiAgeSeconds { get; } = cycle.CsiAge?.TotalSeconds;

    [JsonPropertyName("user_goodput_bps")]
    public IReadOnlyList<double>? UserGoodput { get; } = cycle.Reception?.Select(user => user.GoodputBitsPerSecond).ToArray();

    public IReadOnlyList<int>? Frames { get; } = cycle.Reception?.Select(user => user.Frames).ToArray();

    public IReadOnlyList<int>? FrameErrors { get; } = cycle.Reception?.Select(user => user.FrameErrors).ToArray();

    [JsonPropertyName("goodput_bit_per_joule")]
    public double? GoodputBitsPerJoule { get; } = cycle.GoodputBitsPerJoule;

    [JsonPropertyName("transmit_power_w")]
    public double? TransmitPowerWatts { get; } = cycle.Beams?.TransmitPowerWatts;

    [JsonPropertyName("total_power_w")]
    public double? TotalPowerWatts { get; } = cycle.Beams?.TotalPowerWatts;

    [JsonPropertyName("measured_power_w")]
    public double? MeasuredPowerWatts { get; } = cycle.MeasuredPowerWatts;

    /// <summary>The sum of the meters' last readings, whichever weights were on when they were taken.</summary>
    [JsonPropertyName("latest_reading_w")]
    public double? LatestReadingWatts { get; } = latestReadingWatts;

    [JsonPropertyName("gee_bit_per_joule")]
    public double? GeeBitsPerJoule { get; } = cycle.Beams?.GeeBitsPerJoule;

    [JsonPropertyName("measured_gee_bit_per_joule")]
    public double? MeasuredGeeBitsPerJoule { get; } = cycle.MeasuredGeeBitsPerJoule;

    [JsonPropertyName("solve_us")]
    public double? SolveMicroseconds { get; } = cycle.SolveMicroseconds;

    [JsonPropertyName("cycle_us")]
    public double? CycleMicroseconds { get; } = cycle.CycleMicroseconds;
}
