using System.Runtime.ExceptionServices;
using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Bench;

/// <summary>Hands records from any thread to the sinks, one call at a time, and keeps the run's time line.</summary>
/// <param name="fail">Gets what a sink throws, since the thread that records may be a driver's.</param>
internal sealed class Recorder(IReadOnlyList<IRunSink> sinks, TimeProvider time, Action<Exception> fail)
{
    private readonly Lock gate = new();
    private readonly List<IRunSink> begun = [];
    private readonly TimeSpan origin = time.Now();
    private List<RunEvent>? early = [];

    public DateTimeOffset StartUtc { get; } = time.GetUtcNow();

    /// <summary>The time since the run's start.</summary>
    public TimeSpan Now => time.Now() - origin;

    /// <summary>A device's window on the run's time line.</summary>
    public TimeWindow OnRunTime(TimeWindow window) => new(window.Start - origin, window.End - origin);

    public TimeSpan OnClock(TimeSpan runTime) => runTime + origin;

    public void Begin(RunHeader header)
    {
        lock (gate)
        {
            foreach (var sink in sinks)
            {
                sink.Begin(header);
                begun.Add(sink);
            }

            var waiting = early!;
            early = null;
            waiting.ForEach(Add);
        }
    }

    public void Add(CycleRecord cycle) => Send(cycle, static (sink, record) => sink.Add(record));

    public void Add(ReadingRecord reading) => Send(reading, static (sink, record) => sink.Add(record));

    public void Report(string source, string kind, string message) => Add(new RunEvent(Now, source, kind, message));

    public void Report(string device, DeviceEvent happened) => Report(device, happened.Kind, happened.Message);

    /// <summary>Ends every sink, then throws what the first of them threw.</summary>
    public void End(RunOutcome outcome, string? reason)
    {
        lock (gate)
        {
            ExceptionDispatchInfo? first = null;
            foreach (var sink in begun)
            {
                try
                {
                    sink.End(new RunEnd(Now, outcome, reason));
                }
                catch (IOException error)
                {
                    first ??= ExceptionDispatchInfo.Capture(error);
                    (outcome, reason) = (RunOutcome.Failed, reason ?? error.Message);
                }
            }

            begun.Clear();
            first?.Throw();
        }
    }

    private void Add(RunEvent happened)
    {
        lock (gate)
        {
            early?.Add(happened);
            Send(happened, static (sink, record) => sink.Add(record));
        }
    }

    private void Send<T>(T record, Action<IRunSink, T> add)
    {
        try
        {
            lock (gate)
            {
                foreach (var sink in begun)
                {
                    add(sink, record);
                }
            }
        }
        catch (Exception error)
        {
            fail(error);
        }
    }
}
