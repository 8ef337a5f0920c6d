using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands.Terminal;

/// <summary>
/// Tells the terminal of the first event of each kind. The last word on RF must never be an old one, so that repeats.
/// </summary>
internal sealed class EventNotes(Action<string> note) : IRunSink
{
    private readonly HashSet<(string Source, string Kind)> noted = [];

    public void Add(RunEvent happened)
    {
        if (noted.Add((happened.Source, happened.Kind)) || happened.Kind is RfState.UnknownEvent or RfState.KnownEvent)
        {
            note(Spelling.Printable($"{happened.Kind} ({happened.Source}): {happened.Message}"));
        }
    }
}
