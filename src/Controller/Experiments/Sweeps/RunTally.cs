using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.Controller.Experiments.Sweeps;

/// <summary>Adds up a run as it goes, apart for each of the points that take turns in it.</summary>
internal sealed class RunTally(Profile profile, Turns turns) : IRunSink
{
    private static readonly CycleStatus[] Silent =
        [.. Enum.GetValues<CycleStatus>().Except([CycleStatus.Solved, CycleStatus.Fallback])];

    private readonly RunSummary[] summaries = [.. Enumerable.Range(0, turns.Points).Select(_ => new RunSummary())];
    private readonly Dictionary<Turn, BatchSums> batches = [];
    private readonly List<ReadingRecord> unplaced = [];
    private BatchSums? current;
    private bool isLagging;

    // No cycle then has a reading of its own, so a batch is one stretch of time, with the readings that lie within it.
    private bool IsAtChannelPace => profile.Loop.Pace == Pace.Channel;

    public void Begin(RunHeader header) => Array.ForEach(summaries, summary => summary.Begin(header));

    public void Add(CycleRecord cycle)
    {
        var turn = turns.Of(cycle.Cycle);
        summaries[turn.Point].Add(IsAtChannelPace ? cycle with { Draw = null } : cycle);
        PlaceReadings(until: cycle.Time);
        if (!batches.TryGetValue(turn, out current))
        {
            batches[turn] = current = new BatchSums(profile, from: (cycle.Sent?.Since ?? cycle.Time) + profile.Loop.Settle);
        }

        current.Add(cycle);
    }

    public void Add(ReadingRecord reading)
    {
        if (IsAtChannelPace && !profile.Meters[reading.Meter].IsLogOnly)
        {
            unplaced.Add(reading);
        }

        if (summaries is [var only])
        {
            only.Add(reading);
        }
    }

    public void Add(RunEvent happened) => isLagging |= happened.Kind == "meter-lag";

    /// <param name="point">Its place among those that took turns.</param>
    public RunTotals Totals(int point)
    {
        var summary = summaries[point];
        var whole = batches.Where(batch => batch.Key.Point == point && batch.Value.DrawWatts > 0).ToList();
        var cycles = whole.Sum(batch => batch.Value.Cycles);
        var (rate, draw) = (whole.Sum(batch => batch.Value.RateBitsPerSecond), whole.Sum(batch => batch.Value.DrawWatts));

        // With readings longer than any batch, only a run that one point had to itself can be measured, as a whole.
        var isWholeRun = cycles == 0 && IsAtChannelPace && summary.MeasuredGeeBitsPerJoule is not null;
        return new RunTotals
        {
            Cycles = summary.Cycles,
            MeasuredCycles = isWholeRun ? summary.Cycles : cycles,
            FallbackCycles = summary.Count(CycleStatus.Fallback),
            SilentCycles = Silent.Sum(summary.Count),
            FailedCycles = summary.Count(CycleStatus.Failed),
            Reason = Silent.Select(summary.FirstReason).OfType<string>().FirstOrDefault(),
            TransmitPowerWatts = summary.TransmitPowerWatts,
            PredictedPowerWatts = summary.PredictedDrawWatts,
            MeasuredPowerWatts = cycles > 0 && IsAtChannelPace ? draw / cycles : summary.MeasuredDrawWatts,
            MeasuredRateBitsPerSecond = cycles > 0 && !IsAtChannelPace ? rate / cycles : summary.MeasuredRateBitsPerSecond,
            PredictedGeeBitsPerJoule = summary.PredictedGeeBitsPerJoule,
            MeasuredGeeBitsPerJoule = cycles > 0 ? rate / draw : isWholeRun ? summary.MeasuredGeeBitsPerJoule : null,
            FloorsMet = summary.FloorsMetShare,
            IsPowerNominal = !summary.Header.IsPowerCalibrated,
            IsLagging = isLagging,
            Batches = whole.ConvertAll(batch =>
                new Batch(batch.Value.RateBitsPerSecond, batch.Value.DrawWatts) { Number = batch.Key.Batch }),
        };
    }

    private void PlaceReadings(TimeSpan until)
    {
        foreach (var reading in unplaced.Where(reading => reading.Window.End <= until))
        {
            current?.Add(reading);
        }

        unplaced.RemoveAll(reading => reading.Window.End <= until);
    }

    /// <param name="from">When its first weights had settled.</param>
    private sealed class BatchSums(Profile profile, TimeSpan from)
    {
        private readonly Dictionary<int, (double Watts, int Count)> readings = [];
        private double creditedWatts;
        private bool hasGap;

        public long Cycles { get; private set; }

        public double RateBitsPerSecond { get; private set; }

        /// <summary>Summed over its cycles; 0 when it was not measured.</summary>
        public double DrawWatts => profile.Loop.Pace != Pace.Channel ? creditedWatts
            : hasGap || readings.Count < profile.Meters.Count(meter => !meter.IsLogOnly) ? 0
            : Cycles * readings.Values.Sum(meter => meter.Watts / meter.Count);

        public void Add(CycleRecord cycle)
        {
            var isStretch = profile.Loop.Pace == Pace.Channel;
            if (cycle.CountedRateBitsPerSecond is not { } rate || (!isStretch && cycle.MeasuredPowerWatts is null))
            {
                hasGap = true;
                return;
            }

            Cycles++;
            RateBitsPerSecond += rate * (isStretch ? cycle.DutyCycle ?? 1 : 1);
            creditedWatts += cycle.MeasuredPowerWatts ?? 0;
        }

        public void Add(ReadingRecord reading)
        {
            hasGap |= reading.IsOverRange;
            if (reading.Watts is { } watts && reading.Window.Start >= from)
            {
                var known = readings.GetValueOrDefault(reading.Meter);
                readings[reading.Meter] = (known.Watts + watts, known.Count + 1);
            }
        }
    }
}
