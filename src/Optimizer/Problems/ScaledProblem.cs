using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Numerics;

namespace NomaTestbed.Optimizer.Problems;

/// <summary>
/// A problem with users strongest first, noise 1, and power in units of <see cref="UnitWatts"/>, which is near the answer's.
/// Unless an antenna limit can bind, beams are written in an orthonormal basis of the channels' span, where the best ones lie.
/// Beams are flat arrays, [beam · Dimension + d]; user k hears beam j at |Σ Gain(k)[d] · beam[d]|².
/// Reloading allocates nothing.
/// </summary>
internal sealed class ScaledProblem
{
    // A channel that leaves less than this share of its power outside the span so far adds no dimension.
    private const double RankTolerance = 1e-24;

    private readonly int[] order = new int[Problem.MaxUsers];
    private readonly double[] floors = new double[Problem.MaxUsers];
    private readonly double[] strengths = new double[Problem.MaxUsers];
    private Complex[] gains = [];
    private Complex[] basis = [];
    private Complex[] row = [];

    public ScaledProblem()
    {
    }

    public ScaledProblem(Problem problem, Aim aim) => Load(problem, aim);

    public int Users { get; private set; }

    public int Antennas { get; private set; }

    /// <summary>
    /// The length of a beam: the channels' rank (at least 1), or the number of antennas under an antenna limit.
    /// </summary>
    public int Dimension { get; private set; }

    public double UnitWatts { get; private set; }

    /// <summary>Infinite for P-Min.</summary>
    public double Budget { get; private set; }

    /// <summary>The limit on Σ over beams of |beam[d]|². Infinite when there is none, it cannot bind, or for P-Min.</summary>
    public double AntennaLimit { get; private set; }

    public bool HasAntennaLimit => AntennaLimit < double.PositiveInfinity;

    /// <summary>The draw at power p is <see cref="DrawUnitWatts"/> · (p^<see cref="PaExponent"/> + <see cref="Loss"/>).</summary>
    public double Loss { get; private set; }

    public double PaExponent { get; private set; }

    public double DrawUnitWatts { get; private set; }

    /// <summary>Which of the problem's users stands at each place.</summary>
    public ReadOnlySpan<int> Order => order.AsSpan(0, Users);

    /// <summary>The SINR floors, all 0 for SRM.</summary>
    public ReadOnlySpan<double> Floors => floors.AsSpan(0, Users);

    /// <summary>‖Gain(k)‖², falling.</summary>
    public ReadOnlySpan<double> Strengths => strengths.AsSpan(0, Users);

    /// <summary>User k's channel row. In the span's basis its entries past the k-th are 0.</summary>
    public ReadOnlySpan<Complex> Gain(int k) => gains.AsSpan(k * Dimension, Dimension);

    /// <summary>The draw at a scaled power, in units of <see cref="DrawUnitWatts"/>.</summary>
    public double Draw(double power) => AmplifierDraw(power) + Loss;

    /// <summary>The part of <see cref="Draw"/> that depends on the power.</summary>
    public double AmplifierDraw(double power) => PaExponent == 1 ? power : Math.Pow(power, PaExponent);

    /// <summary>Takes on a valid problem, as GEE-Max, SRM or P-Min sees it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(Problem problem, Aim aim)
    {
        (Users, Antennas) = (problem.Users, problem.Antennas);
        Evaluator.DecodingOrder(problem, order);
        for (var k = 0; k < Users; k++)
        {
            floors[k] = aim.KeepsFloors() ? problem.MinSinr[order[k]] : 0;
        }

        var limited = aim.KeepsPowerLimits() && problem.AntennaLimitWatts < problem.PowerBudgetWatts;
        var limitWatts = limited ? problem.AntennaLimitWatts.GetValueOrDefault() : double.PositiveInfinity;
        var budgetWatts = aim.KeepsPowerLimits() ? problem.PowerBudgetWatts : double.PositiveInfinity;
        AntennaLimit = limitWatts;
        LoadGains(problem);

        var model = problem.PowerModel;
        var lossWatts = model.StaticWatts + (Antennas * model.PerAntennaWatts);
        UnitWatts = ChooseUnitWatts(aim, lossWatts * model.PaEfficiency, Math.Min(budgetWatts, Antennas * limitWatts));
        PaExponent = model.PaExponent;
        DrawUnitWatts = model.AmplifierWatts(UnitWatts);
        (Budget, AntennaLimit, Loss) = (budgetWatts / UnitWatts, limitWatts / UnitWatts, lossWatts / DrawUnitWatts);
        ComplexMath.Scale(gains.AsSpan(0, Users * Dimension), Math.Sqrt(UnitWatts));
        for (var k = 0; k < Users; k++)
        {
            strengths[k] *= UnitWatts;
        }
    }

    /// <summary>The beams as new [user, antenna] weights in √W, in the problem's order.</summary>
    public Matrix<Complex> ToWeights(ReadOnlySpan<Complex> beams)
    {
        var weights = Matrix<Complex>.Build.Dense(Users, Antennas);
        ToWeights(beams, weights);
        return weights;
    }

    /// <summary>The same, into a dense matrix of the channel's shape.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ToWeights(ReadOnlySpan<Complex> beams, Matrix<Complex> weights)
    {
        var entries = weights.AsColumnMajorArray();
        var scale = Math.Sqrt(UnitWatts);
        for (var j = 0; j < Users; j++)
        {
            var full = beams.Slice(j * Dimension, Dimension);
            if (!HasAntennaLimit)
            {
                var sum = row.AsSpan(0, Antennas);
                sum.Clear();
                for (var d = 0; d < Dimension; d++)
                {
                    ComplexMath.AddScaled(sum, full[d], Basis(d));
                }

                full = sum;
            }

            for (var n = 0; n < Antennas; n++)
            {
                entries[order[j] + (n * Users)] = new Complex(full[n].Real * scale, full[n].Imaginary * scale);
            }
        }
    }

    /// <summary>Weights of the channel's shape as beams. What lies outside the span, which no user hears, is dropped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ToBeams(Matrix<Complex> weights, Span<Complex> beams)
    {
        var entries = weights.ColumnMajor();
        var scale = 1 / Math.Sqrt(UnitWatts);
        var full = row.AsSpan(0, Antennas);
        for (var j = 0; j < Users; j++)
        {
            Gather(entries, order[j], scale, scale, full);
            for (var d = 0; d < Dimension; d++)
            {
                beams[(j * Dimension) + d] = HasAntennaLimit ? full[d] : ComplexMath.Inner(Basis(d), full);
            }
        }
    }

    private Span<Complex> Basis(int d) => basis.AsSpan(d * Antennas, Antennas);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(ReadOnlySpan<Complex> columnMajor, int user, double realScale, double imaginaryScale, Span<Complex> into)
    {
        for (var n = 0; n < into.Length; n++)
        {
            var entry = columnMajor[user + (n * Users)];
            into[n] = new Complex(entry.Real * realScale, entry.Imaginary * imaginaryScale);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LoadGains(Problem problem)
    {
        var width = HasAntennaLimit ? Antennas : Math.Min(Users, Antennas);
        Buffers.Reserve(ref gains, Users * width);
        Buffers.Reserve(ref basis, Users * Antennas);
        Buffers.Reserve(ref row, Antennas);
        var channel = problem.Channel.ColumnMajor();
        Dimension = HasAntennaLimit ? Antennas : 0;
        for (var k = 0; k < Users; k++)
        {
            var scale = 1 / Math.Sqrt(problem.NoiseWatts[order[k]]);
            var gain = gains.AsSpan(k * width, width);
            var full = HasAntennaLimit ? gain : row.AsSpan(0, Antennas);
            Gather(channel, order[k], scale, HasAntennaLimit ? scale : -scale, full);
            strengths[k] = ComplexMath.Power(full);
            if (!HasAntennaLimit)
            {
                ExtendBasis(full, strengths[k], gain);
            }
        }

        if (Dimension == 0)
        {
            Basis(Dimension++).Clear();
            basis[0] = Complex.One;
        }

        for (var k = 1; k < Users && Dimension < width; k++)
        {
            gains.AsSpan(k * width, Dimension).CopyTo(gains.AsSpan(k * Dimension));
        }
    }

    // Gram-Schmidt on the conjugated row. A second pass restores orthogonality when the first cancelled most of it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ExtendBasis(Span<Complex> rest, double strength, Span<Complex> gain)
    {
        gain.Clear();
        var left = strength;
        for (var pass = 0; pass < 2 && (pass == 0 || left < 0.01 * strength); pass++)
        {
            for (var d = 0; d < Dimension; d++)
            {
                var share = ComplexMath.Inner(Basis(d), rest);
                ComplexMath.AddScaled(rest, new Complex(-share.Real, -share.Imaginary), Basis(d));
                gain[d] = new Complex(gain[d].Real + share.Real, gain[d].Imaginary - share.Imaginary);
            }

            left = ComplexMath.Power(rest);
        }

        if (Dimension < gain.Length && left > RankTolerance * strength)
        {
            ComplexMath.Scale(rest, 1 / Math.Sqrt(left));
            rest.CopyTo(Basis(Dimension));
            gain[Dimension++] = new Complex(Math.Sqrt(left), 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double ChooseUnitWatts(Aim aim, double radiatedLossWatts, double mostWatts)
    {
        // What the floors would take if all users' channels pointed the same way.
        var neededWatts = 0.0;
        for (var k = 0; k < Users && strengths[k] > 0; k++)
        {
            neededWatts += floors[k] * (neededWatts + (1 / strengths[k]));
        }

        var unitWatts = aim == Aim.Efficiency ? Math.Min(mostWatts, Math.Max(radiatedLossWatts / 2, neededWatts))
            : aim.KeepsPowerLimits() ? mostWatts
            : neededWatts;
        return unitWatts > 0 ? Math.Clamp(unitWatts, 1e-100, 1e100) : Math.Min(mostWatts, 1);
    }
}
