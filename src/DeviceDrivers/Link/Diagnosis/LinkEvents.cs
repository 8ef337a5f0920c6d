using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Link.Diagnosis;

/// <summary>What can be wrong with a link. Each has its own event, and its own advice.</summary>
internal enum Cause
{
    // In the order in which they are blamed for a sounding that never succeeds: each can bring about those after it.
    Clipping,
    LowGain,
    NoPreamble,
    SampleSlip,
    Interference,
    FrequencySelective,
    CoherenceLost,
    Motion,
    Distortion,
    Leakage,
    Headroom,
    NotReciprocal,
}

internal sealed record Finding(Cause Cause, string Message)
{
    public string Kind => string.Concat(Cause.ToString().Select((letter, index) =>
        char.IsUpper(letter) ? $"{(index > 0 ? "-" : "")}{char.ToLowerInvariant(letter)}" : $"{letter}"));
}

/// <summary>Reports faults each time that they happen, and lasting conditions when they begin.</summary>
internal sealed class LinkEvents(Action<DeviceEvent> report)
{
    // A condition that flickers about its threshold is still the same one.
    private const int ChecksToClear = 50;

    private readonly Dictionary<Cause, int> checksLeft = [];

    public void Report(Finding finding) => report(new DeviceEvent(finding.Kind, finding.Message));

    public void Report(DeviceEvent news) => report(news);

    /// <summary>Counts a fault in the run, and gives the exception that voids its frame.</summary>
    public DeviceException Void(Finding finding)
    {
        Report(finding);
        return new DeviceException(finding.Message);
    }

    public bool Holds(Cause cause) => checksLeft.GetValueOrDefault(cause) > 0;

    /// <param name="advice">Null if the condition does not hold now.</param>
    public void Advise(Cause cause, Func<string>? advice)
    {
        if (advice is not null && !Holds(cause))
        {
            Report(new Finding(cause, advice()));
        }

        checksLeft[cause] = advice is null ? Math.Max(0, checksLeft.GetValueOrDefault(cause) - 1) : ChecksToClear;
    }
}
