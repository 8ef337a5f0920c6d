namespace NomaTestbed.Controller.Records;

/// <summary>
/// Receives a run as it happens: <see cref="Begin"/> first, <see cref="End"/> last, one call at a time, on any thread.
/// On real time it is fed from a queue of its own. An exception ends the run, and a sink that falls behind pauses it.
/// </summary>
internal interface IRunSink
{
    /// <summary>Why it cannot take records for now, if it knows. Asked from any thread.</summary>
    string? Stall => null;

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

    /// <summary>Each change of the RF's state.</summary>
    void Add(RfState rf)
    {
    }

    /// <summary>Makes what was added lasting. A queue calls it five times a second, and after <see cref="End"/>.</summary>
    void Flush()
    {
    }

    /// <summary>The last mute has been sent.</summary>
    void End(RunEnd ending)
    {
    }
}
