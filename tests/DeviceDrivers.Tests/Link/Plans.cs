using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Tests.Link;

/// <summary>Textbook beams for a sounding, and the SINRs that they should get.</summary>
internal static class Plans
{
    /// <summary>Its nulls are the first thing that a wrong channel spoils.</summary>
    public static SignalPlan ZeroForcing(EstimatedSounding csi, double wattsEach) =>
        Of(csi, null, channel => channel.PseudoInverse().Transpose().NormalizeRows(2) * Math.Sqrt(wattsEach));

    /// <summary>One chain on the first user's matched beam, so that it hears the streams in the ratio of these powers.</summary>
    public static SignalPlan Chain(EstimatedSounding csi, params double[] watts) => Of(
        csi,
        [.. Enumerable.Range(0, csi.NoiseWatts.Length)],
        channel => Matrix<Complex>.Build.DenseOfRowVectors(
            watts.Select(power => channel.Row(0).Conjugate().Normalize(2) * Math.Sqrt(power))));

    /// <summary>
    /// Each user's SINR by the definition of the signal model, on a channel with any multiple of the plan's subbands.
    /// </summary>
    public static double[] SinrsOn(SignalPlan plan, Matrix<Complex> channel, double[] noiseWatts)
    {
        var parts = channel.RowCount / plan.Users;
        var bits = Enumerable.Repeat(double.PositiveInfinity, plan.Streams).ToArray();
        for (var user = 0; user < plan.Users; user++)
        {
            var powers = Enumerable.Range(0, parts).Select(part => Enumerable.Range(0, plan.Streams).Select(stream =>
                channel.Row((part * plan.Users) + user)
                    .DotProduct(plan.Weights.Row(plan.Row(part * plan.Subbands / parts, stream)))
                    .MagnitudeSquared() * plan.Subbands).ToArray()).ToArray();
            foreach (var stream in plan.DecodedBy(user))
            {
                var rate = powers.Average(
                    part => Math.Log2((part.Sum() + noiseWatts[user]) / (part.Sum() - part[stream] + noiseWatts[user])));
                bits[stream] = Math.Min(bits[stream], rate);
                Array.ForEach(powers, part => part[stream] = 0);
            }
        }

        return [.. Enumerable.Range(0, plan.Users)
            .Select(user => double.Exp2M1(bits[user] + (plan.CommonShares?[user] * bits[^1] ?? 0)))];
    }

    /// <param name="beamsOf">The weights for a subband's channel, as if it were the whole band.</param>
    private static SignalPlan Of(EstimatedSounding csi, int[]? order, Func<Matrix<Complex>, Matrix<Complex>> beamsOf)
    {
        var (users, antennas) = (csi.NoiseWatts.Length, csi.Channel.ColumnCount);
        var subbands = csi.Channel.RowCount / users;
        var weights =
            Enumerable.Range(0, subbands).Select(subband => beamsOf(csi.Channel.SubMatrix(subband * users, users, 0, antennas)))
            .Aggregate((upper, lower) => upper.Stack(lower)) / Math.Sqrt(subbands);
        var plan = SignalPlan.OfChain(weights, order, new double[users], antennas);
        return plan with { ExpectedSinr = SinrsOn(plan, csi.Channel, csi.NoiseWatts) };
    }
}
