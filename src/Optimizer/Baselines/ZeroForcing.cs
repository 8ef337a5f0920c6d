using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Baselines;

/// <summary>Beams that null every other user: the columns of the channel's pseudo-inverse.</summary>
internal sealed class ZeroForcing
{
    // A row that has less than this share of its power outside the others' span is parallel to them within single precision.
    private const double RankTolerance = 1e-13;

    private readonly ScaledProblem scaled = new();
    private readonly Complex[] beams = new Complex[Problem.MaxUsers * Problem.MaxUsers];

    /// <summary>
    /// Aims the links and sets their gains, with the weights as a workspace. False when the channel has no full rank.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryAim(Problem problem, ParallelLinks links, Matrix<Complex> weights)
    {
        // P-Min's view has no antenna limit, so its gains are lower triangular, in the basis of the channels' span.
        scaled.Load(problem, Aim.LeastPower);
        var users = problem.Users;
        for (var k = 0; k < users; k++)
        {
            if (scaled.Dimension < users || !(ComplexMath.Power(scaled.Gain(k)[k]) > RankTolerance * scaled.Strengths[k]))
            {
                return false;
            }
        }

        for (var j = 0; j < users; j++)
        {
            var beam = beams.AsSpan(j * users, users);
            beam.Clear();
            for (var k = j; k < users; k++)
            {
                var gain = scaled.Gain(k);
                beam[k] = ((k == j ? 1 : 0) - ComplexMath.Product(gain[..k], beam)) / gain[k].Real;
            }
        }

        scaled.ToWeights(beams, weights);
        links.Aim(weights);
        for (var j = 0; j < users; j++)
        {
            links.Gains[scaled.Order[j]] = 1 / (scaled.UnitWatts * ComplexMath.Power(beams.AsSpan(j * users, users)));
        }

        return true;
    }
}
