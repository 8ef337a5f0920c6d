using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Numerics.Convex;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Solvers.Paper;

/// <summary>
/// The iterates of one run. A subproblem's answer joins the path only if the evaluator finds it feasible and no worse, so the
/// algorithms' guarantees do not rest on the convex solver's tolerances.
/// </summary>
internal sealed class IteratePath
{
    /// <summary>Third repair: the paper's absolute threshold of 0.01 on α = GEE² is as large as α itself.</summary>
    public const double RelativeTolerance = 1e-6;

    private const int MaxIterations = 1000;

    private readonly Problem problem;
    private readonly ScaledProblem scaled;
    private readonly ConvexSettings cold;
    private readonly List<Iteration> iterations = [];
    private Complex[] beams;
    private double[] multipliers = [];
    private double lastGain = 1;

    public IteratePath(Problem problem, Matrix<Complex> start, double? chi, Deadline deadline)
    {
        this.problem = problem;
        scaled = new ScaledProblem(problem, Aim.Efficiency);
        cold = new ConvexSettings { StartBarrier = 0.1, IsOutOfTime = () => deadline.HasPassed };
        beams = new Complex[scaled.Users * scaled.Dimension];
        scaled.ToBeams(start, beams);
        Best = Current = Evaluator.Evaluate(problem, start);
        Record(chi, newtonSteps: 0);
    }

    public Solution Current { get; private set; }

    /// <summary>The iterate with the highest GEE.</summary>
    public Solution Best { get; private set; }

    public IReadOnlyList<Iteration> Iterations => iterations;

    public bool MayContinue =>
        Current.SumRateBitsPerSecond > 0 && iterations.Count <= MaxIterations && !cold.IsOutOfTime();

    public InnerApproximation Approximate(int ownVariables) => new(scaled, beams, ownVariables);

    /// <summary>Solves a subproblem and moves to its answer.</summary>
    /// <param name="subproblem">Built around the current iterate.</param>
    /// <param name="gainOf">How much better than the current iterate a candidate is, as a fraction.</param>
    /// <param name="chi">For the record.</param>
    /// <returns>The gain, which is 0 when the path stays where it is.</returns>
    public double Advance(InnerApproximation subproblem, Func<Solution, double> gainOf, double? chi)
    {
        var result = Solve(subproblem);
        var candidateBeams = subproblem.BeamsAt(result.Point);
        var candidate = Evaluator.Evaluate(problem, scaled.ToWeights(candidateBeams));
        var gain = gainOf(candidate);
        if (candidate.Broken != Violations.None || !(gain > 0))
        {
            return 0;
        }

        (beams, Current, multipliers, lastGain) = (candidateBeams, candidate, result.Multipliers, gain);
        Best = candidate.GeeBitsPerJoule > Best.GeeBitsPerJoule ? candidate : Best;
        Record(chi, result.Iterations);
        return gain;
    }

    // Once the steps are small, neighbouring subproblems have nearly the same multipliers, which halves the work.
    private ConvexResult Solve(InnerApproximation subproblem)
    {
        if (lastGain > 0.1 || multipliers.Length != subproblem.Program.Inequalities.Count)
        {
            return ConvexSolver.Solve(subproblem.Program, subproblem.Start, cold);
        }

        var barrier = 0.01 * Math.Max(lastGain, 1e-5);
        var warm = cold with { StartMultipliers = multipliers, StartBarrier = barrier, MaxIterations = 20 };
        var result = ConvexSolver.Solve(subproblem.Program, subproblem.Start, warm);
        if (result.Status != ConvexStatus.Stalled)
        {
            return result;
        }

        var again = ConvexSolver.Solve(subproblem.Program, subproblem.Start, cold);
        return again with { Iterations = result.Iterations + again.Iterations };
    }

    private void Record(double? chi, int newtonSteps) =>
        iterations.Add(new(Current.GeeBitsPerJoule, Current.SumRateBitsPerSecond, Current.TransmitPowerWatts, chi, newtonSteps));
}
