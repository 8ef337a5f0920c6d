using NomaTestbed.Optimizer.Designs;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Tests.Designs;

/// <summary>The search over plans.</summary>
public class BestTests
{
    private static readonly SolveOptions Best = new() { Design = Design.Best };

    private readonly Beamformer beamformer = new();

    [Fact]
    public void The_catalogue_has_each_design_once_in_its_place()
    {
        Assert.Equal(Enum.GetValues<Design>(), DesignCatalog.All.Select(entry => entry.Design));
        Assert.All(DesignCatalog.All, entry => Assert.Same(entry, DesignCatalog.Named(entry.Name.ToUpperInvariant())));
        Assert.Throws<ArgumentOutOfRangeException>(() => DesignCatalog.Of((Design)99));
    }

    [Fact]
    public void Best_is_never_below_a_design_that_the_array_can_carry()
    {
        var rivals = DesignCatalog.All.Where(entry => entry is { Aim: Aim.Efficiency, IsOffline: false }).ToArray();
        var seeds = Enumerable.Range(200, 50);
        foreach (var problem in seeds.Select(Downlinks.Extreme).Concat(seeds.Select(Downlinks.Imperfect)))
        {
            var best = beamformer.Solve(problem, Best);
            foreach (var rival in rivals.Select(entry => beamformer.Solve(problem, new() { Design = entry.Design })))
            {
                if (rival.Status == SolveStatus.Solved)
                {
                    Assert.Equal(SolveStatus.Solved, best.Status);
                    Audit.AtLeast(rival.GeeBitsPerJoule, best.GeeBitsPerJoule, 1e-9);
                }
            }
        }
    }

    [Fact]
    public void Hybrid_pairs_the_users_that_point_the_same_way()
    {
        var problem = Downlinks.Lab(seed: 1, users: 6, antennas: 4);
        for (var strong = 0; strong < 3; strong++)
        {
            var row = problem.Channel.Row(strong).Normalize(2);
            problem.Channel.SetRow(strong, row);
            problem.Channel.SetRow(strong + 3, (0.3 * row) + (0.003 * problem.Channel.Row(strong + 3).Normalize(2)));
        }

        var solution = beamformer.Solve(problem, new SolveOptions { Design = Design.Hybrid });

        Assert.Equal([[3], [4], [5], [], [], []], solution.Cancels);
        Assert.Null(solution.DecodingOrder);
    }

    [Fact]
    public void Best_keeps_to_one_chain_on_an_array_that_carries_no_more()
    {
        var problem = Downlinks.Lab(seed: 2, likeness: 0.97);

        var (free, plain) =
            (beamformer.Solve(problem, Best), beamformer.Solve(problem with { Carries = PlanFeatures.None }, Best));

        Assert.NotNull(free.CommonWeights);
        Assert.Equal((null, 3), (plain.CommonWeights, plain.DecodingOrder?.Count));
    }

    [Fact]
    public void A_warm_plan_that_the_array_cannot_carry_is_not_kept()
    {
        var problem = Downlinks.Lab(seed: 2, subbands: 4, likeness: 0.995);
        var previous = beamformer.Solve(problem, Best);
        Assert.NotNull(previous.CommonWeights);
        problem = problem with { Carries = PlanFeatures.None };

        foreach (var design in new[] { Design.Best, Design.Sdma, Design.Gee })
        {
            Audit.Answer(problem, design, beamformer.Solve(problem, new SolveOptions { Design = design, Previous = previous }));
        }
    }

    [Fact]
    public void A_design_for_the_channels_error_does_better_on_the_channels_that_it_stands_for()
    {
        var known = Downlinks.Lab(seed: 3) with { MinSinr = 0 };
        var (trusting, wary) = (beamformer.Solve(known, Best), beamformer.Solve(known with { DesignVariance = 0.02 }, Best));
        var random = new Random(1);
        var truths = Enumerable.Range(0, 200)
            .Select(_ => known with { Channel = known.Channel + (Math.Sqrt(0.02) * Downlinks.Fading(random, 3, 4)) })
            .ToArray();

        Assert.True(MeanGee(wary) > 1.05 * MeanGee(trusting));

        double MeanGee(Solution plan) => truths.Average(truth => Evaluator.Evaluate(truth, StreamPlan.Of(plan)).GeeBitsPerJoule);
    }

    [Theory]
    [InlineData(Design.Gee, 0.5)]
    [InlineData(Design.Rsma, 0.5)]
    [InlineData(Design.Best, 0)]
    [InlineData(Design.Best, 0.95)]
    public void Warm_wideband_solves_keep_up_with_cold_ones_in_fewer_steps(Design design, double likeness)
    {
        var problem = Downlinks.Lab(seed: 4, subbands: 16, likeness: likeness);
        var (options, warm) = (new SolveOptions { Design = design }, new Solution());
        var (warmSteps, coldSteps) = (0, 0);
        beamformer.SolveInto(problem, options, warm);
        for (var cycle = 0; cycle < 6; cycle++)
        {
            problem = problem.Drifted(cycle, share: 0.03);
            beamformer.SolveInto(problem, options with { Previous = warm }, warm);
            var cold = beamformer.Solve(problem, options);
            Audit.AtLeast(cold.GeeBitsPerJoule, warm.GeeBitsPerJoule, 0.01);
            (warmSteps, coldSteps) = (warmSteps + warm.NewtonSteps, coldSteps + cold.NewtonSteps);
        }

        Audit.Answer(problem, design, warm);
        Assert.True(2 * warmSteps < coldSteps, $"{warmSteps} steps warm, {coldSteps} cold.");
    }

    [Theory]
    [InlineData(Design.Gee)]
    [InlineData(Design.ZfGee)]
    [InlineData(Design.Best)]
    public void The_number_of_steps_hardly_grows_with_the_subbands(Design design)
    {
        Assert.InRange(Steps(subbands: 64), 1, 1.5 * Steps(subbands: 8));

        int Steps(int subbands) => Enumerable.Range(0, 2)
            .Sum(seed => beamformer.Solve(Downlinks.Lab(seed, subbands: subbands), new() { Design = design }).NewtonSteps);
    }

    [Theory]
    [InlineData(null, 1.0)]
    [InlineData(0.02, 1.01)]
    public void A_large_array_beats_zero_forcing_from_a_warm_start(double? limitWatts, double leastGain)
    {
        var earlier = Downlinks.Lab(seed: 5, users: 16, antennas: 64) with { AntennaLimitWatts = limitWatts };
        var problem = earlier.Drifted(seed: 1, share: 0.1);
        var zeroForcing = new SolveOptions { Design = Design.ZfGee };

        var solution = beamformer.Solve(problem, Best with { Previous = beamformer.Solve(earlier, zeroForcing) });

        Audit.Answer(problem, Design.Best, solution);
        Audit.AtLeast(leastGain * beamformer.Solve(problem, zeroForcing).GeeBitsPerJoule, solution.GeeBitsPerJoule, 1e-9);
    }

    [Theory]
    [InlineData(-20)]
    [InlineData(90)]
    public void Linear_beams_in_few_directions_come_near_the_bound_at_any_snr(double snrDecibels)
    {
        // With far more antennas than users, linear beams lose little to dirty paper.
        var problem = Downlinks.Lab(seed: 6, users: 8, antennas: 64) with
        {
            NoiseWatts = 2 * Math.Pow(10, -snrDecibels / 10),
            MinSinr = 0,
        };

        var solution = beamformer.Solve(problem, new SolveOptions { Design = Design.Sdma });

        Assert.InRange(solution.GeeBitsPerJoule / Beamformer.DirtyPaperBound(problem), 0.99, 1 + 1e-6);
    }

    [Theory]
    [InlineData(Design.Gee)]
    [InlineData(Design.Sdma)]
    [InlineData(Design.Best)]
    public void With_no_time_a_feasible_start_is_the_answer_and_else_it_is_a_timeout(Design design)
    {
        var problem = Downlinks.Lab(seed: 7, subbands: 2) with { MinSinr = 0.01 };
        var options = new SolveOptions { Design = design, Deadline = TimeSpan.Zero };

        Audit.Answer(problem, design, beamformer.Solve(problem, options));
        Assert.Equal(SolveStatus.Timeout, beamformer.Solve(problem with { MinSinr = 1e6 }, options).Status);
        Assert.Equal(
            SolveStatus.Timeout, beamformer.Solve(problem with { MinSinr = 1e6 }, options with { NoFallback = true }).Status);
    }

    [Theory]
    [InlineData(Method.Sca)]
    [InlineData(Method.Dinkelbach)]
    public void The_papers_algorithms_refuse_subbands(Method method)
    {
        var problem = Downlinks.Lab(seed: 8, subbands: 2);

        var refusal = Assert.Throws<ArgumentException>(() => beamformer.Solve(problem, new SolveOptions { Method = method }));

        Assert.Contains("narrowband", refusal.Message, StringComparison.Ordinal);
    }
}
