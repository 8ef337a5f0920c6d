using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Tests.Designs;

public class AntennaChoiceTests
{
    private readonly Beamformer beamformer = new();

    [Theory]
    [InlineData(Design.Gee, 1, 3)]
    [InlineData(Design.ZfGee, 1, 8)]
    [InlineData(Design.ZfGee, 3, 2)]
    [InlineData(Design.Oma, 1, 3)]
    [InlineData(Design.Sdma, 1, 3)]
    [InlineData(Design.Best, 1, 2)]
    public void The_choice_is_within_one_percent_of_trying_every_subset(Design design, int subbands, int channels)
    {
        var options = new SolveOptions { Design = design, NoFallback = true };
        for (var seed = 0; seed < channels; seed++)
        {
            var problem = Downlinks.Lab(seed, users: 3, antennas: 8, subbands, likeness: 0.45 * (seed % 3));
            var best = Enumerable.Range(1, 255)
                .Select(bits => problem.Channel.EnumerateColumns().Where((_, antenna) => (bits >> antenna & 1) == 1))
                .Select(columns => problem with { Channel = Matrix<Complex>.Build.DenseOfColumnVectors(columns) })
                .Max(part => beamformer.Solve(part, options).GeeBitsPerJoule);
            problem = problem with { ChooseAntennas = true };

            var chosen = beamformer.Solve(problem, options);

            Audit.Answer(problem, design, chosen);
            Audit.Close(best, chosen.GeeBitsPerJoule, 0.01);
        }
    }

    [Fact]
    public void A_large_array_keeps_its_good_antennas_wherever_they_are()
    {
        var problem = Downlinks.Lab(seed: 1, users: 4, antennas: 64) with { ChooseAntennas = true };
        problem.Channel.MapIndexedInplace((_, antenna, gain) => antenna % 4 == 3 ? gain : gain / 30);

        var solution = beamformer.Solve(problem, new SolveOptions { Design = Design.Sdma });

        Audit.Answer(problem, Design.Sdma, solution);
        Assert.InRange(solution.AntennasOn.Count(isOn => isOn), 4, 8);
        Assert.All(solution.AntennasOn, (isOn, antenna) => Assert.True(!isOn || antenna % 4 == 3));
    }

    [Fact]
    public void A_warm_solve_moves_to_the_chain_that_has_become_better()
    {
        var problem = Downlinks.Lab(seed: 2, users: 1, antennas: 2) with { ChooseAntennas = true };
        problem = problem with { PowerModel = problem.PowerModel with { PerAntennaWatts = 5 } };
        var options = new SolveOptions { Design = Design.Best };
        options = options with { Previous = beamformer.Solve(WithSecondGain(0.5), options) };

        Assert.Equal([true, false], beamformer.Solve(WithSecondGain(0.95), options).AntennasOn);
        Assert.Equal([false, true], beamformer.Solve(WithSecondGain(1.05), options).AntennasOn);

        Problem WithSecondGain(double gain) =>
            problem with { Channel = Matrix<Complex>.Build.DenseOfArray(new Complex[,] { { 1, gain } }) };
    }

    [Theory]
    [InlineData(Design.Srm, 0.5)]
    [InlineData(Design.Pmin, 0.5)]
    [InlineData(Design.Zf, 0.5)]
    [InlineData(Design.Best, 1e9)]
    public void Every_chain_stays_on_when_the_aim_is_rate_or_transmit_power(Design design, double floor)
    {
        var problem = Downlinks.Lab(seed: 3, antennas: 8) with { ChooseAntennas = true, MinSinr = floor };

        Assert.DoesNotContain(false, beamformer.Solve(problem, new SolveOptions { Design = design }).AntennasOn);
    }
}
