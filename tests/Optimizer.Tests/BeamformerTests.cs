using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Designs;
using NomaTestbed.Optimizer.Problems;
using static NomaTestbed.Optimizer.Tests.Solvers.Paper.DrawnProblems;

namespace NomaTestbed.Optimizer.Tests;

/// <summary>What every design promises.</summary>
public class BeamformerTests
{
    private readonly Beamformer beamformer = new();

    public static TheoryData<Design> Designs => new(Enum.GetValues<Design>());

    [Theory]
    [MemberData(nameof(Designs))]
    public void Extreme_problems_get_a_valid_answer_or_a_true_reason(Design design)
    {
        foreach (var problem in Enumerable.Range(0, DesignCatalog.Of(design).IsFromPaper ? 400 : 150).Select(Downlinks.Extreme))
        {
            var solution = beamformer.Solve(problem, new SolveOptions { Design = design });
            if (solution.Weights is not null)
            {
                Audit.Answer(problem, design, solution);
                continue;
            }

            Assert.Equal(SolveStatus.Infeasible, solution.Status);
            Assert.NotEmpty(solution.Reason!);
            var rows = problem.Channel.EnumerateRows().ToArray();
            Assert.True(design == Design.Pmin
                ? rows.Where((row, user) => row.L2Norm() == 0 && problem.MinSinr[user] > 0).Any()
                : design is Design.Zf or Design.ZfGee && problem.Channel.Rank() < problem.Users);
        }
    }

    [Theory]
    [MemberData(nameof(Designs))]
    public void Imperfect_wideband_problems_get_a_valid_answer_that_is_below_the_bound(Design design)
    {
        var needs = DesignCatalog.Of(design).Needs;
        foreach (var problem in Enumerable.Range(0, 60).Select(Downlinks.Imperfect))
        {
            var solution = beamformer.Solve(problem, new SolveOptions { Design = design });
            if (!problem.Carries.HasFlag(needs))
            {
                Assert.Equal((SolveStatus.Infeasible, Reasons.CannotCarry), (solution.Status, solution.Reason));
            }
            else if (solution.Weights is not null)
            {
                Audit.Answer(problem, design, solution);
                Audit.AtLeast(design == Design.Pmin ? 0 : solution.GeeBitsPerJoule, Beamformer.DirtyPaperBound(problem));
            }
            else
            {
                // Only least power has no fallback, and only zero-forcing needs a full rank.
                var firstSubband = problem.Channel.SubMatrix(0, problem.Users, 0, problem.Antennas);
                Assert.Equal(SolveStatus.Infeasible, solution.Status);
                Assert.True(
                    design == Design.Pmin || (design is Design.Zf or Design.ZfGee && firstSubband.Rank() < problem.Users));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Designs))]
    public void The_steady_state_allocates_nothing_on_subbands_with_antenna_choice_and_a_warm_plan(Design design)
    {
        var drawn = Downlinks.Lab(seed: 1, users: 3, antennas: 5, subbands: 2, likeness: 0.9) with
        {
            ChooseAntennas = true,
            AntennaLimitWatts = 0.2,
            DesignVariance = 1e-3,
            Delivery = new DeliveredRate(Gap: 2, PayloadShare: 0.8, TopBitsPerSymbol: 6),
        };
        Problem[] problems = [drawn, drawn.Drifted(seed: 1, share: 0.1), drawn with { MinSinr = 1e4 }];
        var solution = new Solution();
        var allocatedBytes = new long[3];
        for (var round = 0; round < allocatedBytes.Length; round++)
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            for (var cycle = 0; cycle < problems.Length; cycle++)
            {
                var options = new SolveOptions { Design = design, Previous = cycle > 0 ? solution : null };
                beamformer.SolveInto(problems[cycle], options, solution);
            }

            allocatedBytes[round] = GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.True(allocatedBytes[0] > 0);
        Assert.Equal(0, allocatedBytes[^1]);
    }

    [Theory]
    [MemberData(nameof(Designs))]
    public void The_answer_depends_on_nothing_that_was_solved_before(Design design)
    {
        var options = new SolveOptions { Design = design };
        var plain = Enumerable.Range(1000, 30).Select(Downlinks.Extreme);
        foreach (var problem in plain.Concat(Enumerable.Range(0, 20).Select(Downlinks.Imperfect)))
        {
            Assert.Equal(new Beamformer().Solve(problem, options).Weights, beamformer.Solve(problem, options).Weights);
        }
    }

    [Theory]
    [MemberData(nameof(Designs))]
    public void The_steady_state_allocates_nothing(Design design)
    {
        var drawn = OfThePaper(seed: 1, users: 4, antennas: 6);
        Problem[] problems =
        [
            drawn,
            drawn with { Channel = drawn.Channel * 1.01 },
            drawn with { AntennaLimitWatts = 0.5, PowerModel = drawn.PowerModel with { PaExponent = 0.5 } },
            drawn with { MinSinr = 50 },
        ];
        var solution = new Solution();
        var allocatedBytes = new long[3];
        for (var round = 0; round < allocatedBytes.Length; round++)
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            foreach (var problem in problems)
            {
                var options = new SolveOptions { Design = design, WarmStart = solution.Weights, Deadline = TimeSpan.MaxValue };
                beamformer.SolveInto(problem, options, solution);
            }

            allocatedBytes[round] = GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.True(allocatedBytes[0] > 0);
        Assert.Equal(0, allocatedBytes[^1]);
    }

    [Theory]
    [MemberData(nameof(Designs))]
    public void Scaling_the_channel_with_the_noise_and_reordering_the_users_change_no_figure(Design design)
    {
        var problem = OfThePaper(seed: 2, users: 3, antennas: 4) with { MinSinr = new[] { 0.01, 0.2, 0.05 } };
        var other = problem with
        {
            Channel = Matrix<Complex>.Build.DenseOfRowVectors(problem.Channel.EnumerateRows().Reverse()) * Math.Sqrt(0.5e-15),
            NoiseWatts = 1e-15,
            MinSinr = new[] { 0.05, 0.2, 0.01 },
        };

        var options = new SolveOptions { Design = design };
        var (expected, actual) = (beamformer.Solve(problem, options), beamformer.Solve(other, options));

        Audit.Close(expected.GeeBitsPerJoule, actual.GeeBitsPerJoule, 1e-5);
        Assert.All(expected.Sinr.Zip(actual.Sinr.Reverse()), pair => Audit.Close(pair.First, pair.Second, 1e-4));
    }

    [Theory]
    [InlineData(Design.Gee)]
    [InlineData(Design.Zf)]
    [InlineData(Design.ZfGee)]
    [InlineData(Design.Oma)]
    [InlineData(Design.Sdma)]
    [InlineData(Design.Hybrid)]
    [InlineData(Design.Rsma)]
    [InlineData(Design.Best)]
    public void Floors_that_do_not_fit_give_the_fallback_at_full_power_unless_it_is_declined(Design design)
    {
        var problem = OfThePaper(seed: 3) with { MinSinr = 100 };

        var fallback = beamformer.Solve(problem, new SolveOptions { Design = design });
        var declined = beamformer.Solve(problem, new SolveOptions { Design = design, NoFallback = true });

        Assert.Equal(SolveStatus.Fallback, fallback.Status);
        Audit.Close(problem.PowerBudgetWatts, fallback.TransmitPowerWatts, 1e-5);
        Assert.Equal((SolveStatus.Infeasible, null), (declined.Status, declined.Weights));
        Assert.Contains("floors", declined.Reason, StringComparison.Ordinal);
    }

    [Fact]
    public void Ties_in_strength_keep_the_problems_order()
    {
        var problem = Downlinks.On(new Complex[,] { { 1, 0 }, { 2, 0 }, { 0, 1 } }) with { NoiseWatts = new[] { 1.0, 4, 0.5 } };

        Assert.Equal([2, 0, 1], beamformer.Solve(problem).DecodingOrder!);
    }

    [Fact]
    public void An_ill_posed_problem_is_refused_by_the_name_of_its_member()
    {
        var sound = OfThePaper(seed: 4);
        (Problem Problem, string Member)[] cases =
        [
            (sound with { NoiseWatts = 0 }, "NoiseWatts"),
            (sound with { MinSinr = new[] { 1.0, 1 } }, "MinSinr"),
            (sound with { PowerBudgetWatts = double.NaN }, "PowerBudgetWatts"),
            (sound with { Channel = sound.Channel * double.PositiveInfinity }, "Channel"),
            (sound with { PowerModel = new PowerModel(PaEfficiency: 65, StaticWatts: 1) }, "PaEfficiency"),
            (sound with { Subbands = 2 }, "Channel"),
            (sound with { Subbands = 0 }, "Subbands"),
            (sound with { DesignVariance = -1 }, "DesignVariance"),
            (sound with { Distortion = 1.5 }, "Distortion"),
            (sound with { CancellationResidue = double.NaN }, "CancellationResidue"),
            (sound with { Delivery = new DeliveredRate(Gap: 0.5, PayloadShare: 1, TopBitsPerSymbol: 8) }, "Gap"),
            (OfThePaper(seed: 4, users: 17), "Channel"),
            (OfThePaper(seed: 4, antennas: 100) with { AntennaLimitWatts = 1 }, "AntennaLimitWatts"),
        ];

        Assert.All(cases, bad => Assert.StartsWith(
            bad.Member, Assert.Throws<ArgumentException>(() => beamformer.Solve(bad.Problem)).Message, StringComparison.Ordinal));
    }
}
