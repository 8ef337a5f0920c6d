namespace NomaTestbed.Controller.Records;

public enum RunOutcome
{
    Done,

    /// <summary>By a signal.</summary>
    Stopped,

    Failed,
}

/// <param name="Time">From the run's start.</param>
public sealed record RunEnd(TimeSpan Time, RunOutcome Outcome, string? Reason = null)
{
    /// <summary>After the last mute. Null in a run of store format 1, which did not keep it.</summary>
    public RfState? Rf { get; init; }

    internal RunEnd FailedBy(Exception error) => this with { Outcome = RunOutcome.Failed, Reason = Reason ?? error.Message };
}
