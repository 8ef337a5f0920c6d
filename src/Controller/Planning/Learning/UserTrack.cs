using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace NomaTestbed.Controller.Planning.Learning;

/// <summary>
/// One user's last soundings. Each of a bank of Wiener filters tries to foretell every new one, and the filter that has done
/// best makes the prediction.
/// </summary>
internal sealed class UserTrack(int antennas)
{
    private const int Kept = SoundingTimes.Kept;
    private const int Memory = 48;

    /// <summary>Keeps the filters well conditioned when the soundings are exact.</summary>
    private const double LeastNoiseShare = 1e-6;

    /// <summary>Soundings are turned into line when a common phase is this many times what else sets them apart.</summary>
    private const double PhaseJumpRatio = 2;

    /// <summary>Nor when what else sets them apart is above this share of their power: the channel itself is then new.</summary>
    private const double MostAlignedChange = 0.25;

    /// <summary>A part of the channel may stand still, and the soundings may be noisier than the array says.</summary>
    private static readonly (double StillShare, double ExtraNoiseShare)[] Kinds = [(0, 0), (0.95, 0), (0, 1e-3), (0, 3e-2)];

    private readonly List<Complex[]> past = [];

    // The real parts of the inner products of the soundings. The newest is last; a new one has a row of its own.
    private readonly double[,] products = new double[Kept + 1, Kept + 1];
    private readonly double[] logErrors = new double[SoundingTimes.SpectrumCount * Kinds.Length];
    private Complex[]? lastAsSounded;
    private double plainChange;
    private double alignedChange;
    private double errorVariance;
    private int seen;

    public double MeanGain { get; private set; }

    /// <param name="entries">[subband][antenna].</param>
    /// <param name="correlations">From <see cref="SoundingTimes.Add"/>.</param>
    public void Add(Complex[] entries, double variance, double[][,] correlations)
    {
        seen = Math.Min(seen + 1, Memory);
        errorVariance = variance;
        MeanGain += ((Inner(entries, entries).Real / entries.Length) - MeanGain) / seen;
        past.Add(DoesPhaseJump(entries) ? InLineWith(past[^1], entries) : entries);
        var newest = past.Count - 1;
        for (var other = 0; other <= newest; other++)
        {
            products[newest, other] = products[other, newest] = Inner(past[other], past[newest]).Real;
        }

        Score(correlations);
        if (past.Count > Kept)
        {
            past.RemoveAt(0);
            for (var index = 0; index < Kept * Kept; index++)
            {
                products[index / Kept, index % Kept] = products[(index / Kept) + 1, (index % Kept) + 1];
            }
        }
    }

    public (Complex[] Entries, double Variance) Predict(SoundingTimes times, double aheadSeconds)
    {
        if (past.Count < Kept / 2)
        {
            return (past[^1], errorVariance);
        }

        var (spectrum, kind) = Math.DivRem(Array.IndexOf(logErrors, logErrors.Min()), Kinds.Length);
        Span<double> weights = stackalloc double[past.Count];
        var errorShare = Weigh(times.Ahead(aheadSeconds, spectrum), kind, weights);
        var entries = new Complex[past[0].Length];
        for (var sounding = 0; sounding < weights.Length; sounding++)
        {
            for (var entry = 0; entry < entries.Length; entry++)
            {
                entries[entry] += past[sounding][entry] * weights[sounding];
            }
        }

        return (entries, Math.Max(0, errorShare) * MeanGain);
    }

    private static Complex Inner(ReadOnlySpan<Complex> first, ReadOnlySpan<Complex> second)
    {
        var sum = Complex.Zero;
        for (var entry = 0; entry < first.Length; entry++)
        {
            sum += first[entry].Conjugate() * second[entry];
        }

        return sum;
    }

    // Many receivers turn a whole row by a new phase each time. That changes no SINR, but would look like a fast channel.
    private bool DoesPhaseJump(Complex[] entries)
    {
        var (plain, aligned) = (0.0, 0.0);
        for (var first = 0; lastAsSounded is not null && first < entries.Length; first += antennas)
        {
            var before = lastAsSounded.AsSpan(first, antennas);
            var after = entries.AsSpan(first, antennas);
            var (power, inner) = (Inner(before, before).Real + Inner(after, after).Real, Inner(before, after));
            plain += power - (2 * inner.Real);
            aligned += power - (2 * inner.Magnitude);
        }

        lastAsSounded = entries;
        plainChange += (plain - plainChange) / seen;
        alignedChange += (aligned - alignedChange) / seen;
        return past.Count > 0 && plainChange > PhaseJumpRatio * alignedChange
            && alignedChange < MostAlignedChange * 2 * MeanGain * entries.Length;
    }

    private Complex[] InLineWith(Complex[] before, Complex[] entries)
    {
        var turned = new Complex[entries.Length];
        for (var first = 0; first < entries.Length; first += antennas)
        {
            var inner = Inner(entries.AsSpan(first, antennas), before.AsSpan(first, antennas));
            var turn = Complex.FromPolarCoordinates(1, inner.Phase);
            for (var entry = first; entry < first + antennas; entry++)
            {
                turned[entry] = entries[entry] * turn;
            }
        }

        return turned;
    }

    // The error's logarithm is averaged, so that one spoilt sounding does not decide.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Score(double[][,] correlations)
    {
        var newest = past.Count - 1;
        var leastError = (1e-12 * products[newest, newest]) + double.Epsilon;
        Span<double> weights = stackalloc double[newest];
        for (var filter = 0; newest > 0 && filter < logErrors.Length; filter++)
        {
            Weigh(correlations[filter / Kinds.Length], filter % Kinds.Length, weights);
            var error = products[newest, newest];
            for (var row = 0; row < newest; row++)
            {
                var sum = -2 * products[newest, row];
                for (var column = 0; column < newest; column++)
                {
                    sum += weights[column] * products[row, column];
                }

                error += weights[row] * sum;
            }

            logErrors[filter] += (Math.Log(Math.Max(error, leastError)) - logErrors[filter]) / seen;
        }
    }

    /// <summary>Solves the Wiener–Hopf equations by Cholesky, and gives the share of the power that stays unknown.</summary>
    /// <param name="correlations">The lower triangle, of the soundings and last the time to predict.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Weigh(double[,] correlations, int kind, Span<double> weights)
    {
        var (count, (still, extraNoise)) = (weights.Length, Kinds[kind]);
        var noiseShare = (MeanGain > 0 ? errorVariance / MeanGain : 0) + extraNoise + LeastNoiseShare;
        Span<double> factor = stackalloc double[(count + 1) * (count + 1)];
        var left = 0.0;
        for (var row = 0; row <= count; row++)
        {
            var line = factor[(row * count)..];
            for (var column = 0; column <= row; column++)
            {
                var other = factor[(column * count)..];
                left = still + ((1 - still) * correlations[row, column]);
                for (var inner = 0; inner < column; inner++)
                {
                    left -= line[inner] * other[inner];
                }

                // The diagonal holds reciprocals.
                line[column] = column < row ? left * other[column] : 1 / Math.Sqrt(left + noiseShare);
            }
        }

        for (var row = count - 1; row >= 0; row--)
        {
            var sum = factor[(count * count) + row];
            for (var later = row + 1; later < count; later++)
            {
                sum -= factor[(later * count) + row] * weights[later];
            }

            weights[row] = sum * factor[(row * count) + row];
        }

        return left;
    }
}
