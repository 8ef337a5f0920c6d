using System.Diagnostics;
using NomaTestbed.Optimizer;
using NomaTestbed.Optimizer.Designs;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Reproduction;

/// <summary>Solves every study on every draw. A draw depends on its index alone, so threads change only timings.</summary>
internal static class Reproducer
{
    public static ReproductionData Run(int draws, int seed, IProgress<WorkProgress> progress, ParallelOptions parallel)
    {
        var cancellation = parallel.CancellationToken;
        var outcomes = Studies.All.Concat(Comparisons.All)
            .SelectMany(study => study.Trials, (study, trial) => (Trial: trial, Draws: study.DrawsOf(draws)))
            .GroupBy(wanted => wanted.Trial)
            .ToDictionary(same => same.Key, same => new Outcome[same.Max(wanted => wanted.Draws)]);
        var checks = new[] { Studies.LowPower, Studies.Paper }.ToDictionary(setting => setting, _ => new OptimalityCheck[draws]);
        var done = 0;
        progress.Report(new WorkProgress(done, draws, "draws"));

        // This comes first, so that no timed solve waits for the compiler.
        var convergence = Enumerable.Range(0, Studies.ShownChannels).Select(draw => Converge(seed, draw)).ToList();
        Parallel.For(0, draws, parallel, draw =>
        {
            var beamformer = new Beamformer();
            foreach (var ((setting, contender), results) in outcomes)
            {
                cancellation.ThrowIfCancellationRequested();

                // A thinned study's draws are spread over the others, so that progress is even.
                var (index, rest) = Math.DivRem(draw, draws / results.Length);
                if (rest == 0 && index < results.Length)
                {
                    results[index] = Try(setting, contender, beamformer, seed, index);
                }
            }

            foreach (var (setting, results) in checks)
            {
                results[draw] = OptimalityCheck.Run(setting.Draw(seed, draw), beamformer, cancellation);
            }

            progress.Report(new WorkProgress(Interlocked.Increment(ref done), draws, "draws"));
        });

        // A certificate that is cancelled returns a weaker bound rather than throwing.
        cancellation.ThrowIfCancellationRequested();
        return new ReproductionData(draws, seed, outcomes, checks, convergence);
    }

    private static Outcome Try(Setting setting, Contender contender, Beamformer beamformer, int seed, int draw)
    {
        var sounded = setting.Draw(seed, draw);
        var later = setting.DopplerHertz > 0 ? setting.Later(sounded, seed, draw) : null;
        if (contender == Contender.Bound)
        {
            return new Outcome { Status = SolveStatus.Solved, GeeBitsPerJoule = Beamformer.DirtyPaperBound(later ?? sounded) };
        }

        var entry = DesignCatalog.Of(contender.Design);
        var problem = later is null || entry.IsFromPaper ? sounded : setting.Foreseen(sounded);
        var began = Stopwatch.GetTimestamp();
        var solution = beamformer.Solve(problem, contender.Options);
        var outcome = Outcome.Of(solution, Stopwatch.GetElapsedTime(began));
        if (later is null || solution.Weights is null)
        {
            return outcome;
        }

        var rate = entry.IsOffline
            ? TimeSharedRate(later, solution)
            : Evaluator.Evaluate(later, StreamPlan.Of(solution)).SumRateBitsPerSecond;
        return outcome with { SumRateBitsPerSecond = rate, GeeBitsPerJoule = rate / solution.TotalPowerWatts };
    }

    // Each of K users has the air to itself for 1/K of the time, at K times its mean power.
    private static double TimeSharedRate(Problem problem, Solution solution) => Enumerable.Range(0, problem.Users).Average(user =>
    {
        var amplitude = problem.Channel.Row(user).DotProduct(solution.Weights!.Row(user)).Magnitude;
        return problem.BandwidthHertz * Math.Log2(1 + (problem.Users * amplitude * amplitude / problem.NoiseWatts[user]));
    });

    private static Convergence Converge(int seed, int draw)
    {
        var (problem, beamformer) = (Studies.Paper.Draw(seed, draw), new Beamformer());
        return new Convergence(
            beamformer.Solve(problem, Contender.Sca.Options).Iterations,
            beamformer.Solve(problem, Contender.Dinkelbach.Options).Iterations);
    }
}
