using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Baselines;

/// <summary>Beams that null every other user: the columns of each subband's pseudo-inverse.</summary>
internal sealed class ZeroForcing
{
    // A row that has less than this share of its power outside the others' span is parallel to them within single precision.
    private const double RankTolerance = 1e-13;

    private readonly Downlink link = new();
    private readonly Complex[] column = new Complex[Problem.MaxUsers];

    /// <summary>Writes the beams' directions, at any scale. False when a subband's channel has no full rank.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryAim(Problem problem, Matrix<Complex> directions)
    {
        var users = problem.Users;
        if (users > problem.Antennas)
        {
            return false;
        }

        // Least power has no antenna limit, so its gains are lower triangular, in the basis of the channels' span.
        link.Load(problem, Aim.LeastPower);
        var beam = column.AsSpan(0, users);
        for (var row = 0; row < directions.RowCount; row++)
        {
            var (subband, user) = Math.DivRem(row, users);
            var own = link.Gain(subband, user);
            if (!(ComplexMath.Power(own[user]) > RankTolerance * ComplexMath.Power(own)))
            {
                return false;
            }

            beam.Clear();
            beam[user] = 1;
            for (var other = user + 1; other < users; other++)
            {
                var gain = link.Gain(subband, other);
                beam[other] = -ComplexMath.Product(gain[..other], beam) / gain[other].Real;
            }

            link.ToWeights(beam, subband, directions, row);
        }

        return true;
    }
}
