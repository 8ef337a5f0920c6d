using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Designs;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Tests.Designs;

/// <summary>Optima of the whole signal model that are known without the stream solver.</summary>
public class ClosedFormTests
{
    private readonly Beamformer beamformer = new();

    public static TheoryData<Design> Designs => new(Enum.GetValues<Design>());

    public static TheoryData<Design> EfficientDesigns =>
        new(DesignCatalog.All.Where(entry => entry.Aim == Aim.Efficiency).Select(entry => entry.Design));

    [Theory]
    [MemberData(nameof(EfficientDesigns))]
    public void One_user_fills_its_subbands_with_water(Design design)
    {
        double[] gains = [4, 1, 0.25, 1e-3];
        var problem = OneAntenna(gains.Select(Math.Sqrt)) with { Subbands = 4 };

        // A subband has a quarter of the noise.
        var best = Peak(level => gains.Average(gain => Math.Log2(Math.Max(1, 4 * gain * level)))
            / (1 + gains.Sum(gain => Math.Max(0, level - (1 / (4 * gain))))));

        Audit.Close(best, Solve(problem, design).GeeBitsPerJoule, 1e-4);
    }

    [Theory]
    [MemberData(nameof(EfficientDesigns))]
    public void No_power_goes_on_a_rate_that_the_link_cannot_deliver(Design design)
    {
        // Three bits a symbol take an SNR of 7 times the gap. A common stream would carry three more.
        var problem = OneAntenna([10]) with { Delivery = new(Gap: 2, PayloadShare: 0.5, TopBitsPerSymbol: 3) };
        problem = problem with { Carries = design == Design.Rsma ? PlanFeatures.CommonStream : PlanFeatures.Groups };

        var solution = Solve(problem, design);

        Audit.AtLeast(0.5 * 3 / 1.14, solution.GeeBitsPerJoule, 1e-5);
        Audit.Close(0.14, Math.Pow(solution.Weights![0, 0].Magnitude, 2), design == Design.Rsma ? 1 : 1e-4);
    }

    [Theory]
    [InlineData(Design.Gee)]
    [InlineData(Design.Oma)]
    [InlineData(Design.Sdma)]
    public void A_strong_subband_does_not_make_up_for_a_dead_one_beyond_the_top_modulation(Design design)
    {
        // The live half of the band has half of the noise, so 0.07 W gives it the SNR of 14 that three bits take.
        var problem = OneAntenna([0, 10]) with { Subbands = 2, Delivery = new(Gap: 2, PayloadShare: 0.5, TopBitsPerSymbol: 3) };

        var solution = Solve(problem, design);

        Audit.Close(0.5 * 3 / 2, solution.SumRateBitsPerSecond);
        Audit.Close(0.5 * 3 / 2 / 1.07, solution.GeeBitsPerJoule, 0.01);
    }

    [Theory]
    [MemberData(nameof(EfficientDesigns))]
    public void Distortion_lowers_the_power_that_pays(Design design)
    {
        var problem = OneAntenna([10]) with { Distortion = 0.1 };

        var best = Peak(watts => Math.Log2(1 + (100 * watts / (1 + (10 * watts)))) / (1 + watts));

        Audit.Close(best, Solve(problem, design).GeeBitsPerJoule, 1e-5);
    }

    [Theory]
    [InlineData(Design.Gee)]
    [InlineData(Design.Sdma)]
    public void A_class_b_array_sends_from_its_best_chain_alone(Design design)
    {
        // The draw goes with the sum of the amplitudes, and so does the most that the user can hear of them.
        var problem = OneAntenna([2, 5, 3]);
        problem = problem with
        {
            Channel = problem.Channel.Transpose(),
            PowerModel = problem.PowerModel with { PaExponent = 0.5, PaPerChain = true },
        };

        var best = Peak(amplitude => Math.Log2(1 + (25 * amplitude * amplitude)) / (1 + amplitude));

        Audit.Close(best, Solve(problem, design).GeeBitsPerJoule, 1e-3);
    }

    [Fact]
    public void Zero_forcing_weighs_each_beam_by_what_its_chains_draw()
    {
        // Its one beam is the matched one, whose amplitudes are 0.6 and 0.8 of the whole.
        var problem = OneAntenna([3, 4]);
        problem = problem with
        {
            Channel = problem.Channel.Transpose(),
            PowerModel = problem.PowerModel with { PaExponent = 0.5, PaPerChain = true },
        };

        var best = Peak(amplitude => Math.Log2(1 + (25 * amplitude * amplitude)) / (1 + (1.4 * amplitude)));

        Audit.Close(best, Solve(problem, Design.ZfGee).GeeBitsPerJoule, 1e-5);
    }

    [Theory]
    [InlineData(Design.Hybrid)]
    [InlineData(Design.Rsma)]
    [InlineData(Design.Best)]
    public void Two_users_of_one_antenna_reach_the_degraded_channels_capacity(Design design)
    {
        // The weak user sits on its floor of 1, so its stream has the strong one's power and its own noise.
        var problem = OneAntenna([10, 2]) with { MinSinr = new[] { 0.0, 1 } };

        var best = Peak(watts => (Math.Log2(1 + (100 * watts)) + 1) / (1 + watts + watts + 0.25));

        Audit.Close(best, Solve(problem, design).GeeBitsPerJoule, 1e-5);
    }

    [Theory]
    [InlineData(0, 0.5)]
    [InlineData(0.9, 0.5)]
    [InlineData(0.999, 0.5)]
    [InlineData(0.999, 0)]
    public void Linear_beams_reach_the_best_of_a_grid_of_dual_uplink_powers(double likeness, double floor)
    {
        var problem = Downlinks.Lab(seed: 3, users: 2, antennas: 3, likeness: likeness) with { MinSinr = floor };
        var gram = problem.Channel.ConjugateTransposeAndMultiply(problem.Channel) / problem.NoiseWatts[0];
        var (first, second, cross) = (gram[0, 0].Real, gram[1, 1].Real, Math.Pow(gram[0, 1].Magnitude, 2));
        var powers = Enumerable.Range(0, 400).Select(step => step == 0 ? 0 : Math.Exp(-step / 60.0)).ToArray();
        var best = (
            from one in powers
            from other in powers
            let sinr = (One: one * (first - (other * cross / (1 + (other * second)))),
                Other: other * (second - (one * cross / (1 + (one * first)))))
            where sinr.One >= floor && sinr.Other >= floor
            select 1e6 * Math.Log2((1 + sinr.One) * (1 + sinr.Other)) / problem.PowerModel.TotalWatts(one + other, 3)).Max();

        var solution = Solve(problem, Design.Sdma);

        Audit.AtLeast(best, solution.GeeBitsPerJoule, 1e-5);
        Audit.Close(best, solution.GeeBitsPerJoule, 5e-3);
    }

    [Theory]
    [MemberData(nameof(Designs))]
    public void Equal_subbands_do_as_well_as_one(Design design)
    {
        // On one subband the paper's designs have solvers of their own, so this holds one solver against another.
        foreach (var limitWatts in new double?[] { null, 0.1 })
        {
            var narrow = Downlinks.Lab(seed: 4) with { AntennaLimitWatts = limitWatts };
            var wide = narrow with { Channel = narrow.Channel.Stack(narrow.Channel), Subbands = 2 };
            var aim = DesignCatalog.Of(design).Aim;

            Audit.Close(aim.Score(Solve(narrow, design)), aim.Score(Solve(wide, design)), 2e-4);
        }
    }

    private static Problem OneAntenna(IEnumerable<double> amplitudes) => new()
    {
        Channel = Matrix<Complex>.Build.DenseOfColumns([amplitudes.Select(amplitude => new Complex(0, amplitude))]),
        NoiseWatts = 1,
        PowerBudgetWatts = 100,
        PowerModel = new PowerModel(PaEfficiency: 1, StaticWatts: 1),
    };

    private static double Peak(Func<double, double> curve) => Enumerable.Range(1, 20000).Max(step => curve(step / 5000.0));

    private Solution Solve(Problem problem, Design design)
    {
        var solution = beamformer.Solve(problem, new SolveOptions { Design = design });
        Assert.Equal(SolveStatus.Solved, solution.Status);
        Audit.Answer(problem, design, solution);
        return solution;
    }
}
