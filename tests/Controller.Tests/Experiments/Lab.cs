using NomaTestbed.Controller.Experiments;
using NomaTestbed.Controller.Experiments.Green;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Measuring;
using NomaTestbed.Controller.Experiments.PowerCalibration;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Tests.Experiments;

/// <summary>Runs the experiments on a simulated bench, in a scratch folder and with no run store.</summary>
internal sealed class Lab(Profile profile) : IDisposable, IProgress<WorkProgress>, IRunSink
{
    private int pointsLeft;
    private CancellationTokenSource? stopper;

    public Lab(string name, params string[] assignments)
        : this(ProfileFile.Read(name, assignments))
    {
    }

    public TempFolder Folder { get; } = new();

    public List<CycleRecord> Cycles { get; } = [];

    public GreenOptions Options => new(Seed);

    private int Seed => profile.Simulator.Seed;

    public Task<GreenResult> GreenAsync(GreenOptions? options = null, CancellationToken cancellation = default) => RunAsync(
        (probe, journal) => new GreenExperiment(probe, journal, options ?? Options, this).RunAsync(cancellation),
        cancellation);

    public Task<CalibrationResult> CalibrateAsync(CancellationToken cancellation = default) => RunAsync(
        (probe, journal) => new PowerCalibrationExperiment(probe, journal, new(Seed), this).RunAsync(cancellation),
        cancellation);

    /// <returns>Null when the experiment was stopped before its end.</returns>
    public async Task<T?> StopAfterAsync<T>(int points, Func<CancellationToken, Task<T>> experiment)
        where T : class
    {
        using var stop = new CancellationTokenSource();
        (pointsLeft, stopper) = (points, stop);
        try
        {
            return await experiment(stop.Token);
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    public void Report(WorkProgress value)
    {
        if (--pointsLeft == 0)
        {
            stopper?.Cancel();
        }
    }

    public void Add(CycleRecord cycle) => Cycles.Add(cycle);

    public void Dispose() => Folder.Dispose();

    private async Task<T> RunAsync<T>(Func<Probe, Journal, Task<T>> experiment, CancellationToken cancellation)
    {
        using var journal = Journal.Open(Folder.Root, JournalHeader.For("test", profile));
        var runner = new BenchRunner(profile) { Sinks = [this] };
        return await Probe.RunAsync(runner, probe => experiment(probe, journal), cancellation);
    }
}
