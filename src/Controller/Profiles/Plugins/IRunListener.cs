using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Profiles.Plugins;

/// <summary>
/// A lab's own sink. It is called in order, from a thread of its own, and misses nothing. While it is over two seconds behind,
/// the loop mutes and waits; an exception ends the run. It can never hold up a mute.
/// </summary>
public interface IRunListener
{
    /// <summary>A cycle has ended, in any way.</summary>
    void OnCycle(CycleReport cycle)
    {
    }

    /// <summary>A meter has given a reading, or failed to.</summary>
    void OnReading(ReadingRecord reading)
    {
    }

    /// <summary>A fault, a warning or a change.</summary>
    void OnEvent(RunEvent happened)
    {
    }

    /// <summary>What is known about the RF has changed.</summary>
    void OnRfState(RfState rf)
    {
    }

    /// <summary>The last call. The last mute has been sent.</summary>
    void OnEnd(RunEnd ending)
    {
    }
}
