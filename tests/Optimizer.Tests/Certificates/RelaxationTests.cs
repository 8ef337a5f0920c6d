using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Certificates;
using NomaTestbed.Optimizer.Numerics.Convex;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Tests.Solvers.Paper;

namespace NomaTestbed.Optimizer.Tests.Certificates;

public class RelaxationTests
{
    [Fact]
    public void One_antenna_gives_the_closed_form_in_the_problems_order()
    {
        // Gains 0.25 and 1 over unit noise: the strong user takes 2 W, and the weak one 3·(2 + 4) W.
        var problem = WithChannel(new Complex[,] { { 0.5 }, { Complex.ImaginaryOne } }, floors: [3, 2]);

        var relaxed = SemidefiniteCheck.Run(problem, new Beamformer().Solve(problem, new() { Design = Design.Pmin }))!;

        Assert.True(relaxed.Converged);
        Assert.Equal(20, relaxed.LeastPowerWatts, 1e-3);
        Assert.Equal([18, 2], relaxed.UserPowerWatts, (first, second) => Math.Abs(first - second) < 1e-3);
        Assert.Equal([1, 1], relaxed.Ranks);
    }

    [Fact]
    public void Orthogonal_users_leave_a_free_phase_which_shows_as_rank_two()
    {
        // The first beam needs 1/4 W. The second must reach 2 at the strong user and 1 at the weak one, at any relative phase.
        var problem = WithChannel(new Complex[,] { { 2, 0 }, { 0, 1 } }, floors: [1, 1]);

        var relaxed = SemidefiniteCheck.Run(problem, new Beamformer().Solve(problem, new() { Design = Design.Pmin }))!;

        Assert.Equal(1.75, relaxed.LeastPowerWatts, 1e-4);
        Assert.Equal([1, 2], relaxed.Ranks);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(2.0)]
    public void Gee_max_wastes_no_power_in_the_papers_setting(double? antennaLimitWatts)
    {
        for (var seed = 0; seed < 10; seed++)
        {
            var problem = DrawnProblems.OfThePaper(seed) with { AntennaLimitWatts = antennaLimitWatts };
            var answer = new Beamformer().Solve(problem);

            var relaxed = SemidefiniteCheck.Run(problem, answer)!;

            // An antenna limit can make the relaxation loose, and then its rank says so.
            var isTight = relaxed.Ranks.All(rank => rank == 1);
            Assert.True(isTight || antennaLimitWatts is not null);
            Assert.InRange(relaxed.LeastPowerWatts / answer.TransmitPowerWatts, isTight ? 0.999 : 0.95, 1);
        }
    }

    [Fact]
    public void Receivers_that_do_not_cancel_have_no_check()
    {
        var problem = DrawnProblems.OfThePaper(1);

        Assert.Null(SemidefiniteCheck.Run(problem, new Beamformer().Solve(problem, new() { Design = Design.Zf })));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(80)]
    public void A_cut_holds_above_its_corner_however_early_the_solver_stops(int iterations)
    {
        var checkedCuts = 0;
        for (var seed = 0; seed < 200; seed++)
        {
            var (problem, random) = (DrawnProblems.Awkward(seed), new Random(seed));
            var (answer, scaled) = (new Beamformer().Solve(problem), new ScaledProblem(problem, Aim.Efficiency));
            var sinr = Array.ConvertAll(scaled.Order.ToArray(), user => answer.Sinr[user]);
            var corner = Array.ConvertAll(sinr, value => value * random.GetItems([0, 0.5, 0.9, 1], 1)[0]);
            if (PowerRelaxation.Solve(scaled, corner, new() { MaxIterations = iterations }, double.MaxValue) is { } relaxed)
            {
                Assert.True(relaxed.Cut.At(sinr) * scaled.UnitWatts <= answer.TransmitPowerWatts, $"Seed {seed}");
                checkedCuts++;
            }
        }

        Assert.True(checkedCuts > 150);
    }

    [Fact]
    public void A_point_that_is_not_dual_feasible_is_found_out()
    {
        var program = new ConvexProgram(1);
        program.RequireBelowIdentity([new RankOneTerm(0, [0.6, new Complex(0, 0.8)])]);

        Assert.InRange(DualProof.LargestEigenvalueBound(program, [0.999], 1e-11), 1, 1 + 1e-9);
        Assert.InRange(DualProof.LargestEigenvalueBound(program, [1.001], 1e-11), 1.001, 1.005);
        Assert.Equal(double.PositiveInfinity, DualProof.LargestEigenvalueBound(program, [double.NaN], 1e-11));
    }

    private static Problem WithChannel(Complex[,] channel, double[] floors) =>
        DrawnProblems.OfThePaper(0) with { Channel = CreateMatrix.DenseOfArray(channel), NoiseWatts = 1, MinSinr = floors };
}
