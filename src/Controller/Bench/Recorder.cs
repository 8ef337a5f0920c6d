using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Simulator.Clock;

namespace NomaTestbed.Controller.Bench;

/// <summary>
/// Hands records from any thread to the sinks, and keeps the run's time line. On real time it never waits for a sink. On virtual
/// time it may, since nothing happens on the bench meanwhile.
/// </summary>
/// <param name="fail">Gets what a sink throws, since the thread that records may be a driver's.</param>
internal sealed class Recorder(TimeProvider time, Action<Exception> fail)
{
    private readonly Lock gate = new();
    private readonly TimeSpan origin = time.Now();
    private volatile IRunSink[] begun = [];
    private List<RunEvent>? early = [];
    private RfState rf = RfState.BeforeOpening;

    public DateTimeOffset StartUtc { get; } = time.GetUtcNow();

    /// <summary>The time since the run's start.</summary>
    public TimeSpan Now => time.Now() - origin;

    /// <summary>Why some sink cannot take records for now, if one cannot.</summary>
    public string? Stall => begun.Select(sink => sink.Stall).FirstOrDefault(stall => stall is not null);

    /// <summary>A device's window on the run's time line.</summary>
    public TimeWindow OnRunTime(TimeWindow window) => new(window.Start - origin, window.End - origin);

    public TimeSpan OnClock(TimeSpan runTime) => runTime + origin;

    public void Begin(RunHeader header, IEnumerable<IRunSink> sinks)
    {
        List<IRunSink> ready = [];
        try
        {
            foreach (var sink in sinks)
            {
                var fed = time is VirtualClock || sink is QueuedSink ? sink : new QueuedSink(sink, sink.GetType().Name, time);
                fed.Begin(header);
                ready.Add(fed);
            }
        }
        finally
        {
            // Those that have begun must be ended, even if a later one failed to begin.
            Open(ready);
        }
    }

    public void Add(CycleRecord cycle) => Send(cycle, static (sink, record) => sink.Add(record));

    public void Add(ReadingRecord reading) => Send(reading, static (sink, record) => sink.Add(record));

    /// <summary>Only doubt is stored as an event, with its end: on and off follow from the cycles.</summary>
    public void Add(RfState changed)
    {
        var before = Interlocked.Exchange(ref rf, changed);
        Send(changed, static (sink, record) => sink.Add(record));
        var (wasUnknown, isUnknown) = (before.Output == RfOutput.Unknown, changed.Output == RfOutput.Unknown);
        if (wasUnknown != isUnknown && before != RfState.BeforeOpening)
        {
            var message = isUnknown ? "RF may be on" : changed.Output == RfOutput.On ? "RF is on" : "RF is off";
            Report(RunEvent.Array, isUnknown ? RfState.UnknownEvent : RfState.KnownEvent, $"{message}: {changed.Reason}");
        }
    }

    public void Report(string source, string kind, string message) => Add(new RunEvent(Now, source, kind, message));

    public void Report(string device, DeviceEvent happened) => Report(device, happened.Kind, happened.Message);

    /// <summary>Ends every sink. Those after one that fails are told that the run failed.</summary>
    /// <returns>What they threw.</returns>
    public List<Exception> End(RunEnd ending)
    {
        IRunSink[] open;
        lock (gate)
        {
            (open, begun) = (begun, []);
        }

        List<Exception> faults = [];
        foreach (var sink in open)
        {
            try
            {
                sink.End(ending);
            }
            catch (Exception error)
            {
                faults.Add(error);
                ending = ending.FailedBy(error);
            }
        }

        return faults;
    }

    private void Open(List<IRunSink> ready)
    {
        lock (gate)
        {
            begun = [.. ready];
            var waiting = early!;
            early = null;
            Send(Volatile.Read(ref rf), static (sink, record) => sink.Add(record));
            waiting.ForEach(Add);
        }
    }

    private void Add(RunEvent happened)
    {
        lock (gate)
        {
            if (early is not null)
            {
                early.Add(happened);
                return;
            }
        }

        Send(happened, static (sink, record) => sink.Add(record));
    }

    private void Send<T>(T record, Action<IRunSink, T> add)
    {
        Exception? first = null;
        lock (gate)
        {
            foreach (var sink in begun)
            {
                try
                {
                    add(sink, record);
                }
                catch (Exception error)
                {
                    first ??= error;
                }
            }
        }

        if (first is not null)
        {
            fail(first);
        }
    }
}
