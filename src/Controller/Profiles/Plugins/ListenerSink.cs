using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Profiles.Plugins;

/// <summary>Shows a run to a lab's listener.</summary>
/// <param name="create">Called once the bench is open.</param>
/// <param name="isOwned">The listener is disposed after the run.</param>
internal sealed class ListenerSink(Func<IRunListener> create, bool isOwned) : IRunSink
{
    private IRunListener listener = null!;
    private RunHeader run = null!;

    public void Begin(RunHeader header) => (run, listener) = (header, create());

    public void Add(CycleRecord cycle) => listener.OnCycle(new CycleReport(cycle, run));

    public void Add(ReadingRecord reading) => listener.OnReading(reading);

    public void Add(RunEvent happened) => listener.OnEvent(happened);

    public void Add(RfState rf) => listener.OnRfState(rf);

    public void End(RunEnd ending)
    {
        using var owned = isOwned ? listener as IDisposable : null;
        listener.OnEnd(ending);
    }
}
