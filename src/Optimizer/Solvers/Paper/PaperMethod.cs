using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Solvers.Paper;

/// <summary>An answer, and the iterates that led to it: the start first, and none for a fallback.</summary>
internal sealed record PaperRun(Solution Solution, IReadOnlyList<Iteration> Iterations);

/// <summary>GEE-Max as the paper solves it: P-Min (14) gives the start, and SRM (15) is the fallback.</summary>
internal static class PaperMethod
{
    // The root in (23) has no tangent at zero, so a user without a floor starts at this share of the SINR it could have.
    private const double SeedShare = 1e-3;

    /// <summary>Runs <see cref="Sca"/> or <see cref="Dinkelbach"/> on a valid problem. A warm start is not used.</summary>
    /// <param name="problem">A valid problem.</param>
    /// <param name="options">Names the method.</param>
    /// <param name="fast">Solves P-Min and SRM, which the paper takes from other work.</param>
    public static PaperRun Solve(Problem problem, SolveOptions options, Func<Problem, SolveOptions, Solution> fast)
    {
        var deadline = new Deadline(options.Deadline);
        var start = LeastPowerStart(problem, fast, deadline);
        if (start is null)
        {
            // P-Min ignores antenna limits, so it can miss floors that do fit them.
            var found = fast(problem, new SolveOptions { NoFallback = options.NoFallback, Deadline = deadline.Left });
            if (found is not { Status: SolveStatus.Solved, Weights: { } feasible })
            {
                return new PaperRun(found, []);
            }

            start = TurnedDown(problem, feasible);
        }

        var isSca = options.Method == Method.Sca;
        var path = new IteratePath(problem, start, isSca ? null : Dinkelbach.FirstChi, deadline);
        Action<IteratePath> run = isSca ? Sca.Run : Dinkelbach.Run;
        run(path);
        return new PaperRun(path.Best, path.Iterations);
    }

    private static Matrix<Complex>? LeastPowerStart(
        Problem problem, Func<Problem, SolveOptions, Solution> fast, Deadline deadline)
    {
        var options = new SolveOptions { Design = Design.Pmin, Deadline = deadline.Left };
        var weights = fast(problem with { MinSinr = SeededFloors(problem) }, options).Weights;
        return weights is not null && IsFeasible(problem, weights) ? weights : null;
    }

    private static double[] SeededFloors(Problem problem)
    {
        var scaled = new ScaledProblem(problem, Aim.Efficiency);
        var floors = new double[problem.Users];
        for (var k = 0; k < problem.Users; k++)
        {
            var seed = SeedShare * Math.Min(1, scaled.Strengths[k] / problem.Users);
            floors[scaled.Order[k]] = Math.Max(scaled.Floors[k], seed);
        }

        return floors;
    }

    // The same beams at about the least power that keeps the floors, which leaves the climb to the paper's algorithm.
    private static Matrix<Complex> TurnedDown(Problem problem, Matrix<Complex> weights)
    {
        for (var step = 0; step < 30 && IsFeasible(problem, weights * 0.9); step++)
        {
            weights *= 0.9;
        }

        return weights;
    }

    private static bool IsFeasible(Problem problem, Matrix<Complex> weights) =>
        Evaluator.Evaluate(problem, weights).Broken == Violations.None;
}
