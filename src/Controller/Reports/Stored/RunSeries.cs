using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>A run of any length, averaged over few enough stretches of cycles to plot.</summary>
internal sealed class RunSeries(long cycles) : IRunSink
{
    private const int MostStretches = 150;

    private readonly List<Stretch> stretches = [];

    public RunSummary Whole { get; } = new();

    public long CyclesInAStretch { get; } = Math.Max(1, (cycles + MostStretches - 1) / MostStretches);

    public void Begin(RunHeader header) => Whole.Begin(header);

    public void Add(CycleRecord cycle)
    {
        if (cycle.Cycle % CyclesInAStretch == 0)
        {
            stretches.Add(new Stretch(cycle.Time, Whole.Header));
        }

        Whole.Add(cycle);
        stretches[^1].Add(cycle);
    }

    /// <summary>Readings come after all cycles. They give the draw of a run that did not wait for its meters.</summary>
    public void Add(ReadingRecord reading)
    {
        Whole.Add(reading);
        stretches.FindLast(stretch => stretch.Start <= reading.Window.Start)?.Summary.Add(reading);
    }

    public void Add(RunEvent happened) => Whole.Add(happened);

    public void End(RunEnd ending) => ((IRunSink)Whole).End(ending);

    public IEnumerable<(double Seconds, double? Value)> Of(Func<RunSummary, double?> figure) =>
        stretches.Select(stretch => (stretch.Start.TotalSeconds, figure(stretch.Summary)));

    /// <summary>The lowest of each stretch, since that is what a floor is about.</summary>
    public IEnumerable<PlotPoint> LeastSinrDecibels(int user) =>
        stretches.Select(stretch => Decibels(stretch, stretch.LeastSinr[user]));

    public IEnumerable<PlotPoint> FloorDecibels(int user) => stretches.Select(stretch => Decibels(stretch, stretch.Floors[user]));

    private static PlotPoint Decibels(Stretch stretch, double? ratio) =>
        new(stretch.Start.TotalSeconds, ratio > 0 ? 10 * Math.Log10(ratio.Value) : null);

    private sealed class Stretch
    {
        public Stretch(TimeSpan start, RunHeader header)
        {
            (Start, LeastSinr) = (start, new double?[header.Users]);
            Summary.Begin(header);
        }

        public TimeSpan Start { get; }

        public RunSummary Summary { get; } = new();

        public double?[] LeastSinr { get; }

        public IReadOnlyList<double> Floors { get; private set; } = [];

        public void Add(CycleRecord cycle)
        {
            Summary.Add(cycle);
            Floors = cycle.Goal.MinSinr;
            foreach (var (user, sinr) in cycle.MeasuredSinr?.Index() ?? [])
            {
                LeastSinr[user] = sinr < LeastSinr[user] ? sinr : LeastSinr[user] ?? sinr;
            }
        }
    }
}
