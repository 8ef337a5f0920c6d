using MathNet.Numerics.Random;
using MathNet.Numerics.Statistics;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Planning;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Experiments.Measuring;

/// <summary>Measures stages in random blocks, and skips what the journal already holds.</summary>
internal sealed class BlockRunner(Probe probe, Journal journal, int seed, IProgress<WorkProgress> progress)
{
    private const int Attempts = 3;
    private const int MostLostInARow = 10;
    private const double OutageRatio = 10;

    /// <summary>About how many points the whole experiment will have, while some stages are yet to be planned.</summary>
    public int ExpectedPoints { get; set; }

    public int DonePoints => Entries.Count(entry => entry is PointEntry);

    /// <summary>The bench time of all that is done, in earlier sittings too.</summary>
    public double SpentSeconds => Entries.OfType<StepEntry>().Sum(step => step.TookSeconds) + PointsSeconds;

    /// <summary>The points of all stages that have been planned.</summary>
    public int PlannedPoints => Entries.OfType<StageEntry>().Sum(entry => entry.Stage.Arms.Count * entry.Stage.Blocks);

    /// <summary>The mean time of a point so far.</summary>
    public double PointSeconds => PointsSeconds / DonePoints;

    // Points count only after a step test that judged each meter. An earlier release made none, so its points are measured anew.
    private IEnumerable<JournalEntry> Entries =>
        journal.Entries.SkipWhile(entry => entry is not StepEntry { Result.Meters.Count: > 0 });

    // An outage or a pause must not eat into the time that is left for measuring.
    private double PointsSeconds
    {
        get
        {
            var seconds = Entries.OfType<PointEntry>().Select(point => point.TookSeconds).ToList();
            var longest = OutageRatio * seconds.Median();
            return seconds.Sum(took => Math.Min(took, longest));
        }
    }

    /// <summary>Runs the step test, and from then on settles for as long as it found necessary.</summary>
    public async Task<StepResult> StepAsync(CancellationToken cancellation)
    {
        if (Entries.OfType<StepEntry>().FirstOrDefault() is not { } step)
        {
            progress.Report(new WorkProgress(0, ExpectedPoints, "stepping from idle to full power"));
            var start = probe.Now;
            step = new StepEntry(await StepTest.RunAsync(probe, cancellation), (probe.Now - start).TotalSeconds);
            journal.Add(step);
        }

        probe.Adopt(step.Result);
        return step.Result;
    }

    /// <summary>What limits a finding from these measurements.</summary>
    public IEnumerable<string> Caveats(StepResult step)
    {
        List<string> losses = [.. Entries.OfType<PointEntry>().Select(point => point.Loss).OfType<string>()];
        string[] lost = losses is [var first, ..]
            ? [$"{losses.Count} of {DonePoints} points could not be measured in {Attempts} tries. The first: {first}"]
            : [];
        return [.. step.Caveats(probe.Profile.Loop.Settle), .. lost, .. probe.Caveats()];
    }

    /// <summary>The stage as it was first planned.</summary>
    public Stage Plan(string name, Func<Stage> plan)
    {
        if (Entries.OfType<StageEntry>().FirstOrDefault(entry => entry.Name == name) is not { } planned)
        {
            journal.Add(planned = new StageEntry(name, plan()));
        }

        return planned.Stage;
    }

    /// <exception cref="DeviceException">The bench has stopped giving measurements. The stage can be resumed.</exception>
    public async Task<MeasuredStage> MeasureAsync(string name, Stage stage, CancellationToken cancellation)
    {
        var done = Points(name).Select(point => (point.Observation.Block, point.Observation.Arm)).ToHashSet();
        var remaining = Order(name, stage).Where(point => !done.Contains(point)).ToList();
        var donePoints = DonePoints;
        var total = Math.Max(ExpectedPoints, PlannedPoints);

        // Lost points are written only once the bench works again, so that a resumed stage measures an outage anew.
        List<PointEntry> unwritten = [];
        foreach (var (block, arm) in remaining)
        {
            progress.Report(new WorkProgress(donePoints++, total, name));
            var point = await AttemptAsync(name, stage, block, arm, cancellation);
            unwritten.Add(point);
            if (point.Loss is null)
            {
                unwritten.ForEach(journal.Add);
                unwritten.Clear();
            }
            else if (unwritten.Count >= MostLostInARow)
            {
                throw new DeviceException($"{unwritten.Count} points in a row could not be measured: {point.Loss}");
            }
        }

        unwritten.ForEach(journal.Add);
        return new MeasuredStage(stage, [.. Points(name)]);
    }

    private IEnumerable<PointEntry> Points(string name) => Entries.OfType<PointEntry>().Where(point => point.Stage == name);

    private IEnumerable<(int Block, int Arm)> Order(string name, Stage stage)
    {
        var random = new Xoshiro256StarStar(name.Aggregate(seed, (hash, letter) => unchecked((hash * 31) + letter)));
        for (var block = 0; block < stage.Blocks; block++)
        {
            int[] arms = [.. Enumerable.Range(0, stage.Arms.Count)];
            random.Shuffle(arms);
            foreach (var arm in arms)
            {
                yield return (block, arm);
            }
        }
    }

    private async Task<PointEntry> AttemptAsync(string name, Stage stage, int block, int arm, CancellationToken cancellation)
    {
        var (start, retried) = (probe.Now, (string?)null);
        for (var retries = 0; ; retries++)
        {
            var (seen, loss) = await probe.MeasureAsync(stage, block, arm, cancellation);
            if (loss is null || retries + 1 == Attempts)
            {
                var tookSeconds = (probe.Now - start).TotalSeconds;
                return new PointEntry(name, seen, tookSeconds, loss) { Retries = retries, Retried = retried };
            }

            retried ??= loss;
        }
    }
}

/// <param name="Loss">Why the point lacks something that its stage needs; null when it is whole.</param>
internal sealed record Measurement(Observation Observation, string? Loss);
