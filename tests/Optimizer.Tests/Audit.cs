using System.Numerics;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Tests;

/// <summary>Checks an answer from its weights alone, with MathNet and none of the optimiser's own arithmetic.</summary>
internal static class Audit
{
    private const double Tolerance = 1e-6;

    public static void Close(double expected, double actual, double relative = Tolerance) =>
        Assert.True(Math.Abs(actual - expected) <= relative * Math.Abs(expected), $"Expected {expected:g10}, got {actual:g10}.");

    public static void AtLeast(double least, double actual, double relative = Tolerance) =>
        Assert.True(actual >= least * (1 - relative), $"Expected at least {least:g10}, got {actual:g10}.");

    /// <summary>The weights keep what the design promises, and achieve what the solution says.</summary>
    public static void Answer(Problem problem, Design design, Solution solution)
    {
        Assert.NotNull(solution.Weights);
        KeepsItsPlan(problem, design, solution);
        var drawWatts = KeepsItsPower(problem, design, solution);
        var users = Enumerable.Range(0, problem.Users).ToArray();
        var nats = design == Design.Oma
            ? Array.ConvertAll(users, user => SlotNats(problem, solution, user))
            : StreamNats(problem, solution);
        var bitsPerNat = problem.BandwidthHertz / Math.Log(2);
        var shares = solution.CommonRateBitsPerSecond?.Select(rate => rate / bitsPerNat).ToArray() ?? new double[users.Length];
        Assert.All(shares, share => Assert.True(share >= 0));
        Close(nats.Skip(users.Length).Sum(), shares.Sum());
        foreach (var user in users)
        {
            var keepsFloors = design != Design.Srm && solution.Status == SolveStatus.Solved;
            AtLeast(keepsFloors ? Nats(problem.MinSinr[user]) : 0, nats[user] + shares[user]);
            Assert.Equal(nats[user] + shares[user], solution.RateBitsPerSecond[user] / bitsPerNat, Tolerance * nats.Sum());
        }

        Close(bitsPerNat * nats.Sum(), solution.SumRateBitsPerSecond);
        Close(drawWatts > 0 ? bitsPerNat * nats.Sum() / drawWatts : 0, solution.GeeBitsPerJoule);
    }

    private static double Nats(double sinr) => sinr < 1e-8 ? sinr : Math.Log(1 + sinr);

    private static double Power(Complex amplitude) => Math.Pow(amplitude.Magnitude, 2);

    private static void KeepsItsPlan(Problem problem, Design design, Solution solution)
    {
        var cancels = solution.Cancels.Any(list => list.Count > 0);
        Assert.True(solution.CommonWeights is null
            || (design is Design.Rsma or Design.Best && problem.Carries.HasFlag(PlanFeatures.CommonStream)));
        Assert.True(!cancels || solution.DecodingOrder is not null || problem.Carries.HasFlag(PlanFeatures.Groups));
        if (design is Design.Oma or Design.Zf or Design.ZfGee or Design.Sdma or Design.Rsma)
        {
            Assert.Null(solution.DecodingOrder);
            Assert.False(cancels);
        }

        if (design is not (Design.Gee or Design.Srm or Design.Pmin))
        {
            return;
        }

        var order = solution.DecodingOrder!.ToArray();
        Assert.Equal(Enumerable.Range(0, problem.Users), order.Order());
        Assert.All(order, (user, place) => Assert.Equal(order[(place + 1)..].Reverse(), solution.Cancels[user]));
        foreach (var (earlier, later) in order.Zip(order.Skip(1)))
        {
            AtLeast(Strength(later), Strength(earlier));
            for (var row = 0; row < problem.Channel.RowCount; row++)
            {
                AtLeast(Heard(problem, solution, row, earlier) - 1e-9, Heard(problem, solution, row, later));
            }
        }

        // The order goes by the chains that are on.
        double Strength(int user) => problem.Channel.EnumerateIndexed()
            .Where(entry => entry.Item1 % problem.Users == user && solution.AntennasOn[entry.Item2])
            .Sum(entry => Power(entry.Item3)) / problem.NoiseWatts[user];
    }

    private static double KeepsItsPower(Problem problem, Design design, Solution solution)
    {
        var weights = solution.CommonWeights is null ? solution.Weights! : solution.Weights!.Stack(solution.CommonWeights);
        var antennaWatts = weights.EnumerateColumns().Select(column => column.Sum(Power)).ToArray();
        if (design != Design.Pmin)
        {
            AtLeast(antennaWatts.Sum(), problem.PowerBudgetWatts);
            AtLeast(antennaWatts.Max(), problem.AntennaLimitWatts ?? double.MaxValue);
        }

        Assert.All(antennaWatts, (watts, antenna) =>
            Assert.True(solution.AntennasOn[antenna] || (watts == 0 && problem.ChooseAntennas)));
        var model = problem.PowerModel;
        var powered = antennaWatts.Where((_, antenna) => solution.AntennasOn[antenna]).ToArray();
        var amplifierWatts = (model.PaPerChain ? powered : [powered.Sum()])
            .Sum(watts => model.PaReferenceWatts * Math.Pow(watts / model.PaReferenceWatts, model.PaExponent));
        var drawWatts = (amplifierWatts / model.PaEfficiency) + model.StaticWatts + (powered.Length * model.PerAntennaWatts);
        Close(antennaWatts.Sum(), solution.TransmitPowerWatts);
        Close(drawWatts, solution.TotalPowerWatts);
        return drawWatts;
    }

    private static double[] StreamNats(Problem problem, Solution solution)
    {
        int[] common = solution.CommonWeights is null ? [] : [problem.Users];
        int[] streams = [.. Enumerable.Range(0, problem.Users), .. common];
        var nats = Array.ConvertAll(streams, _ => double.PositiveInfinity);
        for (var user = 0; user < problem.Users; user++)
        {
            var left = Array.ConvertAll(streams, _ => 1.0);
            foreach (var stream in (int[])[.. common, .. solution.Cancels[user], user])
            {
                left[stream] = 0;
                nats[stream] = Math.Min(nats[stream], Counted(problem, user, row => Heard(problem, solution, row, stream)
                    / (1 + streams.Sum(other => (left[other] + problem.Distortion[user]) * Received(row, other)))));
                left[stream] = problem.CancellationResidue;
            }
        }

        return nats;

        double Received(int row, int stream) => Heard(problem, solution, row, stream) + Leaked(problem, solution, row, stream);
    }

    // A user's slot is 1/K of the time, at K times its mean power.
    private static double SlotNats(Problem problem, Solution solution, int user) => Counted(problem, user, row =>
    {
        var (heard, leaked) =
            (problem.Users * Heard(problem, solution, row, user), problem.Users * Leaked(problem, solution, row, user));
        return heard / (1 + (problem.Distortion[user] * (heard + leaked)));
    }) / problem.Users;

    private static double Counted(Problem problem, int user, Func<int, double> sinrOfRow)
    {
        var link = problem.Delivery ?? new DeliveredRate(Gap: 1, PayloadShare: 1, TopBitsPerSymbol: double.MaxValue);
        return link.PayloadShare * Enumerable.Range(0, problem.Subbands)
            .Select(subband => Nats(sinrOfRow((subband * problem.Users) + user) / link.Gap))
            .Average(nats => Math.Min(nats, link.TopBitsPerSymbol * Math.Log(2)));
    }

    private static double Heard(Problem problem, Solution solution, int row, int stream) =>
        Power(problem.Channel.Row(row).DotProduct(Beam(problem, solution, row, stream))) / NoiseWatts(problem, row);

    private static double Leaked(Problem problem, Solution solution, int row, int stream) =>
        problem.DesignVariance[row % problem.Users] * Beam(problem, solution, row, stream).Sum(Power) / NoiseWatts(problem, row);

    private static double NoiseWatts(Problem problem, int row) => problem.NoiseWatts[row % problem.Users] / problem.Subbands;

    private static MathNet.Numerics.LinearAlgebra.Vector<Complex> Beam(Problem problem, Solution solution, int row, int stream) =>
        stream < problem.Users
            ? solution.Weights!.Row(row - (row % problem.Users) + stream)
            : solution.CommonWeights!.Row(row / problem.Users);
}
