namespace NomaTestbed.Controller.Records;

/// <summary>
/// Receives a run as it happens: <see cref="Begin"/> first, <see cref="End"/> last, one call at a time, on any thread.
/// The loop waits for each call, and an exception ends the run.
/// </summary>
internal interface IRunSink
{
    void Begin(RunHeader header)
    {
    }

    void Add(CycleRecord cycle)
    {
    }

    void Add(ReadingRecord reading)
    {
    }

    void Add(RunEvent happened)
    {
    }

    /// <summary>RF is already off.</summary>
    void End(RunEnd ending)
    {
    }
}
