using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Simulator.Emulators;

/// <summary>What the BEAM commands have staged. Each refuses what a strict array would.</summary>
internal sealed class StagedBeams(ArrayLayout layout)
{
    private const double SumTolerance = 1e-4;

    // Each subband has a row for each user, and then one for the common stream.
    private readonly Matrix<Complex> beams = Matrix<Complex>.Build.Dense(layout.Subbands * (layout.Users + 1), layout.Antennas);
    private readonly double[] watts = new double[layout.Subbands * (layout.Users + 1)];
    private bool[] isPowered = [.. Enumerable.Repeat(true, layout.Antennas)];
    private IReadOnlyList<int>[] cancels = SignalPlan.CancelsOf(null, layout.Users);
    private double[]? commonShares;
    private int subband;

    public void SelectSubband(ScpiRequest request) => subband = ScpiRequest.Index(request.Numbers(1)[0], layout.Subbands);

    public void SetWeights(ScpiRequest request)
    {
        var numbers = request.Numbers(1 + (2 * layout.Antennas));
        var row = RowOf(numbers[0]);
        if (Math.Abs(numbers.Skip(1).Sum(part => part * part) - 1) > SumTolerance)
        {
            throw new RefusedException(-222, "Data out of range; the beam does not have unit norm");
        }

        for (var antenna = 0; antenna < layout.Antennas; antenna++)
        {
            beams[row, antenna] = new Complex(numbers[1 + (2 * antenna)], numbers[2 + (2 * antenna)]);
        }
    }

    public void SetPower(ScpiRequest request)
    {
        var numbers = request.Numbers(2);
        watts[RowOf(numbers[0])] = numbers[1] >= 0 ? numbers[1] : throw RefusedException.BadParameter();
    }

    public void SetOrder(ScpiRequest request)
    {
        var order = request.Parameters is ["NONE"] ? null : DistinctUsers(request, layout.Users);
        cancels = SignalPlan.CancelsOf(order, layout.Users);
    }

    public void SetCancels(ScpiRequest request)
    {
        var users = DistinctUsers(request, Math.Max(1, request.Parameters.Length));
        cancels[users[0]] = users[1..];
    }

    public void SetCommonShares(ScpiRequest request)
    {
        var shares = request.Parameters is ["NONE"] ? null : request.Numbers(layout.Users);
        commonShares = shares is null || (shares.Min() >= 0 && Math.Abs(shares.Sum() - 1) <= SumTolerance)
            ? shares
            : throw new RefusedException(-222, "Data out of range; the shares do not add up to 1");
    }

    public void SetChains(ScpiRequest request) =>
        isPowered = request.Numbers(layout.Antennas) is var flags && flags.All(flag => flag is 0 or 1)
            ? Array.ConvertAll(flags, flag => flag == 1)
            : throw RefusedException.BadParameter();

    public SignalPlan ToPlan()
    {
        var streams = layout.Users + (commonShares is null ? 0 : 1);
        var weights = Matrix<Complex>.Build.Dense(layout.Subbands * streams, layout.Antennas, (row, antenna) =>
        {
            var staged = (row / streams * (layout.Users + 1)) + (row % streams);
            return isPowered[antenna] ? beams[staged, antenna] * Math.Sqrt(watts[staged]) : 0;
        });
        return new SignalPlan(weights, [.. cancels], new double[streams], isPowered) { CommonShares = commonShares };
    }

    // Stream 0 is the common one.
    private int RowOf(double stream) =>
        (subband * (layout.Users + 1)) + (stream == 0 ? layout.Users : ScpiRequest.Index(stream, layout.Users));

    private int[] DistinctUsers(ScpiRequest request, int count)
    {
        var users = Array.ConvertAll(request.Numbers(count), user => ScpiRequest.Index(user, layout.Users));
        return users.Distinct().Count() == users.Length ? users : throw RefusedException.BadParameter();
    }
}
