using System.Collections.Concurrent;
using System.Diagnostics;
using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Planning;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer;
using NomaTestbed.Optimizer.Certificates;
using NomaTestbed.Optimizer.Designs;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Solving;

/// <summary>Solves, times and checks problems on one thread.</summary>
internal sealed class ProblemSolver(string? program, TimeSpan programTimeout) : IDisposable
{
    private static readonly ConcurrentDictionary<(Design, bool), Task> WarmUps = new();

    private readonly Beamformer beamformer = new();
    private readonly ExternalDesign? external = program is null ? null : new(program, programTimeout);
    private readonly Dictionary<Design, Solution> solutions = [];

    /// <summary>Has the runtime compile a design's solver, once, so that no problem's time includes that.</summary>
    public static Task WarmUp(Design design, bool isPaperModel = true) =>
        WarmUps.GetOrAdd((design, isPaperModel), _ => Task.Run(() => Beamformer.WarmUp(design, isPaperModel)));

    /// <summary>An outcome for each design. They are valid until the next call, which reuses their solutions.</summary>
    /// <exception cref="InputException">A design does not take this problem.</exception>
    public SolveOutcome[] Solve(NamedProblem named, SolveSettings settings, CancellationToken cancellation)
    {
        var outcomes = settings.Designs.Select(design => DesignCatalog.Named(design) is { } entry
            ? Check(Optimise(named, entry, settings), settings, cancellation)
            : Ask(named, cancellation)).ToArray();
        double? bound = settings.AddsBound ? Beamformer.DirtyPaperBound(named.Problem) : null;
        return Array.ConvertAll(outcomes, outcome => outcome with { BoundBitsPerJoule = bound });
    }

    public void Dispose() => external?.Dispose();

    private SolveOutcome Optimise(NamedProblem named, DesignEntry entry, SolveSettings settings)
    {
        var solution = solutions[entry.Design] = solutions.GetValueOrDefault(entry.Design) ?? new Solution();
        var options = settings.Options with { Design = entry.Design, Previous = settings.IsWarmStarted ? solution : null };
        if (Beamformer.FaultOf(named.Problem, options) is { } fault)
        {
            throw new InputException($"{ProblemKeys.KeyOf(fault.Member)} {fault.Complaint}");
        }

        WarmUp(entry.Design, named.Problem is { IsPaperModel: true, ChooseAntennas: false }).GetAwaiter().GetResult();
        var began = Stopwatch.GetTimestamp();
        beamformer.SolveInto(named.Problem, options, solution);
        var took = Stopwatch.GetElapsedTime(began);
        return new SolveOutcome(named, entry.Name, solution, took);
    }

    private static SolveOutcome Check(SolveOutcome outcome, SolveSettings settings, CancellationToken cancellation)
    {
        var problem = outcome.Asked.Problem;
        if (settings.CertifyGap is { } gap && SolveSettings.IsGeeMax(outcome.Design))
        {
            var began = Stopwatch.GetTimestamp();
            var certificate = Certifier.Certify(problem, outcome.Solution, gap, settings.CertifyTime, cancellation);
            certificate.Solution.Iterations = outcome.Solution.Iterations;
            outcome = outcome with
            {
                Solution = certificate.Solution,
                Certificate = certificate,
                CertifyTime = Stopwatch.GetElapsedTime(began),
            };
        }

        if (!settings.ChecksRelaxation || !SolveSettings.HasRelaxation(outcome.Design))
        {
            return outcome;
        }

        return Certifier.Covers(problem)
            ? outcome with { Relaxation = SemidefiniteCheck.Run(problem, outcome.Solution) }
            : throw new InputException($"--sdp-check does not apply. {Certifier.NotCovered}");
    }

    private SolveOutcome Ask(NamedProblem named, CancellationToken cancellation)
    {
        var began = Stopwatch.GetTimestamp();
        try
        {
            var answer = external!.Solve(named, cancellation);
            if ((answer.Broken & Violations.PowerLimits) != Violations.None)
            {
                (answer.Status, answer.Reason) = (SolveStatus.Infeasible, "The program's weights pass a power limit.");
            }

            return Outcome(answer) with { Broken = answer.Broken };
        }
        catch (ExternalDesignException error)
        {
            return Outcome(new Solution().SetNoAnswer(SolveStatus.Infeasible, error.Message)) with { HasFailed = true };
        }

        SolveOutcome Outcome(Solution answer) => new(named, SolveSettings.External, answer, Stopwatch.GetElapsedTime(began));
    }
}
