using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Tests.Baselines;

public class DirtyPaperTests
{
    [Fact]
    public void One_user_has_the_closed_form_of_one_link()
    {
        // ln(1 + P) / (P + 1) peaks at P = e − 1.
        var problem = Downlinks.On(new Complex[,] { { 0.6, 0.8 } }) with { NoiseWatts = 1, PowerModel = new PowerModel(1, 1) };

        Audit.Close(1e6 / Math.E / Math.Log(2), Beamformer.DirtyPaperBound(problem));
        Audit.Close(1e6 / 2, Beamformer.DirtyPaperBound(problem with { PowerBudgetWatts = 1 }));
        Assert.Equal(0, Beamformer.DirtyPaperBound(problem with { Channel = problem.Channel * 0 }));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.99)]
    public void Two_users_have_the_best_of_a_grid_of_uplink_powers(double likeness)
    {
        var problem = Downlinks.Lab(seed: 1, users: 2, antennas: 3, likeness: likeness);
        var gram = problem.Channel.ConjugateTransposeAndMultiply(problem.Channel) / problem.NoiseWatts[0];
        var (first, second, cross) = (gram[0, 0].Real, gram[1, 1].Real, Math.Pow(gram[0, 1].Magnitude, 2));
        var best = (
            from one in Enumerable.Range(0, 400).Select(step => step / 500.0)
            from other in Enumerable.Range(0, 400).Select(step => step / 500.0)
            let determinant = ((1 + (first * one)) * (1 + (second * other))) - (cross * one * other)
            select 1e6 * Math.Log2(determinant) / problem.PowerModel.TotalWatts(one + other, 3)).Max();

        var bound = Beamformer.DirtyPaperBound(problem);

        Audit.AtLeast(best, bound, 1e-9);
        Audit.Close(best, bound, 1e-5);
    }

    [Fact]
    public void Equal_subbands_have_the_bound_of_one()
    {
        var narrow = Downlinks.Lab(seed: 2, users: 4, antennas: 2);
        var wide = narrow with { Channel = Matrix<Complex>.Build.Dense(3, 1, 1).KroneckerProduct(narrow.Channel), Subbands = 3 };

        Audit.Close(Beamformer.DirtyPaperBound(narrow), Beamformer.DirtyPaperBound(wide));
    }
}
