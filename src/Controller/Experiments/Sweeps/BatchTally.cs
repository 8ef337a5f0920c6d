using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.Controller.Experiments.Sweeps;

/// <summary>Adds a run of a known length up, as it goes.</summary>
internal sealed class BatchTally(long cycles) : IRunSink
{
    private const int Count = 5;

    private static readonly CycleStatus[] Silent =
        [.. Enum.GetValues<CycleStatus>().Except([CycleStatus.Solved, CycleStatus.Fallback])];

    private readonly Batch[] batches = [.. Enumerable.Repeat(new Batch(0, 0), Count)];

    public void Add(CycleRecord cycle)
    {
        if (cycle is { MeasuredRateBitsPerSecond: { } rate, MeasuredPowerWatts: { } watts })
        {
            var index = cycle.Cycle * Count / cycles;
            batches[index] = new Batch(batches[index].RateBitsPerSecond + rate, batches[index].DrawWatts + watts);
        }
    }

    public RunTotals Totals(RunSummary summary) => new()
    {
        Cycles = summary.Cycles,
        FallbackCycles = summary.Count(CycleStatus.Fallback),
        SilentCycles = Silent.Sum(summary.Count),
        Reason = Silent.Select(summary.FirstReason).OfType<string>().FirstOrDefault(),
        TransmitPowerWatts = summary.TransmitPowerWatts,
        PredictedPowerWatts = summary.PredictedDrawWatts,
        MeasuredPowerWatts = summary.MeasuredDrawWatts,
        MeasuredRateBitsPerSecond = summary.MeasuredRateBitsPerSecond,
        PredictedGeeBitsPerJoule = summary.PredictedGeeBitsPerJoule,
        MeasuredGeeBitsPerJoule = summary.MeasuredGeeBitsPerJoule,
        FloorsMet = summary.FloorsMetShare,
        Batches = [.. batches.Where(batch => batch.DrawWatts > 0)],
    };
}
