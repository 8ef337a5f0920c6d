using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Problems;
using static NomaTestbed.Optimizer.Tests.Solvers.Paper.DrawnProblems;

namespace NomaTestbed.Optimizer.Tests.Solvers.Fast;

public class WarmStartTests
{
    private readonly Beamformer beamformer = new();

    [Theory]
    [InlineData(3, 2.0)]
    [InlineData(3, 1e-3)]
    [InlineData(4, 2.0)]
    public void Following_a_slow_channel_through_order_flips_saves_steps_and_loses_little(int users, double noiseWatts)
    {
        const double Correlation = 0.999;
        var random = new Random(users);
        var channel = Downlinks.Fading(random, users, 4).NormalizeRows(2) * 2;
        var (cold, warm) = (new List<Solution>(), new List<Solution>());
        for (var cycle = 0; cycle < 400; cycle++)
        {
            channel = (channel * Correlation) + (Downlinks.Fading(random, users, 4) * Math.Sqrt(1 - (Correlation * Correlation)));
            var problem = Downlinks.On(channel) with { NoiseWatts = noiseWatts };
            cold.Add(beamformer.Solve(problem));
            warm.Add(beamformer.Solve(problem, new SolveOptions { WarmStart = warm.LastOrDefault()?.Weights }));
            Audit.Answer(problem, Design.Gee, warm[^1]);
        }

        Assert.True(cold.DistinctBy(solution => solution.DecodingOrder![0]).Count() > 1, "The strongest user never changed.");
        Audit.AtLeast(cold.Sum(each => each.GeeBitsPerJoule), warm.Sum(each => each.GeeBitsPerJoule), relative: 0.002);
        Audit.AtLeast(3 * warm.Sum(each => each.NewtonSteps), cold.Sum(each => each.NewtonSteps));
    }

    // A wrong term in the Newton system still creeps to the optimum, but takes many times the steps.
    [Theory]
    [InlineData(3, 3, null, Design.Gee)]
    [InlineData(3, 2, null, Design.Pmin)]
    [InlineData(2, 5, 1.0, Design.Gee)]
    [InlineData(3, 4, 20.0, Design.Srm)]
    public void A_search_converges_in_a_dozen_or_so_steps(int users, int antennas, double? limitWatts, Design design)
    {
        var starts = limitWatts is null ? 8 : 12;

        var steps = Enumerable.Range(0, 40).Average(seed => beamformer.Solve(
            OfThePaper(seed, users, antennas) with { AntennaLimitWatts = limitWatts }, new() { Design = design }).NewtonSteps);

        Assert.InRange(steps / starts, 5, 16);
    }

    [Fact]
    public void A_useless_warm_start_does_no_harm()
    {
        foreach (var seed in Enumerable.Range(0, 30))
        {
            var problem = OfThePaper(seed);
            Matrix<Complex>[] starts =
            [
                beamformer.Solve(OfThePaper(seed + 100)).Weights!,
                Matrix<Complex>.Build.Dense(3, 3),
                Matrix<Complex>.Build.Dense(3, 3, double.NaN),
                Matrix<Complex>.Build.Dense(3, 3, 1e200),
                Matrix<Complex>.Build.Dense(2, 5, 1),
            ];

            var expected = beamformer.Solve(problem).GeeBitsPerJoule;

            Assert.All(starts, start =>
                Audit.Close(expected, beamformer.Solve(problem, new SolveOptions { WarmStart = start }).GeeBitsPerJoule, 1e-3));
        }
    }

    [Fact]
    public void A_deadline_that_has_passed_gives_a_timeout_or_the_feasible_point_at_hand()
    {
        var problem = OfThePaper(seed: 1);
        var late = new SolveOptions { Deadline = TimeSpan.Zero };
        var known = beamformer.Solve(problem);

        var cold = beamformer.Solve(problem, late);
        var warm = beamformer.Solve(problem, late with { WarmStart = known.Weights });

        Assert.Equal((SolveStatus.Timeout, null), (cold.Status, cold.Weights));
        Audit.Answer(problem, Design.Gee, warm);
        Audit.AtLeast(known.GeeBitsPerJoule, warm.GeeBitsPerJoule, relative: 0.01);
    }

    [Fact]
    public void A_deadline_in_the_middle_of_a_long_solve_cuts_it_short_with_a_feasible_point()
    {
        var problem = OfThePaper(seed: 2, users: 16, antennas: 16);
        var options = new SolveOptions { WarmStart = problem.Channel.Conjugate(), Deadline = TimeSpan.FromMilliseconds(1) };

        var solution = beamformer.Solve(problem, options);

        // The whole solve takes billions of operations, which no processor does in that time.
        Assert.InRange(solution.NewtonSteps, 0, beamformer.Solve(problem).NewtonSteps / 2);
        Assert.Equal(SolveStatus.Solved, solution.Status);
        Audit.Answer(problem, Design.Gee, solution);
    }
}
