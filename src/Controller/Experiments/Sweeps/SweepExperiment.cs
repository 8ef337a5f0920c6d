using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Safety;
using NomaTestbed.Controller.Store;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Experiments.Sweeps;

/// <summary>Runs the loop once for each combination and repeat. Each run opens the bench anew, so any key can vary.</summary>
/// <param name="profiles">One for each combination.</param>
internal sealed class SweepExperiment(
    SweepPlan plan,
    IReadOnlyList<Profile> profiles,
    Journal journal,
    IProgress<WorkProgress> progress)
{
    public async Task<SweepResult> RunAsync(CancellationToken cancellation)
    {
        if (journal.Entries.Count == 0)
        {
            await TryProfilesAsync(cancellation);
        }

        if (!journal.Entries.OfType<SweepPlanEntry>().Any())
        {
            journal.Add(new SweepPlanEntry(plan));
        }

        var done = journal.Entries.OfType<SweepEntry>().Select(run => (run.Point, run.Repeat)).ToHashSet();
        foreach (var (point, repeat) in plan.Order().Where(run => !done.Contains(run)))
        {
            journal.Add(await RunPointAsync(point, repeat, done.Count, cancellation));
            done.Add((point, repeat));
        }

        var result = SweepResult.Of(plan, journal.Entries.OfType<SweepEntry>(), profiles.Any(profile => profile.IsSimulated));
        journal.Publish(SweepCsv.FileName, SweepCsv.Of(result));
        journal.Finish(result);
        return result;
    }

    // Some values are wrong only for the array that is found, and must not stop a sweep halfway. This sends nothing.
    private async Task TryProfilesAsync(CancellationToken cancellation)
    {
        var telling = profiles.Index().DistinctBy(point => point.Item.IsInProcess
            ? $"{point.Index}"
            : $"{point.Item.Loop.ActiveAntennas} {point.Item.Link.Floors.Count} {point.Item.Loop.Program}");
        foreach (var (_, profile) in telling)
        {
            await new BenchRunner(profile).RunAsync(_ => Task.FromResult(true), cancellation);
        }
    }

    private async Task<SweepEntry> RunPointAsync(int point, int repeat, int runsDone, CancellationToken cancellation)
    {
        // In one round every point meets the same simulated channels, and each round meets others.
        var profile = profiles[point];
        profile = profile with { Simulator = profile.Simulator with { Seed = unchecked(profile.Simulator.Seed + repeat) } };
        var run = new JournalledRun(journal) { AllowsOtherDevices = true };
        var (summary, batches) = (new RunSummary(), new BatchTally(plan.Cycles));
        var label = string.Join(' ', plan.AssignmentsAt(point));
        var start = new WorkProgress((long)runsDone * plan.Cycles, (long)plan.Runs() * plan.Cycles, label);
        await run.Runner(profile, summary, batches).RunAsync(loop => CycleAsync(loop, start, cancellation), cancellation);

        // An outage is no result for this point, so a resumed sweep measures it anew.
        if (summary.Cycles > 0 && summary.Count(CycleStatus.Failed) == summary.Cycles)
        {
            throw new DeviceException($"every cycle failed with {label}. {summary.FirstReason(CycleStatus.Failed)}");
        }

        return new SweepEntry(point, repeat, run.Name, batches.Totals(summary));
    }

    private async Task<int> CycleAsync(ControlLoop loop, WorkProgress start, CancellationToken cancellation)
    {
        var cycles = 0;
        progress.Report(start);
        while (cycles < plan.Cycles && await loop.RunCycleAsync(cancellation) is not null)
        {
            cycles++;
            progress.Report(start with { Done = start.Done + cycles });
            if (loop.Session.Array.LatchReason is { } reason)
            {
                throw new RfOffException(reason);
            }
        }

        return cycles;
    }
}
