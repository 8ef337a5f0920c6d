using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Experiments.Checking;

/// <summary>What a short transmission at low power has shown.</summary>
/// <param name="SentWatts">The most that the test could send.</param>
internal sealed record LinkCheck(double SentWatts, bool IsSimulated, IReadOnlyList<RunEvent> Events)
{
    /// <summary>Why the links could not be measured; null if they were.</summary>
    public string? Problem { get; init; }

    public int Cycles { get; init; }

    public int FailedCycles { get; init; }

    /// <summary>The median time from the start of a sounding until its weights were applied.</summary>
    public double? CycleSeconds { get; init; }

    public IReadOnlyList<UserCheck> Users { get; init; } = [];

    /// <summary>Null unless the array is an SDR.</summary>
    public RadioSurvey? Radios { get; init; }

    public IReadOnlyList<Suggestion> Suggestions { get; init; } = [];

    /// <summary>How often the computer was too late for a radio.</summary>
    public int Lapses => Events.Count(happened => happened.Kind is "overflow" or "underflow" or "late-burst");

    /// <summary>Null if nothing would have shown that it does not.</summary>
    public bool? KeepsUp => Lapses > 0 ? false : Radios?.LongestStall is null ? null : true;

    public bool Has(string eventKind) => Events.Any(happened => happened.Kind == eventKind);
}

/// <summary>One user's link, scaled from the test's power to the profile's budget.</summary>
/// <param name="AntennaSnrs">From each antenna alone, with its even share of the budget.</param>
/// <param name="Snr">With the whole budget beamed at this user, which is the most that it can get.</param>
/// <param name="HeadroomDb">Between that beam's peaks and the converter's limit; null unless the array is an SDR.</param>
internal sealed record UserCheck(IReadOnlyList<double> AntennaSnrs, double Snr, double? HeadroomDb, ReceiverSurvey? Receiver);

/// <param name="Assignment">As <c>--set</c> takes it; null when no key can help.</param>
internal sealed record Suggestion(string? Assignment, string Reason);
