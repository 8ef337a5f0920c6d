using System.Runtime.CompilerServices;

namespace NomaTestbed.Optimizer.Numerics.Convex;

/// <summary>
/// A primal-dual interior-point method with Mehrotra's predictor and corrector, for small dense convex programs. It solves
/// the subproblems of both of the paper's algorithms, and the dual of its semidefinite relaxation.
/// </summary>
internal sealed class ConvexSolver
{
    private const double BoundaryShare = 0.99;

    // Below this step the predictor says too little about the path for its second-order terms to help.
    private const double TrustedPrediction = 0.2;

    // The gradient's residual levels off sooner than the gap does, and moves the objective only at second order.
    private const double StationarityAllowance = 100;

    private readonly ConvexProgram program;
    private readonly ConvexSettings settings;
    private readonly ConvexIterate iterate;
    private readonly NewtonMatrix matrix;
    private readonly ScalarBlock scalars;
    private readonly MatrixBlock[] matrices;
    private readonly IConstraintBlock[] blocks;
    private readonly LinearForm objectiveGradient;
    private readonly double[] lagrangianGradient;
    private readonly int degree;

    private ConvexSolver(ConvexProgram program, ReadOnlySpan<double> start, ConvexSettings settings)
    {
        (this.program, this.settings) = (program, settings);
        iterate = new ConvexIterate(program, start);
        matrix = new NewtonMatrix(program.Variables);
        scalars = new ScalarBlock(program, iterate, settings);
        matrices = [.. program.MatrixInequalities.Select(terms => new MatrixBlock(terms, iterate, settings.StartBarrier))];
        blocks = [scalars, .. matrices];
        objectiveGradient = iterate.NewGradient(program.Objective);
        lagrangianGradient = new double[iterate.Point.Length];
        degree = Math.Max(1, blocks.Sum(block => block.Degree));
    }

    public static ConvexResult Solve(ConvexProgram program, ReadOnlySpan<double> start, ConvexSettings settings) =>
        new ConvexSolver(program, start, settings).Run();

    private ConvexResult Run()
    {
        for (var iterations = 0; ; iterations++)
        {
            Linearise();
            var objective = iterate.ValueOf(program.Objective);
            var gap = Complementarity(0, 0);
            var status = Verdict(objective, gap, iterations);
            if (status is not null || !TryStep(gap))
            {
                return new ConvexResult(
                    status ?? ConvexStatus.Stalled,
                    iterate.Point[..program.Variables],
                    objective,
                    scalars.Multipliers(),
                    Array.ConvertAll(matrices, block => block.Multiplier),
                    iterations);
            }
        }
    }

    private void Linearise()
    {
        matrix.Clear();
        Array.Clear(lagrangianGradient);
        iterate.Differentiate(program.Objective, 1, objectiveGradient);
        objectiveGradient.AddTo(lagrangianGradient, 1);
        foreach (var block in blocks)
        {
            block.Linearise(matrix, lagrangianGradient);
        }

        iterate.MoveCurvatureTo(matrix);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ConvexStatus? Verdict(double objective, double gap, int iterations)
    {
        var stationarity = 0.0;
        for (var n = 0; n < lagrangianGradient.Length; n++)
        {
            stationarity = Math.Max(stationarity, Math.Abs(lagrangianGradient[n]) * Math.Max(1, Math.Abs(iterate.Point[n])));
        }

        var feasible = scalars.Violation <= settings.FeasibilityTolerance;
        var tolerance = settings.GapTolerance * Math.Max(1, Math.Abs(objective));
        if (feasible && gap + scalars.PricedResidual <= tolerance && stationarity <= StationarityAllowance * tolerance)
        {
            return ConvexStatus.Optimal;
        }

        if (feasible && objective <= settings.GoodEnough)
        {
            return ConvexStatus.GoodEnough;
        }

        if (iterations >= settings.MaxIterations)
        {
            return ConvexStatus.Stalled;
        }

        return settings.IsOutOfTime() ? ConvexStatus.OutOfTime : null;
    }

    private bool TryStep(double gap)
    {
        matrix.Factor();
        var (primal, dual) = FindDirection(barrier: 0, correct: false);
        var centring = gap > 0 ? Math.Min(1, Math.Pow(Complementarity(primal, dual) / gap, 2)) : 0;

        // A barrier that falls faster than the residuals pins the iterate to a boundary that it has not yet found.
        var aimedGap = Math.Max(centring * gap, Math.Min(gap, 0.1 * scalars.PricedResidual));
        (primal, dual) = FindDirection(aimedGap / degree, correct: Math.Min(primal, dual) >= TrustedPrediction);
        if (!double.IsFinite(RealMath.Dot(iterate.Direction, iterate.Direction)) || !(Math.Max(primal, dual) > 1e-10))
        {
            return false;
        }

        iterate.Step(primal);
        foreach (var block in blocks)
        {
            block.Step(primal, dual);
        }

        return true;
    }

    private (double Primal, double Dual) FindDirection(double barrier, bool correct)
    {
        Array.Clear(iterate.Direction);
        objectiveGradient.AddTo(iterate.Direction, -1);
        foreach (var block in blocks)
        {
            block.Aim(iterate.Direction, barrier, correct);
        }

        matrix.Solve(iterate.Direction);
        iterate.UpdateSlopes();
        var (primal, dual) = (iterate.LongestStepFor(program.Objective), 1.0);
        foreach (var block in blocks)
        {
            var longest = block.Follow(BoundaryShare);
            (primal, dual) = (Math.Min(primal, longest.Primal), Math.Min(dual, longest.Dual));
        }

        return (primal, dual);
    }

    private double Complementarity(double primal, double dual)
    {
        var sum = 0.0;
        foreach (var block in blocks)
        {
            sum += block.Complementarity(primal, dual);
        }

        return sum;
    }
}
