using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Baselines;

/// <summary>Users that do not hear each other, each on a fixed unit beam, so that only their powers are left to choose.</summary>
internal sealed class ParallelLinks
{
    private readonly double[] gains = new double[Problem.MaxUsers];
    private readonly double[] leastWatts = new double[Problem.MaxUsers];
    private readonly double[] watts = new double[Problem.MaxUsers];
    private Complex[] directions = [];

    public int Users { get; private set; }

    public int Antennas { get; private set; }

    /// <summary>Each user's SNR per watt.</summary>
    public Span<double> Gains => gains.AsSpan(0, Users);

    /// <summary>The power that each user's floor needs.</summary>
    public Span<double> LeastWatts => leastWatts.AsSpan(0, Users);

    /// <summary>The chosen powers.</summary>
    public Span<double> Watts => watts.AsSpan(0, Users);

    public double TotalWatts
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        get
        {
            var total = 0.0;
            foreach (var power in Watts)
            {
                total += power;
            }

            return total;
        }
    }

    /// <summary>Σ ln(1 + SNR) at the chosen powers.</summary>
    public double Nats
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        get
        {
            var nats = 0.0;
            for (var user = 0; user < Users; user++)
            {
                nats += Evaluator.Nats(gains[user] * watts[user]);
            }

            return nats;
        }
    }

    /// <summary>Takes the beams' directions from the rows of these weights. Each is on for one of so many time slots.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Aim(Problem problem, Matrix<Complex> weights, int slots)
    {
        (Users, Antennas) = (weights.RowCount, weights.ColumnCount);
        Buffers.Reserve(ref directions, Users * Antennas);
        var entries = weights.ColumnMajor();
        var channel = problem.Channel.ColumnMajor();
        for (var user = 0; user < Users; user++)
        {
            var direction = directions.AsSpan(user * Antennas, Antennas);
            var heard = Complex.Zero;
            for (var antenna = 0; antenna < Antennas; antenna++)
            {
                direction[antenna] = entries[user + (antenna * Users)];
                heard += direction[antenna] * channel[user + (antenna * Users)];
            }

            var power = ComplexMath.Power(direction);
            ComplexMath.Scale(direction, power > 0 ? 1 / Math.Sqrt(power) : 0);
            gains[user] = power > 0 ? slots * (ComplexMath.Power(heard) / power) / problem.NoiseWatts[user] : 0;
        }
    }

    /// <summary>The share of a user's power that one antenna sends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Share(int user, int antenna) => ComplexMath.Power(directions[(user * Antennas) + antenna]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double AntennaWatts(int antenna)
    {
        var total = 0.0;
        for (var user = 0; user < Users; user++)
        {
            total += Share(user, antenna) * watts[user];
        }

        return total;
    }

    /// <summary>The largest share of any power limit that the chosen powers use.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Load(Problem problem)
    {
        var load = TotalWatts / problem.PowerBudgetWatts;
        for (var antenna = 0; antenna < Antennas && problem.AntennaLimitWatts is { } limitWatts; antenna++)
        {
            load = Math.Max(load, AntennaWatts(antenna) / limitWatts);
        }

        return load;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ToWeights(Matrix<Complex> weights)
    {
        var entries = weights.AsColumnMajorArray();
        for (var user = 0; user < Users; user++)
        {
            var amplitude = Math.Sqrt(watts[user]);
            for (var antenna = 0; antenna < Antennas; antenna++)
            {
                entries[user + (antenna * Users)] = directions[(user * Antennas) + antenna] * amplitude;
            }
        }
    }
}
