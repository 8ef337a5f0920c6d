namespace NomaTestbed.Controller.Records;

internal enum RunOutcome
{
    Done,

    /// <summary>By a signal.</summary>
    Stopped,

    Failed,
}

/// <param name="Time">From the run's start.</param>
internal sealed record RunEnd(TimeSpan Time, RunOutcome Outcome, string? Reason = null);
