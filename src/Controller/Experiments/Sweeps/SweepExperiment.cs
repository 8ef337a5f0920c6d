using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Safety;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Experiments.Sweeps;

/// <summary>
/// Runs the loop for each combination and repeat. Each run opens the bench anew, so any key can vary. Simulated runs of one
/// round meet the same channels. On any other bench, the designs at one setting take turns within one run.
/// </summary>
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
        foreach (var (points, repeat) in plan.Order(sharesRun: point => !profiles[point].IsInProcess))
        {
            if (!points.All(point => done.Contains((point, repeat))))
            {
                (await RunPointsAsync(points, repeat, done.Count, cancellation)).ForEach(journal.Add);
                done.UnionWith(points.Select(point => (point, repeat)));
            }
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
            : $"{point.Item.Loop.ActiveAntennas} {point.Item.Link.Floors.Count} {point.Item.Loop.Design} "
                + point.Item.Loop.Program);
        foreach (var (_, profile) in telling)
        {
            await new BenchRunner(profile).RunAsync(_ => Task.FromResult(true), cancellation);
        }
    }

    private async Task<List<SweepEntry>> RunPointsAsync(int[] points, int repeat, int runsDone, CancellationToken cancellation)
    {
        // In one round every point meets the same simulated channels, and each round meets others.
        var profile = profiles[points[0]];
        profile = profile with { Simulator = profile.Simulator with { Seed = unchecked(profile.Simulator.Seed + repeat) } };
        var run = new JournalledRun(journal) { AllowsOtherDevices = true };
        var turns = new Turns(points.Length, plan.Cycles, profile.Loop.Pace == Pace.Channel, unchecked(plan.Seed + runsDone));
        var tally = new RunTally(profile, turns);
        var start = new WorkProgress((long)runsDone * plan.Cycles, (long)plan.Runs() * plan.Cycles, "");
        await run.Runner(profile, tally).RunAsync(loop => CycleAsync(loop, points, turns, start, cancellation), cancellation);
        var entries = points.Select((point, place) => new SweepEntry(point, repeat, run.Name, tally.Totals(place))).ToList();

        // An outage is no result for a point, so a resumed sweep measures it anew.
        return entries.Find(entry => entry.Totals.Cycles > 0 && entry.Totals.FailedCycles == entry.Totals.Cycles) is { } failed
            ? throw new DeviceException($"every cycle failed with {plan.LabelAt(failed.Point)}. {failed.Totals.Reason}")
            : entries;
    }

    private async Task<long> CycleAsync(ControlLoop loop, int[] points, Turns turns, WorkProgress start, CancellationToken stop)
    {
        var labels = Array.ConvertAll(points, plan.LabelAt);
        var cycles = 0L;
        for (; cycles < (long)plan.Cycles * points.Length; cycles++)
        {
            var place = turns.Of(cycles).Point;
            var own = profiles[points[place]].Loop;
            progress.Report(new WorkProgress(start.Done + cycles, start.Total, labels[place]));
            loop.Settings = loop.Settings with { Design = own.Design, Program = own.Program, Lane = place };
            if (await loop.RunCycleAsync(stop) is null)
            {
                break;
            }

            if (loop.Session.Array.LatchReason is { } reason)
            {
                throw new RfOffException(reason);
            }
        }

        return cycles;
    }
}
