using System.Numerics;
using MathNet.Numerics.Statistics;
using NomaTestbed.Optimizer.Numerics.Convex;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Paper;

namespace NomaTestbed.Optimizer.Tests.Solvers.Paper;

public class PaperMethodTests
{
    public static TheoryData<Method> Methods { get; } = [Method.Sca, Method.Dinkelbach];

    [Theory]
    [MemberData(nameof(Methods))]
    public void Climbs_from_the_least_power_to_the_fast_methods_answer(Method method)
    {
        var shares = Enumerable.Range(0, 40).Select(seed =>
        {
            var problem = DrawnProblems.OfThePaper(seed);
            var run = Solve(problem, method);
            var least = new Beamformer().Solve(problem, new() { Design = Design.Pmin });
            Assert.Equal(1, run.Iterations[0].TransmitPowerWatts / least.TransmitPowerWatts, 1e-4);
            Assert.All(run.Iterations.Skip(1), iterate => Assert.True(iterate.NewtonSteps > 0));
            return run.Solution.GeeBitsPerJoule / new Beamformer().Solve(problem).GeeBitsPerJoule;
        }).ToList();

        Assert.InRange(shares.Percentile(10), 0.999, 1.001);
    }

    [Theory]
    [InlineData(Method.Sca, 1)]
    [InlineData(Method.Sca, 0.5)]
    [InlineData(Method.Sca, 2)]
    [InlineData(Method.Dinkelbach, 1)]
    [InlineData(Method.Dinkelbach, 0.5)]
    [InlineData(Method.Dinkelbach, 2)]
    public void One_user_gets_the_best_power_of_a_scan(Method method, double exponent)
    {
        var problem = DrawnProblems.OfThePaper(1, users: 1) with { PowerModel = new(0.65, 10) { PaExponent = exponent } };
        var gain = Math.Pow(problem.Channel.FrobeniusNorm(), 2) / 2;
        var best = Enumerable.Range(1, 200_000).Select(step => step / 1000.0)
            .Max(watts => 1e6 * Math.Log2(1 + (gain * watts)) / ((Math.Pow(watts, exponent) / 0.65) + 10));

        Assert.Equal(1, Solve(problem, method).Solution.GeeBitsPerJoule / best, 1e-4);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Awkward_problems_stay_feasible_and_never_lose_ground(Method method)
    {
        var shares = new List<double>();
        for (var seed = 0; seed < 150; seed++)
        {
            var problem = DrawnProblems.Awkward(seed);
            var (run, fast) = (Solve(problem, method), new Beamformer().Solve(problem));
            var broken = Evaluator.Evaluate(problem, run.Solution.Weights!).Broken;
            var climb = run.Iterations.Select(iterate => iterate.ChiBitsPerJoule ?? iterate.GeeBitsPerJoule);

            Assert.Equal(fast.Status, run.Solution.Status);
            Assert.Equal(Violations.None, broken & ~(fast.Status == SolveStatus.Fallback ? Violations.Floor : Violations.None));
            Assert.Equal(climb.Order(), climb);
            shares.Add(fast.GeeBitsPerJoule > 0 ? run.Solution.GeeBitsPerJoule / fast.GeeBitsPerJoule : 1);
        }

        Assert.True(shares.Percentile(5) > 0.99, $"The fifth percentile is {shares.Percentile(5)}.");
    }

    [Fact]
    public void Dinkelbach_starts_by_spending_the_budget_and_ends_with_chi_at_the_gee()
    {
        var run = Solve(DrawnProblems.OfThePaper(3), Method.Dinkelbach);

        Assert.Equal(200, run.Iterations.Last(iterate => iterate.ChiBitsPerJoule == 0).TransmitPowerWatts, 0.01);
        Assert.Equal(1, run.Iterations[^1].ChiBitsPerJoule!.Value / run.Solution.GeeBitsPerJoule, 1e-4);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Floors_that_do_not_fit_fall_back_unless_that_is_forbidden(Method method)
    {
        var problem = DrawnProblems.OfThePaper(2) with { MinSinr = 100 };
        var forbidden = PaperMethod.Solve(problem, new() { Method = method, NoFallback = true }, new Beamformer().Solve);

        Assert.Equal(SolveStatus.Fallback, Solve(problem, method).Solution.Status);
        Assert.Equal(SolveStatus.Infeasible, forbidden.Solution.Status);
    }

    [Fact]
    public void A_passed_deadline_takes_no_step()
    {
        var options = new SolveOptions { Method = Method.Sca, Deadline = TimeSpan.Zero };

        var run = PaperMethod.Solve(DrawnProblems.OfThePaper(2), options, new Beamformer().Solve);

        Assert.True(run.Iterations.Count <= 1);
        Assert.True(run.Solution is { Status: SolveStatus.Timeout } or { Status: SolveStatus.Solved, Broken: Violations.None });
    }

    // The path would hide a subproblem that leaves the feasible set, so its answers are checked here directly.
    [Fact]
    public void The_subproblem_is_an_inner_approximation()
    {
        for (var seed = 0; seed < 40; seed++)
        {
            var problem = DrawnProblems.OfThePaper(seed) with { AntennaLimitWatts = seed % 2 == 0 ? 3 : null };
            var scaled = new ScaledProblem(problem, Aim.Efficiency);
            var start = new Beamformer().Solve(problem with { PowerBudgetWatts = 2 });
            var beams = new Complex[scaled.Users * scaled.Dimension];
            scaled.ToBeams(start.Weights!, beams);
            var subproblem = new InnerApproximation(scaled, beams, ownVariables: 0);
            subproblem.SubtractRate(subproblem.Program.Objective);

            var result = ConvexSolver.Solve(subproblem.Program, subproblem.Start, new());

            var reached = Evaluator.Evaluate(problem, scaled.ToWeights(subproblem.BeamsAt(result.Point)));
            Assert.Equal((ConvexStatus.Optimal, Violations.None), (result.Status, reached.Broken));
            Assert.InRange(-result.Objective, 1.01, reached.SumRateBitsPerSecond / start.SumRateBitsPerSecond * (1 + 1e-6));
        }
    }

    private static PaperRun Solve(Problem problem, Method method) =>
        PaperMethod.Solve(problem, new() { Method = method }, new Beamformer().Solve);
}
