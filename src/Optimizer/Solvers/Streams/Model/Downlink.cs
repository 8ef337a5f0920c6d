using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Solvers.Streams.Model;

/// <summary>
/// A problem as the stream solver sees it: each subband's noise is 1, and rates are in nats before the link's overhead.
/// Unless single antennas matter, beams are written in a basis of each subband's channels' span, where the best ones lie.
/// </summary>
internal sealed class Downlink
{
    // A channel that leaves less than this share of its power outside the span so far adds no dimension.
    private const double RankTolerance = 1e-24;

    private readonly Complex[] row = new Complex[Problem.MaxAntennas];
    private Complex[] gains = [];
    private Complex[] bases = [];
    private bool isInSpan;

    public Problem Problem { get; private set; } = null!;

    public Aim Aim { get; private set; }

    public int Subbands { get; private set; }

    public int Users { get; private set; }

    /// <summary>The length of a beam.</summary>
    public int Dimension { get; private set; }

    /// <summary>How many antennas have a power of their own to follow: all under a limit or a draw for each, else none.</summary>
    public int Chains { get; private set; }

    /// <summary>Infinite when the aim ignores it.</summary>
    public double BudgetWatts { get; private set; }

    /// <summary>Infinite when there is none, it cannot bind, or the aim ignores it.</summary>
    public double AntennaLimitWatts { get; private set; }

    public double InverseGap { get; private set; }

    public double TopNats { get; private set; }

    /// <summary>Whether each subband's rate must be held to the top. On one subband, holding the stream's does that.</summary>
    public bool Saturates => Subbands > 1 && TopNats < double.PositiveInfinity;

    /// <summary>Users, strongest first.</summary>
    public int[] Order { get; } = new int[Problem.MaxUsers];

    /// <summary>As <see cref="Evaluator.Strength"/>.</summary>
    public double[] Strengths { get; } = new double[Problem.MaxUsers];

    /// <summary>All 0 when the aim ignores them.</summary>
    public double[] FloorNats { get; } = new double[Problem.MaxUsers];

    /// <summary>What one watt of any beam brings each user through its channel's error.</summary>
    public double[] Leaks { get; } = new double[Problem.MaxUsers];

    public bool HasFloors => FloorNats.AsSpan(0, Users).ContainsAnyExcept(0);

    public double MostWatts => Math.Min(BudgetWatts, Problem.Antennas * AntennaLimitWatts);

    /// <summary>A user hears a beam at |Σ Gain[d] · beam[d]|². In the span's basis, user k has none past the k-th.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Complex> Gain(int subband, int user) => gains.AsSpan(((subband * Users) + user) * Dimension, Dimension);

    /// <summary>All users' gains on one subband, one after the other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Complex> Gains(int subband) => gains.AsSpan(subband * Users * Dimension, Users * Dimension);

    /// <summary>Takes on a valid problem. Reloading allocates nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(Problem problem, Aim aim)
    {
        (Problem, Aim, Subbands, Users) = (problem, aim, problem.Subbands, problem.Users);
        BudgetWatts = aim.KeepsPowerLimits() ? problem.PowerBudgetWatts : double.PositiveInfinity;
        var isLimited = aim.KeepsPowerLimits() && problem.AntennaLimitWatts < BudgetWatts;
        AntennaLimitWatts = isLimited ? problem.AntennaLimitWatts.GetValueOrDefault() : double.PositiveInfinity;
        Chains = isLimited || (aim == Aim.Efficiency && problem.PowerModel.DependsOnSpread) ? problem.Antennas : 0;
        isInSpan = Chains == 0 && Users <= problem.Antennas;
        Dimension = isInSpan ? Users : problem.Antennas;
        (InverseGap, TopNats) = (1 / (problem.Delivery?.Gap ?? 1), problem.Delivery?.TopNats ?? double.PositiveInfinity);
        Evaluator.DecodingOrder(problem, Order);
        for (var user = 0; user < Users; user++)
        {
            FloorNats[user] = aim.KeepsFloors()
                ? Evaluator.Nats(problem.MinSinr[user]) / (problem.Delivery?.PayloadShare ?? 1)
                : 0;
            Strengths[user] = Evaluator.Strength(problem, user);
            Leaks[user] = problem.DesignVariance[user] * Subbands / problem.NoiseWatts[user];
        }

        Buffers.Reserve(ref gains, Subbands * Users * Dimension);
        Buffers.Reserve(ref bases, isInSpan ? Subbands * Dimension * problem.Antennas : 0);
        for (var subband = 0; subband < Subbands; subband++)
        {
            LoadGains(subband);
        }
    }

    /// <summary>A row of weights as a beam. What lies outside the span, which no user hears, is dropped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ToBeam(Matrix<Complex> weights, int weightsRow, int subband, Span<Complex> beam)
    {
        var full = Gather(weights, weightsRow);
        for (var d = 0; d < Dimension; d++)
        {
            beam[d] = isInSpan ? ComplexMath.Inner(Basis(subband, d), full) : full[d];
        }
    }

    /// <summary>Writes a beam into a row of a dense matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ToWeights(ReadOnlySpan<Complex> beam, int subband, Matrix<Complex> weights, int weightsRow)
    {
        if (isInSpan)
        {
            var sum = row.AsSpan(0, Problem.Antennas);
            sum.Clear();
            for (var d = 0; d < Dimension; d++)
            {
                ComplexMath.AddScaled(sum, beam[d], Basis(subband, d));
            }

            beam = sum;
        }

        var (entries, rows) = (weights.AsColumnMajorArray(), weights.RowCount);
        for (var antenna = 0; antenna < beam.Length; antenna++)
        {
            entries[weightsRow + (antenna * rows)] = beam[antenna];
        }
    }

    private Span<Complex> Basis(int subband, int d) =>
        bases.AsSpan(((subband * Dimension) + d) * Problem.Antennas, Problem.Antennas);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<Complex> Gather(Matrix<Complex> matrix, int matrixRow)
    {
        var entries = matrix.ColumnMajor();
        var full = row.AsSpan(0, Problem.Antennas);
        for (var (antenna, rows) = (0, matrix.RowCount); antenna < full.Length; antenna++)
        {
            full[antenna] = entries[matrixRow + (antenna * rows)];
        }

        return full;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LoadGains(int subband)
    {
        for (var user = 0; user < Users; user++)
        {
            var gain = gains.AsSpan(((subband * Users) + user) * Dimension, Dimension);
            var full = Gather(Problem.Channel, (subband * Users) + user);
            ComplexMath.Scale(full, Math.Sqrt(Subbands / Problem.NoiseWatts[user]));
            if (!isInSpan)
            {
                full.CopyTo(gain);
                continue;
            }

            var basis = bases.AsSpan(subband * Dimension * full.Length, (user + 1) * full.Length);
            Orthonormal.Conjugate(full, Basis(subband, user));
            gain.Clear();
            Orthonormal.Extend(basis, full.Length, RankTolerance, gain);
            Orthonormal.Conjugate(gain, gain);
        }
    }
}
