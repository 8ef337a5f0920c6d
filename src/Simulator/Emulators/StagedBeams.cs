using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Simulator.Emulators;

/// <summary>What the BEAM commands have staged. Each refuses what a strict array would.</summary>
internal sealed class StagedBeams(ArrayLayout layout)
{
    private const double NormTolerance = 1e-4;

    private readonly Matrix<Complex> beams = Matrix<Complex>.Build.Dense(layout.Users, layout.Antennas);
    private readonly double[] watts = new double[layout.Users];
    private bool[] isPowered = [.. Enumerable.Repeat(true, layout.Antennas)];
    private int[]? order;

    public void SetWeights(ScpiRequest request)
    {
        var numbers = request.Numbers(1 + (2 * layout.Antennas));
        var user = ScpiRequest.Index(numbers[0], layout.Users);
        if (Math.Abs(numbers.Skip(1).Sum(part => part * part) - 1) > NormTolerance)
        {
            throw new RefusedException(-222, "Data out of range; the beam does not have unit norm");
        }

        for (var antenna = 0; antenna < layout.Antennas; antenna++)
        {
            beams[user, antenna] = new Complex(numbers[1 + (2 * antenna)], numbers[2 + (2 * antenna)]);
        }
    }

    public void SetPower(ScpiRequest request)
    {
        var numbers = request.Numbers(2);
        watts[ScpiRequest.Index(numbers[0], layout.Users)] = numbers[1] >= 0 ? numbers[1] : throw RefusedException.BadParameter();
    }

    public void SetOrder(ScpiRequest request)
    {
        var users = request.Parameters is ["NONE"]
            ? null
            : Array.ConvertAll(request.Numbers(layout.Users), user => ScpiRequest.Index(user, layout.Users));
        order = users is null || users.Distinct().Count() == users.Length ? users : throw RefusedException.BadParameter();
    }

    public void SetChains(ScpiRequest request) =>
        isPowered = request.Numbers(layout.Antennas) is var flags && flags.All(flag => flag is 0 or 1)
            ? Array.ConvertAll(flags, flag => flag == 1)
            : throw RefusedException.BadParameter();

    public SignalPlan ToPlan() => SignalPlan.OfChain(
        beams.MapIndexed((user, antenna, weight) => isPowered[antenna] ? weight * Math.Sqrt(watts[user]) : 0),
        order,
        expectedSinr: new double[layout.Users],
        activeAntennas: isPowered.TakeWhile(powered => powered).Count());
}
