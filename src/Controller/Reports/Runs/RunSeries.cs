using MathNet.Numerics.Statistics;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.Controller.Reports.Runs;

/// <summary>The totals of some cycles in a row. A mean of no values is NaN, which tables and plots leave out.</summary>
internal sealed class Stretch
{
    public Stretch(TimeSpan start, RunHeader header)
    {
        Seconds = start.TotalSeconds;
        SinrDecibels = [.. Enumerable.Range(0, header.Users).Select(_ => new RunningStatistics())];
        Summary.Begin(header);
    }

    public double Seconds { get; }

    public RunSummary Summary { get; } = new();

    /// <summary>Each user's, as measured.</summary>
    public IReadOnlyList<RunningStatistics> SinrDecibels { get; }

    /// <summary>In each cycle that went on the air.</summary>
    public RunningStatistics AntennasOn { get; } = new();

    /// <summary>Of its last cycle.</summary>
    public CycleGoal? Goal { get; private set; }

    public void Add(CycleRecord cycle)
    {
        Summary.Add(cycle);
        Goal = cycle.Goal;
        if (cycle.Beams is { } beams)
        {
            AntennasOn.Push(beams.AntennasOn.Count(isOn => isOn));
        }

        foreach (var (user, sinr) in (cycle.MeasuredSinr ?? []).Index().Where(user => user.Item > 0))
        {
            SinrDecibels[user].Push(10 * Math.Log10(sinr!.Value));
        }
    }
}

/// <summary>A run of any length: whole, by the form of its plans, and in few enough stretches of cycles to plot.</summary>
internal sealed class RunSeries(long cycles) : IRunSink
{
    private const int MostStretches = 150;

    public Stretch Whole { get; private set; } = null!;

    public RunHeader Header => Whole.Summary.Header;

    public List<Stretch> Stretches { get; } = [];

    public SortedDictionary<PlanKind, PlanTotals> Plans { get; } = [];

    public HashSet<LoopDesign> Designs { get; } = [];

    public long CyclesInAStretch { get; } = Math.Max(1, (cycles + MostStretches - 1) / MostStretches);

    public static RunSeries For(string folder)
    {
        using var run = RunReader.Open(folder);
        return new RunSeries(run.CycleCount);
    }

    public void Begin(RunHeader header) => Whole = new Stretch(TimeSpan.Zero, header);

    public void Add(CycleRecord cycle)
    {
        if (cycle.Cycle % CyclesInAStretch == 0)
        {
            Stretches.Add(new Stretch(cycle.Time, Header));
        }

        Whole.Add(cycle);
        Stretches[^1].Add(cycle);
        Designs.Add(cycle.Goal.Design);
        if (cycle.Beams is { } beams && PlanOutline.Of(beams) is var plan)
        {
            var totals = Plans.GetValueOrDefault(plan.Kind) ?? (Plans[plan.Kind] = new PlanTotals(Header));
            totals.Add(plan, cycle);
        }
    }

    /// <summary>Readings come after all cycles. They give the draw where no cycle was credited with one.</summary>
    public void Add(ReadingRecord reading)
    {
        Whole.Summary.Add(reading);
        Stretches.FindLast(stretch => stretch.Seconds <= reading.Window.Start.TotalSeconds)?.Summary.Add(reading);
    }
}
