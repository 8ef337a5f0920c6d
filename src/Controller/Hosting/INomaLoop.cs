using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Hosting;

/// <summary>The hosted loop, as the host's other services see it. Safe on any thread.</summary>
public interface INomaLoop
{
    /// <summary>What is known about the array's output now.</summary>
    RfState Rf { get; }

    /// <summary>Ends after the last mute, once the run is stored. It fails if the run did; a stop is no failure.</summary>
    Task Completion { get; }

    /// <summary>Turns RF off at once, and for the rest of the run.</summary>
    /// <param name="reason">Stored with the run.</param>
    /// <returns>The state after the first try. The loop goes on trying until the array confirms.</returns>
    Task<RfState> TurnRfOffAsync(string reason);
}
