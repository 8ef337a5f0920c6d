using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Reports.Runs;

/// <summary>Every fault of one kind from one source in a run.</summary>
/// <param name="Message">Of the first.</param>
internal sealed record RunFault(string Source, string Kind, string Message, Spans Spans, long Count)
{
    public const string Trip = "trip";
    public const string NoReading = "no-reading";

    public TimeSpan First => Spans.All[0].From;

    public TimeSpan Last => Spans.All[^1].To;
}

/// <summary>Finds what went wrong in a replayed run, and when. What the user did, and a fallback, are no faults.</summary>
internal sealed class FaultLog : IRunSink
{
    private const int MostChanges = 100;

    // The kinds of event that last, and the kind that ends each.
    private static readonly Dictionary<string, string?> EndedBy = new()
    {
        [RfState.UnknownEvent] = RfState.KnownEvent,
        ["recording-stalled"] = "recording-back",
        [RunFault.Trip] = null,
    };

    private readonly OrderedDictionary<(string Source, string Kind), RunFault> faults = [];
    private readonly Dictionary<(string Source, string Kind), RunEvent> lasting = [];
    private readonly Dictionary<string, string> meterMessages = [];
    private readonly List<RunEvent> changes = [];
    private readonly TimeSpan? latchedAt;
    private RunHeader header = null!;
    private MeterGaps[] meters = [];
    private CycleRecord? last;

    /// <param name="events">The run's. A replay brings them last, but they decide which muted cycles are faults.</param>
    public FaultLog(IEnumerable<RunEvent> events) =>
        latchedAt = events.FirstOrDefault(happened => happened.Kind is RunFault.Trip or "rf-off")?.Time;

    /// <summary>The time of the last thing that the run stored.</summary>
    public TimeSpan Duration { get; private set; }

    /// <summary>The user's first changes to the settings, and orders to turn RF off.</summary>
    public IReadOnlyList<RunEvent> Changes => changes;

    public void Begin(RunHeader header) => (this.header, meters) = (header, [.. header.Meters.Select(_ => new MeterGaps())]);

    public void Add(CycleRecord cycle)
    {
        CloseCycle(cycle.Time);
        last = cycle;
        Reach(cycle.Time);
    }

    public void Add(ReadingRecord reading)
    {
        meters[reading.Meter].Add(reading);
        Reach(reading.Window.End);
    }

    public void Add(RunEvent happened)
    {
        Reach(happened.Time);
        foreach (var (key, begun) in lasting.Where(open => EndedBy[open.Key.Kind] == happened.Kind).ToList())
        {
            Note(begun, happened.Time);
            lasting.Remove(key);
        }

        if (happened.Kind is "change" or "rf-off" && changes.Count < MostChanges)
        {
            changes.Add(happened);
        }
        else if (happened.Kind == "meter-fault" && header.Meters.Any(meter => meter.Name == happened.Source))
        {
            // The readings tell when, and this tells why.
            meterMessages.TryAdd(happened.Source, happened.Message);
        }
        else if (EndedBy.ContainsKey(happened.Kind))
        {
            lasting.TryAdd((happened.Source, happened.Kind), happened);
        }
        else if (happened.IsFault)
        {
            Note(happened, happened.Time);
        }
    }

    public void End(RunEnd ending) => Reach(ending.Time);

    /// <summary>Ends whatever lasted until the run's end. Call it once, after the replay.</summary>
    /// <returns>In the order in which they began.</returns>
    public List<RunFault> Finish()
    {
        CloseCycle(Duration);
        lasting.Values.ToList().ForEach(begun => Note(begun, Duration));

        // Meters are not read while the run closes, which can take a while.
        var gaps =
            header.Meters.Zip(meters, (meter, gaps) => (meter.Name, Spans: gaps.Finish(last?.Time ?? TimeSpan.Zero), gaps.Count));
        var ofMeters = gaps.Where(meter => meter.Count > 0).Select(meter => new RunFault(
            meter.Name, RunFault.NoReading,
                meterMessages.GetValueOrDefault(meter.Name, "A reading was invalid, or did not come."),
            meter.Spans, meter.Count));
        return [.. faults.Values.Concat(ofMeters).OrderBy(fault => fault.First)];
    }

    private void Reach(TimeSpan time) => Duration = time > Duration ? time : Duration;

    private void CloseCycle(TimeSpan until)
    {
        if (last is { Status: not (CycleStatus.Solved or CycleStatus.Fallback) and var status }
            && !(status == CycleStatus.Muted && until >= latchedAt))
        {
            Note(new RunEvent(last.Time, RunEvent.Loop, $"{Spelling.Of(status)}-cycle",
                last.Reason ?? "The design had no answer."), until);
        }
    }

    private void Note(RunEvent begun, TimeSpan until)
    {
        var key = (begun.Source, begun.Kind);
        var fault = faults.GetValueOrDefault(key) ?? new RunFault(begun.Source, begun.Kind, begun.Message, new Spans(), 0);
        fault.Spans.Add(begun.Time, until);
        faults[key] = fault with { Count = fault.Count + 1 };
    }

    /// <summary>The times between one meter's valid readings in which it failed, or fell silent for good.</summary>
    private sealed class MeterGaps
    {
        private const int MostMissed = 5;
        private static readonly TimeSpan LeastSilence = TimeSpan.FromSeconds(1);

        private readonly Spans spans = new();
        private TimeSpan validUntil;
        private TimeSpan longestInterval;
        private TimeSpan? failedUntil;

        public long Count { get; private set; }

        public void Add(ReadingRecord reading)
        {
            if (reading.Watts is null)
            {
                failedUntil = reading.Window.End;
                return;
            }

            if (failedUntil is { } end)
            {
                Note(end);
            }
            else if (reading.Window.End - validUntil > longestInterval)
            {
                longestInterval = reading.Window.End - validUntil;
            }

            (validUntil, failedUntil) = (reading.Window.End, null);
        }

        public Spans Finish(TimeSpan lastCycle)
        {
            if (failedUntil is not null || lastCycle - validUntil > LeastSilence + (MostMissed * longestInterval))
            {
                Note(failedUntil > lastCycle ? failedUntil.Value : lastCycle);
            }

            return spans;
        }

        private void Note(TimeSpan until)
        {
            spans.Add(validUntil, until);
            Count++;
        }
    }
}
