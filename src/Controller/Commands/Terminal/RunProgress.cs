using System.Collections.Concurrent;
using NomaTestbed.Controller.Experiments;
using NomaTestbed.Controller.Hosting;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands.Terminal;

/// <summary>Shows a run as it goes, from a thread of its own, so that a stalled terminal never holds up the loop.</summary>
internal sealed class RunProgress : IRunSink, IAsyncDisposable
{
    private static readonly TimeSpan Refresh = TimeSpan.FromMilliseconds(100);

    private readonly string folder;
    private readonly long? cycles;
    private readonly ProgressLine line = ProgressLine.OnStandardError();
    private readonly PeriodicTimer timer = new(Refresh);
    private readonly ConcurrentQueue<string> notes = new();
    private readonly HashSet<CycleStatus> noted = [];
    private readonly EventNotes events;
    private readonly Task showing;
    private volatile CycleRecord? latest;
    private volatile RfState rf = RfState.BeforeOpening;
    private volatile bool isSimulated;

    public RunProgress(RunOrder order)
    {
        (folder, cycles) = (order.Folder, order.Cycles);
        events = new EventNotes(notes.Enqueue);
        showing = ShowAsync();
    }

    public void Begin(RunHeader header)
    {
        isSimulated = header.IsSimulated;
        var size = $"{header.Antennas} antennas, {header.Users} users";
        notes.Enqueue($"Running {header.Name} ({size}) into {folder}. Ctrl-C stops it.");
    }

    public void Add(CycleRecord cycle)
    {
        latest = cycle;
        if (cycle.Reason is not null && noted.Add(cycle.Status))
        {
            notes.Enqueue($"warning: cycle {cycle.Cycle} is {Spelling.Of(cycle.Status)}: {cycle.Reason}");
        }
    }

    public void Add(RfState changed) => rf = changed;

    public void Add(RunEvent happened) => events.Add(happened);

    public async ValueTask DisposeAsync()
    {
        timer.Dispose();
        await showing;
    }

    private async Task ShowAsync()
    {
        using (line)
        {
            while (await timer.WaitForNextTickAsync())
            {
                ShowNotes();
                ShowLatest();
            }

            ShowNotes();
        }
    }

    private void ShowNotes()
    {
        while (notes.TryDequeue(out var note))
        {
            line.Note(Spelling.Printable(note));
        }
    }

    private void ShowLatest()
    {
        if (latest is not { } cycle)
        {
            return;
        }

        var figures = cycle.CountedGeeBitsPerJoule is { } gee
            ? $"{(isSimulated ? "simulated" : "measured")} {Figures.Gee(gee)}, {Figures.Watts(cycle.MeasuredPowerWatts)}"
            : cycle.Beams is { } beams ? $"predicted {Figures.Gee(beams.GeeBitsPerJoule)}" : "no beams";
        var output = rf.Output == RfOutput.Unknown ? "RF UNKNOWN" : $"RF {Spelling.Of(rf.Output)}";
        line.Report(new WorkProgress(cycle.Cycle + 1, cycles ?? 0, $"{output}, {Spelling.Of(cycle.Status)}, {figures}"));
    }
}
