using System.Numerics;
using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Solvers.Fast;

/// <summary>What each user hears of some beams, and what they cost. Tables are indexed [user · K + beam].</summary>
internal sealed class Reception(ScaledProblem problem)
{
    private const int MaxPairs = Problem.MaxUsers * Problem.MaxUsers;

    /// <summary>a[k,j] = |hₖᴴwⱼ|².</summary>
    public double[] Heard { get; } = new double[MaxPairs];

    /// <summary>1 + Σ a[k,i] over i &lt; j: the noise and interference under which user k decodes beam j.</summary>
    public double[] Interference { get; } = new double[MaxPairs];

    public double[] BeamPowers { get; } = new double[Problem.MaxUsers];

    public double Power { get; private set; }

    /// <summary>The largest share of any power limit that is in use.</summary>
    public double Load { get; private set; }

    /// <summary>The power that counts as a load of 1: the budget, or the unit of power for P-Min, which has none.</summary>
    public static double FullPower(ScaledProblem problem) => problem.Budget < double.PositiveInfinity ? problem.Budget : 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure(ReadOnlySpan<Complex> beams)
    {
        var (users, dimension) = (problem.Users, problem.Dimension);
        for (var k = 0; k < users; k++)
        {
            var gain = problem.Gain(k);
            var interference = 1.0;
            for (var j = 0; j < users; j++)
            {
                var pair = (k * users) + j;
                var amplitude = ComplexMath.Product(gain, beams.Slice(j * dimension, dimension));
                Interference[pair] = interference;
                interference += Heard[pair] = ComplexMath.Power(amplitude);
            }
        }

        Power = 0;
        for (var j = 0; j < users; j++)
        {
            Power += BeamPowers[j] = ComplexMath.Power(beams.Slice(j * dimension, dimension));
        }

        Load = Power / FullPower(problem);
        for (var n = 0; n < dimension && problem.HasAntennaLimit; n++)
        {
            var power = 0.0;
            for (var j = 0; j < users; j++)
            {
                power += ComplexMath.Power(beams[(j * dimension) + n]);
            }

            Load = Math.Max(Load, power / problem.AntennaLimit);
        }
    }

    /// <summary>The stream's least SINR among the users that must decode it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Sinr(int stream)
    {
        var least = double.PositiveInfinity;
        for (var k = 0; k <= stream; k++)
        {
            var pair = (k * problem.Users) + stream;
            least = Math.Min(least, Heard[pair] / Interference[pair]);
        }

        return least;
    }

    /// <summary>The goal's objective at these beams.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Cost(Goal goal)
    {
        if (goal == Goal.LeastLoad)
        {
            return Math.Log(Load);
        }

        var nats = 0.0;
        for (var stream = 0; stream < problem.Users; stream++)
        {
            nats += Evaluator.Nats(Sinr(stream));
        }

        return Math.Log((goal == Goal.Efficiency ? problem.Draw(Power) : 1) / nats);
    }
}
