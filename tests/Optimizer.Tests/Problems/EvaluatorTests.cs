using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Tests.Problems;

/// <summary>The signal model, on plans small enough to work out by hand.</summary>
public class EvaluatorTests
{
    // One antenna reaches two users with power gains of 4 and 1. Their streams have 1 W and 4 W.
    private static readonly Problem Pair = new()
    {
        Channel = Column(2, 1),
        NoiseWatts = 1,
        PowerBudgetWatts = 100,
        PowerModel = new PowerModel(PaEfficiency: 0.5, StaticWatts: 3, PerAntennaWatts: 1),
    };

    private static readonly StreamPlan Chain = new(Column(1, 2)) { Cancels = [[1], []] };

    [Fact]
    public void A_stream_has_the_least_sinr_of_those_who_decode_it()
    {
        var solution = Evaluator.Evaluate(Pair, Chain);

        Assert.Equal([4, 4.0 / 2], solution.Sinr);
        Assert.Equal([0, 1], solution.DecodingOrder!);
        Audit.Close(Math.Log2(5 * 3) / (10 + 3 + 1), solution.GeeBitsPerJoule, 1e-12);
    }

    [Fact]
    public void Variance_residue_and_distortion_each_add_their_noise()
    {
        var problem =
            Pair with { DesignVariance = new[] { 0.5, 0 }, CancellationResidue = 0.1, Distortion = new[] { 0.01, 0.2 } };

        var sinr = Evaluator.Evaluate(problem, Chain).Sinr;

        // The first user receives 4 + 0.5 W of its own stream and 16 + 2 W of the other.
        Audit.Close(4 / (1 + (0.1 * 18) + (0.01 * 22.5)), sinr[0], 1e-12);
        Audit.Close(4 / (1 + 1 + (0.2 * 5)), sinr[1], 1e-12);
    }

    [Fact]
    public void The_common_stream_serves_the_floors_first_unless_its_shares_are_given()
    {
        // The private streams reach SINRs of 4 and 0. The common one reaches 64 / 5 and 16 / 2.
        var plan = new StreamPlan(Column(1, 0)) { CommonWeights = Column(4) };
        var problem = Pair with { MinSinr = new[] { 0.0, 3 } };
        var spare = (Math.Log2(9) - 2) / 2;

        var served = Evaluator.Evaluate(problem, plan);
        var given = Evaluator.Evaluate(problem, plan with { CommonShares = [3, 1] });

        Assert.Equal([spare, 2 + spare], served.CommonRateBitsPerSecond!, Near);
        Assert.Equal([(5 * Math.Pow(2, spare)) - 1, (4 * Math.Pow(2, spare)) - 1], served.Sinr, Near);
        Assert.Equal([4, 0, 8], served.StreamSinr, Near);
        Assert.Equal([0.75 * Math.Log2(9), 0.25 * Math.Log2(9)], given.CommonRateBitsPerSecond!, Near);
        Assert.Equal((Violations.None, Violations.Floor), (served.Broken, given.Broken));
    }

    [Fact]
    public void A_stream_is_coded_across_subbands_that_each_have_their_part_of_the_noise()
    {
        var problem = Pair with { Channel = Column(2, 1), Subbands = 2 };

        var solution = Evaluator.Evaluate(problem, new StreamPlan(Column(1, 1)));

        Audit.Close(Math.Sqrt(9 * 3) - 1, Assert.Single(solution.Sinr), 1e-12);
        Assert.Equal(2, solution.TransmitPowerWatts);
    }

    [Fact]
    public void Floors_go_by_the_delivered_rate_and_the_sinr_stays_the_physical_one()
    {
        var problem = Pair with { Delivery = new DeliveredRate(Gap: 2, PayloadShare: 0.5, TopBitsPerSymbol: 1.2), MinSinr = 0.5 };

        var solution = Evaluator.Evaluate(problem, Chain);

        Assert.Equal([0.5 * 1.2, 0.5 * 1], solution.RateBitsPerSecond, Near);
        Assert.Equal([4, 2], solution.Sinr);
        Assert.Equal(Violations.Floor, solution.Broken);
    }

    [Fact]
    public void Each_chain_that_is_on_draws_by_its_own_power()
    {
        var problem = Pair with
        {
            Channel = Column(1, 1, 1, 1).Transpose(),
            PowerModel = Pair.PowerModel with { PaExponent = 0.5, PaPerChain = true },
        };

        // The second chain sends, so it is on whatever the plan says.
        var plan = new StreamPlan(Column(3, 4, 0, 0).Transpose()) { AntennasOn = [true, false, true, false] };
        var solution = Evaluator.Evaluate(problem, plan);

        Audit.Close(((3 + 4) / 0.5) + 3 + 3, solution.TotalPowerWatts, 1e-12);
        Assert.Equal([true, true, true, false], solution.AntennasOn);
        Audit.Close((4 * 2 / 0.5) + 3 + 4, problem.PowerModel.TotalWatts(16, antennas: 4), 1e-12);
    }

    [Fact]
    public void Only_one_whole_chain_has_a_decoding_order()
    {
        var problem = Pair with { Channel = Column(1, 1, 1) };
        var plan = new StreamPlan(Column(1, 1, 1));

        Assert.Equal([1, 2, 0], Evaluator.Evaluate(problem, plan with { Cancels = [[], [0, 2], [0]] }).DecodingOrder!);
        Assert.Null(Evaluator.Evaluate(problem, plan with { Cancels = [[], [2, 0], [0]] }).DecodingOrder);
        Assert.Null(Evaluator.Evaluate(problem, plan with { Cancels = [[], [0], []] }).DecodingOrder);
        Assert.Null(Evaluator.Evaluate(problem, plan).DecodingOrder);
    }

    private static bool Near(double expected, double actual) => Math.Abs(expected - actual) < 1e-12;

    private static Matrix<Complex> Column(params double[] entries) =>
        Matrix<Complex>.Build.Dense(entries.Length, 1, (row, _) => entries[row]);
}
