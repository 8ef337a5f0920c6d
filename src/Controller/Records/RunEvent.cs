namespace NomaTestbed.Controller.Records;

/// <summary>A fault, a warning or a change.</summary>
/// <param name="Time">From the run's start.</param>
/// <param name="Source">A device's name, or <c>loop</c>.</param>
/// <param name="Kind">A stable lower-case label.</param>
internal sealed record RunEvent(TimeSpan Time, string Source, string Kind, string Message)
{
    public const string Loop = "loop";
    public const string Array = "array";
}
