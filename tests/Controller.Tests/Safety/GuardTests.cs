using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Safety;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Tests.Safety;

public class GuardTests
{
    private static readonly PowerLimits Limits = new(TotalWatts: 4, AntennaWatts: 2.25);

    [Fact]
    public void Weights_within_the_limits_pass_untouched()
    {
        var weights = Row(1.5, 1);

        Assert.Same(weights, Guard.Approve(weights, Limits, asked => asked).Asked);
    }

    [Fact]
    public void A_plan_is_refused_when_it_drives_a_dead_chain_or_the_array_cannot_carry_it()
    {
        var plan = SignalPlan.OfChain(Matrix<Complex>.Build.Dense(3, 2, 0.1), [0, 1, 2], [1, 1, 1], activeAntennas: 2);
        var plain = new ArrayLayout(Antennas: 2, Users: 3);

        Guard.ApproveForm(plan, plain);

        Assert.Contains("switches off", FormRefusal(plan with { AntennasOn = [true, false] }));
        Assert.Contains("in groups", FormRefusal(plan with { Cancels = [[1], [], []] }));
        Assert.Contains("common stream", FormRefusal(plan with { CommonShares = [1, 0, 0] }));

        string FormRefusal(SignalPlan bad) => Assert.Throws<RfOffException>(() => Guard.ApproveForm(bad, plain)).Message;
    }

    [Fact]
    public void A_rounding_overshoot_is_scaled_back_to_the_limit() =>
        Assert.InRange(Guard.Approve(Row(1.501, 1), Limits, asked => asked).Sent[0, 0].Real, 1.499999, 1.5);

    [Theory]
    [InlineData(1.5, 1.5, "4.5 W in all is above the limit of 4 W")]
    [InlineData(1.6, 0, "2.56 W on one antenna is above the limit of 2.25 W")]
    [InlineData(double.NaN, 0, "not finite")]
    [InlineData(0, double.NegativeInfinity, "not finite")]
    [InlineData(1e200, 0, "not finite")]
    public void Anything_larger_is_refused(double first, double second, string reason) =>
        Assert.Contains(reason, Refusal(Row(first, second), gain: 1));

    [Fact]
    public void It_is_the_weights_as_sent_that_count() => Assert.Contains("as the array would", Refusal(Row(1, 1), gain: 3));

    [Fact]
    public void Pilots_are_held_to_both_limits()
    {
        Guard.ApprovePilots([2, 2], Limits);

        Assert.Throws<RfOffException>(() => Guard.ApprovePilots([2.1, 2], Limits));
        Assert.Throws<RfOffException>(() => Guard.ApprovePilots([2.3, 0], Limits));
    }

    [Fact]
    public void Nothing_that_it_approves_passes_a_limit_however_coarse_the_converter()
    {
        var random = new Random(5);
        for (var trial = 0; trial < 2000; trial++)
        {
            var step = Math.Pow(10, -1 - (4 * random.NextDouble()));
            var weights = Matrix<Complex>.Build.Dense(3, 4, (_, _) => new Complex(random.NextDouble(), random.NextDouble()));
            var columnWatts = weights.ColumnNorms(2).PointwisePower(2);
            var limits = new PowerLimits(columnWatts.Sum(), trial % 2 == 0 ? columnWatts.Maximum() : null);

            var approved = Guard.Approve(weights, limits, Rounded);

            var sentWatts = Rounded(approved.Asked).ColumnNorms(2).PointwisePower(2);
            Assert.InRange(sentWatts.Sum(), limits.TotalWatts * 0.6, limits.TotalWatts * (1 + 1e-14));
            Assert.False(sentWatts.Maximum() > limits.AntennaWatts * (1 + 1e-14));

            Matrix<Complex> Rounded(Matrix<Complex> asked) =>
                asked.Map(weight => new Complex(Math.Round(weight.Real / step), Math.Round(weight.Imaginary / step)) * step);
        }
    }

    private static string Refusal(Matrix<Complex> weights, double gain) =>
        Assert.Throws<RfOffException>(() => Guard.Approve(weights, Limits, asked => asked * gain)).Message;

    private static Matrix<Complex> Row(double first, double second) => Matrix<Complex>.Build.DenseOfRowArrays([first, second]);
}
