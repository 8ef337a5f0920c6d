using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.Controller.Reports.Runs;

/// <summary>What every report needs to know of a stored run: how it ended, what went wrong, and the files that it used.</summary>
/// <param name="Name">Its folder, from its experiment's; empty for a run on its own.</param>
/// <param name="Faults">In the order in which they began.</param>
internal sealed record ReplayedRun(
    string Name,
    RunHeader Header,
    RunEnd? End,
    long Cycles,
    TimeSpan Duration,
    IReadOnlyList<RunFault> Faults,
    IReadOnlyList<RunEvent> Changes,
    IReadOnlyList<InputRecord> Inputs)
{
    /// <inheritdoc cref="RunReader.Warning"/>
    public string? Warning { get; init; }

    /// <param name="series">Is fed in the same pass.</param>
    public static ReplayedRun Read(string folder, string name, params IEnumerable<IRunSink> series)
    {
        var path = Path.Combine(folder, name);
        using var run = RunReader.Open(path);
        var log = new FaultLog(run.Events());
        run.Replay(new AllOf([log, .. series]));
        return new(name, run.Header, run.End, run.CycleCount, log.Duration, log.Finish(), log.Changes, KeptInputs.Read(path))
        {
            Warning = run.Warning,
        };
    }

    private sealed class AllOf(List<IRunSink> sinks) : IRunSink
    {
        public void Begin(RunHeader header) => sinks.ForEach(sink => sink.Begin(header));

        public void Add(CycleRecord cycle) => sinks.ForEach(sink => sink.Add(cycle));

        public void Add(ReadingRecord reading) => sinks.ForEach(sink => sink.Add(reading));

        public void Add(RunEvent happened) => sinks.ForEach(sink => sink.Add(happened));

        public void End(RunEnd ending) => sinks.ForEach(sink => sink.End(ending));
    }
}
