using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Baselines;
using NomaTestbed.Optimizer.Designs;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers;
using NomaTestbed.Optimizer.Solvers.Paper;

namespace NomaTestbed.Optimizer;

/// <summary>
/// Designs beams. It owns its workspace, so use one per thread. Nothing carries over from one solve to the next.
/// </summary>
public sealed class Beamformer
{
    private readonly IDesignSolver?[] solvers = new IDesignSolver[DesignCatalog.All.Count];

    /// <summary>
    /// Has the runtime compile the solver now, which takes about 0.2 s, so that the first real solve does not wait for it.
    /// </summary>
    public static void WarmUp(Design design = Design.Gee) => WarmUp(design, isPaperModel: false);

    /// <summary>
    /// The dirty-paper bound: no scheme gets more bits per joule from this problem. It leaves out the floors.
    /// </summary>
    /// <exception cref="ArgumentException">The problem is not well posed. The message names the member.</exception>
    public static double DirtyPaperBound(Problem problem)
    {
        ProblemRules.Validate(problem);
        return DirtyPaper.BoundBitsPerJoule(problem);
    }

    /// <summary>Solves one problem. Having no answer is a <see cref="Solution.Status"/>, not an exception.</summary>
    /// <exception cref="ArgumentException">The problem is not well posed. The message names the member.</exception>
    public Solution Solve(Problem problem, SolveOptions options = default)
    {
        var solution = new Solution();
        SolveInto(problem, options, solution);
        return solution;
    }

    /// <summary>
    /// The same, overwriting an earlier solution, whose weights may be the warm start. With the fast method this allocates
    /// nothing once it has seen a problem of the size.
    /// </summary>
    /// <exception cref="ArgumentException">The problem is not well posed. The message names the member.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveInto(Problem problem, SolveOptions options, Solution solution)
    {
        var deadline = new Deadline(options.Deadline);
        ArgumentNullException.ThrowIfNull(solution);
        ArgumentNullException.ThrowIfNull(problem);
        var entry = DesignCatalog.Of(options.Design);
        if (FaultOf(problem, options) is { } fault)
        {
            throw new ArgumentException($"{fault.Member} {fault.Complaint}", nameof(problem));
        }

        solution.NewtonSteps = 0;
        if (UsesPaperMethod(options))
        {
            var run = PaperMethod.Solve(problem, options, Solve);
            solution.TakeOver(run.Solution);
            solution.Iterations = run.Iterations;
        }
        else if ((entry.Needs & ~problem.Carries) != PlanFeatures.None)
        {
            solution.SetNoAnswer(SolveStatus.Infeasible, Reasons.CannotCarry);
        }
        else
        {
            SolveOrFallBack(problem, entry, options, deadline, solution);
        }
    }

    /// <summary>Compiles only what is needed when all problems will be on the paper's model.</summary>
    internal static void WarmUp(Design design, bool isPaperModel)
    {
        var problem = new Problem
        {
            Channel = Matrix<Complex>.Build.Dense(2, 2, (user, antenna) => new Complex(1 + antenna, user)),
            NoiseWatts = 1,
            MinSinr = 0.01,
            PowerBudgetWatts = 1,
            PowerModel = new PowerModel(PaEfficiency: 0.5, StaticWatts: 1),
        };
        var beamformer = new Beamformer();
        var options = new SolveOptions { Design = design, Deadline = TimeSpan.MaxValue };
        beamformer.Solve(problem, options with { Previous = beamformer.Solve(problem, options) });
        beamformer.Solve(problem with { AntennaLimitWatts = 0.1 }, options);
        if (!isPaperModel || !DesignCatalog.Of(design).IsFromPaper)
        {
            beamformer.Solve(problem with { MinSinr = 10 }, options);

            // Enough antennas to be solved in subspaces, and to choose among.
            var wide = problem with
            {
                Channel = Matrix<Complex>.Build.Dense(4, 20, (row, antenna) => Complex.FromPolarCoordinates(1, row * antenna)),
                Subbands = 2,
                AntennaLimitWatts = 0.02,
                PowerModel = problem.PowerModel with { PerAntennaWatts = 0.02 },
                ChooseAntennas = true,
            };
            options = options with { Previous = beamformer.Solve(wide with { ChooseAntennas = false }, options) };
            beamformer.Solve(wide, options);
        }
    }

    /// <summary>What keeps a problem from being solved with these options; null when nothing does.</summary>
    internal static ProblemFault? FaultOf(Problem problem, SolveOptions options) =>
        DesignCatalog.Of(options.Design).FaultOf(problem) ?? MethodFault(problem, options);

    private static bool UsesPaperMethod(SolveOptions options) => options is { Design: Design.Gee, Method: not Method.Auto };

    private static ProblemFault? MethodFault(Problem problem, SolveOptions options) =>
        UsesPaperMethod(options) && (!problem.IsPaperModel || problem.ChooseAntennas)
            ? new(nameof(SolveOptions.Method), "must be auto for this problem: sca and dinkelbach are narrowband, and know "
                + "nothing of channel errors, residue, distortion, delivered rates, a draw for each chain or antenna choice.")
            : null;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveOrFallBack(Problem problem, DesignEntry entry, SolveOptions options, Deadline deadline, Solution solution)
    {
        var solver = solvers[(int)entry.Design] ??= DesignCatalog.Assemble(entry);
        var plan = options.Previous is { } last && last.Cancels.Count == problem.Users && Fits(problem, last.Weights)
            ? last
            : null;
        var weights = plan?.Weights ?? (Fits(problem, options.WarmStart) ? options.WarmStart : null);
        var attempt = new Attempt(entry.Aim, deadline, weights, plan);
        solution.Reason = null;
        if (solver.TrySolve(problem, attempt, solution) && entry.Aim.IsMetBy(solution))
        {
            return;
        }

        if (solution.Reason is { } reason)
        {
            solution.SetNoAnswer(SolveStatus.Infeasible, reason);
        }
        else if (entry.Fallback is { } aim && !options.NoFallback && !deadline.HasPassed
            && solver.TrySolve(problem, attempt with { Aim = aim }, solution) && aim.IsMetBy(solution))
        {
            solution.Status = SolveStatus.Fallback;
        }
        else if (deadline.HasPassed)
        {
            solution.SetNoAnswer(SolveStatus.Timeout, Reasons.OutOfTime);
        }
        else
        {
            solution.SetNoAnswer(SolveStatus.Infeasible, WhyInfeasible(problem, entry, options));
        }
    }

    private static bool Fits(Problem problem, Matrix<Complex>? weights) =>
        weights?.RowCount == problem.Channel.RowCount && weights.ColumnCount == problem.Antennas;

    private static string WhyInfeasible(Problem problem, DesignEntry entry, SolveOptions options)
    {
        for (var user = 0; user < problem.Users; user++)
        {
            if (entry.Aim.KeepsFloors() && problem.MinSinr[user] > 0 && Evaluator.Strength(problem, user) == 0)
            {
                return Reasons.FloorOnSilentUser;
            }
        }

        return entry.Fallback is not null && options.NoFallback ? Reasons.FloorsDoNotFit : Reasons.OutOfPrecision;
    }
}
