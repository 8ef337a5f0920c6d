namespace NomaTestbed.Controller.Records;

public enum RfOutput
{
    /// <summary>The array does not answer, or did not confirm a mute. Treat it as transmitting.</summary>
    Unknown,

    /// <summary>The array has been told to send pilots or data, and has not confirmed off since.</summary>
    On,

    /// <summary>The array's last word confirms it.</summary>
    Off,
}

/// <summary>What is known about the array's output. Only <c>RfKeeper</c> decides it; everything else reads it.</summary>
/// <param name="Since">From the run's start.</param>
public sealed record RfState(RfOutput Output, TimeSpan Since, string Reason)
{
    /// <summary>The kind of the event that is stored when the state becomes unknown.</summary>
    internal const string UnknownEvent = "rf-unknown";

    /// <summary>The kind of the event that is stored when it is known again.</summary>
    internal const string KnownEvent = "rf-known";

    internal static RfState BeforeOpening { get; } = new(RfOutput.Unknown, TimeSpan.Zero, "the array has not been opened yet.");

    /// <summary>What to tell someone whom noma leaves with this state; null when it is off.</summary>
    internal string? Warning =>
        Output == RfOutput.Off ? null : $"RF MAY STILL BE ON: check the array, and switch it off by hand. Last known: {Reason}";
}
