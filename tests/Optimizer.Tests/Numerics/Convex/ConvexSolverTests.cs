using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Numerics.Convex;

namespace NomaTestbed.Optimizer.Tests.Numerics.Convex;

public class ConvexSolverTests
{
    [Theory]
    [InlineData(0.1, 0.1)]
    [InlineData(-5, 9)]
    public void Finds_the_vertex_of_a_linear_program_and_its_prices_from_any_start(double x, double y)
    {
        // Maximise 3x + 2y under x + y ≤ 4, x ≤ 3 and y ≥ 0.
        var program = new ConvexProgram(2);
        program.Objective.PlusLinear(0, -3).PlusLinear(1, -2);
        program.RequireNonPositive(-4).PlusLinear(program.AddForm(0, [1, 1]), 1);
        program.RequireNonPositive(-3).PlusLinear(0, 1);
        program.RequireNonPositive().PlusLinear(1, -1);

        var result = ConvexSolver.Solve(program, [x, y], new());

        Assert.Equal(ConvexStatus.Optimal, result.Status);
        AssertNear([3, 1], result.Point);
        AssertNear([2, 1, 0], result.Multipliers);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(7)]
    [InlineData(33)]
    public void Minimises_a_linear_function_over_a_ball(int size)
    {
        var random = new Random(size);
        var costs = CreateVector.Dense(size, _ => random.NextDouble() - 0.5);
        var program = new ConvexProgram(size);
        program.Objective.PlusLinear(program.AddForm(0, costs.ToArray()), 1);
        var ball = program.RequireNonPositive(-4);
        for (var variable = 0; variable < size; variable++)
        {
            ball.PlusSquare(variable, 1);
        }

        var result = ConvexSolver.Solve(program, Enumerable.Repeat(0.3, size).ToArray(), new());

        Assert.Equal(ConvexStatus.Optimal, result.Status);
        AssertNear([.. -2 * costs.Normalize(2)], result.Point);
    }

    [Fact]
    public void Fills_water()
    {
        // Noise levels 0.25, 1 and 10 under 2 units of power: the water stands at 1.625.
        double[] gains = [4, 1, 0.1];
        var program = new ConvexProgram(3);
        program.RequireNonPositive(-2).PlusLinear(program.AddForm(0, [1, 1, 1]), 1);
        for (var channel = 0; channel < 3; channel++)
        {
            program.Objective.MinusLog(channel, 1, gains[channel]);
            program.RequireNonPositive().PlusLinear(channel, -1);
        }

        var result = ConvexSolver.Solve(program, [1, 1, 1], new());

        AssertNear([1.375, 0.625, 0], result.Point);
        Assert.Equal(-Math.Log(6.5 * 1.625), result.Objective, 1e-7);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(8)]
    public void A_matrix_inequality_finds_the_largest_eigenvalue_and_its_vector(int size)
    {
        var vectors = Matrix<Complex>.Build.Random(size, size + 2, seed: size);
        var program = new ConvexProgram(1);
        program.Objective.PlusLinear(0, -1);
        program.RequireBelowIdentity([.. vectors.EnumerateColumns().Select(vector => new RankOneTerm(0, vector.ToArray()))]);

        var result = ConvexSolver.Solve(program, [0], new());

        var truth = vectors.Svd();
        var (eigenvalue, eigenvector) = (Math.Pow(truth.S[0].Real, 2), truth.U.Column(0));
        var multiplier = Matrix<Complex>.Build.Dense(size, size, (row, column) => result.MatrixMultipliers[0][row, column]);
        Assert.Equal(1 / eigenvalue, result.Point[0], 1e-7);
        Assert.True((multiplier - (eigenvector.OuterProduct(eigenvector.Conjugate()) / eigenvalue)).FrobeniusNorm() < 1e-6);
    }

    [Fact]
    public void An_infeasible_program_stalls_at_a_finite_point()
    {
        var program = new ConvexProgram(1);
        program.Objective.PlusLinear(0, 1);
        program.RequireNonPositive(-1).PlusSquare(0, 1);
        program.RequireNonPositive(2).PlusLinear(0, -1);

        var result = ConvexSolver.Solve(program, [0], new());

        Assert.Equal(ConvexStatus.Stalled, result.Status);
        Assert.True(double.IsFinite(result.Point[0]));
    }

    [Fact]
    public void An_unbounded_program_stops_when_it_is_good_enough_or_out_of_time()
    {
        var program = new ConvexProgram(1);
        program.Objective.PlusLinear(0, -1);
        program.RequireNonPositive().PlusLinear(0, -1);

        var enough = ConvexSolver.Solve(program, [1], new() { GoodEnough = -100 });
        var late = ConvexSolver.Solve(program, [1], new() { IsOutOfTime = () => true });

        Assert.Equal(ConvexStatus.GoodEnough, enough.Status);
        Assert.True(enough.Point[0] >= 100);
        Assert.Equal((ConvexStatus.OutOfTime, 0), (late.Status, late.Iterations));
    }

    private static void AssertNear(double[] expected, double[] actual) =>
        Assert.Equal(expected, actual, (first, second) => Math.Abs(first - second) < 1e-5);
}
