using System.Diagnostics;
using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Planning;
using NomaTestbed.Optimizer;
using NomaTestbed.Optimizer.Certificates;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Solving;

/// <summary>Solves, times and checks problems on one thread.</summary>
internal sealed class ProblemSolver(SolveSettings settings) : IDisposable
{
    private readonly Beamformer beamformer = new();
    private readonly ExternalDesign? external = settings.Program is null ? null : new(settings.Program, settings.ProgramTimeout);
    private readonly Solution solution = new();

    /// <summary>The outcome is valid until the next call, which reuses its solution.</summary>
    public SolveOutcome Solve(NamedProblem named, CancellationToken cancellation)
    {
        var outcome = external is null ? Optimise(named) : Ask(external, named, cancellation);
        if (settings.CertifyGap is { } gap)
        {
            var began = Stopwatch.GetTimestamp();
            var certificate = Certifier.Certify(named.Problem, outcome.Solution, gap, settings.CertifyTime, cancellation);
            certificate.Solution.Iterations = outcome.Solution.Iterations;
            outcome = outcome with
            {
                Solution = certificate.Solution,
                Certificate = certificate,
                CertifyTime = Stopwatch.GetElapsedTime(began),
            };
        }

        return settings.ChecksRelaxation
            ? outcome with { Relaxation = SemidefiniteCheck.Run(named.Problem, outcome.Solution) }
            : outcome;
    }

    public void Dispose() => external?.Dispose();

    private SolveOutcome Optimise(NamedProblem named)
    {
        var options = settings.Options with { WarmStart = settings.IsWarmStarted ? solution.Weights : null };
        var began = Stopwatch.GetTimestamp();
        beamformer.SolveInto(named.Problem, options, solution);
        return new SolveOutcome(named.Id, solution, Stopwatch.GetElapsedTime(began));
    }

    private static SolveOutcome Ask(ExternalDesign design, NamedProblem named, CancellationToken cancellation)
    {
        var began = Stopwatch.GetTimestamp();
        try
        {
            var answer = design.Solve(named, cancellation);
            if ((answer.Broken & Violations.PowerLimits) != Violations.None)
            {
                (answer.Status, answer.Reason) = (SolveStatus.Infeasible, "The program's weights pass a power limit.");
            }

            return new SolveOutcome(named.Id, answer, Stopwatch.GetElapsedTime(began)) { Broken = answer.Broken };
        }
        catch (ExternalDesignException error)
        {
            var nothing = new Solution().SetNoAnswer(SolveStatus.Infeasible, error.Message);
            return new SolveOutcome(named.Id, nothing, Stopwatch.GetElapsedTime(began)) { HasFailed = true };
        }
    }
}
