namespace NomaTestbed.Controller.Records;

/// <summary>A fault, a warning or a change.</summary>
/// <param name="Time">From the run's start.</param>
/// <param name="Source">A device's name, or <c>loop</c>.</param>
/// <param name="Kind">A stable lower-case label.</param>
public sealed record RunEvent(TimeSpan Time, string Source, string Kind, string Message)
{
    internal const string Loop = "loop";
    internal const string Array = "array";

    /// <summary>False for what the user did, and for good news.</summary>
    public bool IsFault => Kind is not (
        "change" or "trace" or "rf-off" or "meter-back" or "reconnected" or "recording-back" or "reciprocity-calibrated"
        or RfState.KnownEvent);
}
