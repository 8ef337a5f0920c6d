using System.Numerics;
using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Solvers.Streams.Model;

/// <summary>
/// Bends a beam away from users and antennas that put a price on its power: multiplies it by the inverse of
/// diag(antenna prices) + Σ user price · gainᴴ·gain. By Woodbury's identity that takes a system of only K unknowns.
/// </summary>
internal sealed class Whitener(Downlink link)
{
    // Keeps the factor within double precision when users are parallel and very strong.
    private const double LeastPivotShare = 1e-14;

    private readonly Complex[] gram = new Complex[Problem.MaxUsers * Problem.MaxUsers];
    private readonly Complex[] factor = new Complex[Problem.MaxUsers * Problem.MaxUsers];
    private readonly Complex[] solved = new Complex[Problem.MaxUsers];
    private readonly double[] roots = new double[Problem.MaxUsers];
    private readonly double[] inversePivots = new double[Problem.MaxUsers];
    private readonly double[] inversePrices = new double[Problem.MaxAntennas];
    private Complex[] matched = [];
    private int subband;

    /// <summary>Takes on a subband, with a price above 0 for each dimension.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(int newSubband, ReadOnlySpan<double> antennaPrices)
    {
        var (users, dimension) = (link.Users, link.Dimension);
        subband = newSubband;
        Buffers.Reserve(ref matched, users * dimension);
        for (var d = 0; d < dimension; d++)
        {
            inversePrices[d] = 1 / antennaPrices[d];
        }

        for (var user = 0; user < users; user++)
        {
            var gain = link.Gain(subband, user);
            var beam = matched.AsSpan(user * dimension, dimension);
            for (var d = 0; d < dimension; d++)
            {
                beam[d] = new Complex(gain[d].Real * inversePrices[d], -gain[d].Imaginary * inversePrices[d]);
            }

            for (var other = user; other < users; other++)
            {
                gram[(other * users) + user] = ComplexMath.Product(link.Gain(subband, other), beam);
            }
        }
    }

    /// <summary>Sets the users' prices, 0 or more, by a Cholesky factorisation of I + √prices · gram · √prices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Price(ReadOnlySpan<double> userPrices)
    {
        var users = link.Users;
        for (var user = 0; user < users; user++)
        {
            roots[user] = Math.Sqrt(userPrices[user]);
            var row = factor.AsSpan(user * users, user);
            for (var other = 0; other < user; other++)
            {
                var known = ComplexMath.Inner(factor.AsSpan(other * users, other), row[..other]);
                row[other] = ((gram[(user * users) + other] * (roots[user] * roots[other])) - known) * inversePivots[other];
            }

            var own = userPrices[user] * gram[(user * users) + user].Real;
            inversePivots[user] = 1 / Math.Sqrt(1 + Math.Max(own - ComplexMath.Power(row), LeastPivotShare * own));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Bend(Span<Complex> beam)
    {
        var users = link.Users;
        for (var d = 0; d < beam.Length; d++)
        {
            beam[d] *= inversePrices[d];
        }

        for (var user = 0; user < users; user++)
        {
            var heard = ComplexMath.Product(link.Gain(subband, user), beam) * roots[user];
            solved[user] = (heard - ComplexMath.Product(factor.AsSpan(user * users, user), solved)) * inversePivots[user];
        }

        for (var user = users - 1; user >= 0; user--)
        {
            var share = solved[user] * -inversePivots[user];
            ComplexMath.AddMatched(solved.AsSpan(0, user), share, factor.AsSpan(user * users, user));
            ComplexMath.AddScaled(beam, share * roots[user], matched.AsSpan(user * beam.Length, beam.Length));
        }
    }
}
