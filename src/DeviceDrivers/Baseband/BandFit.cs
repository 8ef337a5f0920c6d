using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband;

/// <summary>What is left of the noise after a fit.</summary>
/// <param name="Variance">The mean error variance of a carrier.</param>
/// <param name="Terms">How many complex numbers were fitted in all.</param>
internal readonly record struct FitError(double Variance, int Terms);

/// <summary>
/// Smooths noisy gains across the carriers, with a polynomial on each piece of the band. The data choose the degree, so a
/// flat channel is averaged over a whole piece, and one with echoes is still followed.
/// </summary>
internal sealed class BandFit
{
    private const int LongestPiece = 192;

    // Enough terms for echoes that lie most of a prefix from the middle one.
    private const int CarriersPerTerm = 6;

    private readonly int carriers;
    private readonly (int Start, Complex32[][] Basis)[] pieces;
    private readonly int mostTerms;
    private readonly Complex32[] rest = new Complex32[LongestPiece];

    /// <param name="jumpsAtSubbands">The gains are those of beams, which differ from one subband to the next.</param>
    public BandFit(Numerology grid, bool jumpsAtSubbands)
    {
        carriers = grid.Carriers;
        var jumps = Enumerable.Range(0, jumpsAtSubbands ? grid.Subbands : 1).Select(grid.FirstCarrierOf);
        int[] edges = [.. jumps.Append(carriers / 2).Append(carriers).Distinct().Order()];
        int[] cuts = [.. edges.Zip(edges.Skip(1), EvenCuts).SelectMany(starts => starts), carriers];
        var bases = cuts.Zip(cuts.Skip(1), (start, end) => end - start).Distinct().ToDictionary(length => length, Basis);
        pieces = [.. cuts.Zip(cuts.Skip(1), (start, end) => (start, bases[end - start]))];
        mostTerms = bases.Values.Max(basis => basis.Length);
    }

    /// <summary>The noise variance of a carrier, from what the highest degree leaves of [row, carrier].</summary>
    public double NoiseOf(ReadOnlySpan<Complex32> rows)
    {
        var (energy, freedom) = (0.0, 0);
        for (var row = 0; row < rows.Length; row += carriers)
        {
            foreach (var (start, basis) in pieces)
            {
                var left = rest.AsSpan(0, basis[0].Length);
                rows.Slice(row + start, left.Length).CopyTo(left);
                foreach (var term in basis)
                {
                    Kernels.AddScaled(left, term, -Kernels.Correlate(left, term));
                }

                energy += Kernels.Energy(left);
                freedom += left.Length - basis.Length;
            }
        }

        return energy / freedom;
    }

    /// <summary>Fits every row of [row, carrier] with one degree: that with the least expected error (Mallows' Cp).</summary>
    /// <param name="leastTerms">With 0, rows that hold only noise come out as zeros.</param>
    public FitError Smooth(ReadOnlySpan<Complex32> rows, double noise, Span<Complex32> smooth, int leastTerms)
    {
        var (kept, fitted) = (TermsFor(rows, noise, leastTerms), 0);
        smooth.Clear();
        for (var row = 0; row < rows.Length; row += carriers)
        {
            foreach (var (start, basis) in pieces)
            {
                foreach (var term in basis.AsSpan(0, Math.Min(kept, basis.Length)))
                {
                    Kernels.AddScaled(
                        smooth.Slice(row + start, term.Length), term, Kernels.Correlate(rows[(row + start)..], term));
                    fitted++;
                }
            }
        }

        return new FitError(noise * fitted / rows.Length, fitted);
    }

    private static IEnumerable<int> EvenCuts(int start, int end)
    {
        var count = (end - start + LongestPiece - 1) / LongestPiece;
        return Enumerable.Range(0, count).Select(piece => start + (piece * (end - start) / count));
    }

    /// <summary>Gram's orthonormal polynomials, by their three-term recurrence.</summary>
    private static Complex32[][] Basis(int length)
    {
        var basis = new Complex32[Math.Clamp(length - 1, 1, 2 + ((length + CarriersPerTerm - 1) / CarriersPerTerm))][];
        var (previous, current) = (new double[length], Enumerable.Repeat(1.0, length).ToArray());
        for (var degree = 0; degree < basis.Length; degree++)
        {
            var norm = Math.Sqrt(current.Sum(value => value * value));
            double[] unit = [.. current.Select(value => value / norm)];
            basis[degree] = [.. unit.Select(value => new Complex32((float)value, 0))];
            current = [.. unit.Select((value, i) => (value * (i - ((length - 1) / 2.0))) - (norm * previous[i]))];
            previous = unit;
        }

        return basis;
    }

    private int TermsFor(ReadOnlySpan<Complex32> rows, double noise, int leastTerms)
    {
        // A term removes its own energy, less its noise, from the error, and adds its noise.
        Span<double> gains = stackalloc double[mostTerms];
        for (var row = 0; row < rows.Length; row += carriers)
        {
            foreach (var (start, basis) in pieces)
            {
                for (var degree = 0; degree < basis.Length; degree++)
                {
                    gains[degree] += Kernels.Correlate(rows[(row + start)..], basis[degree]).MagnitudeSquared - (2 * noise);
                }
            }
        }

        var (best, bestGain, gain) = (leastTerms, 0.0, 0.0);
        for (var terms = leastTerms + 1; terms <= mostTerms; terms++)
        {
            gain += gains[terms - 1];
            (best, bestGain) = gain > bestGain ? (terms, gain) : (best, bestGain);
        }

        return best;
    }
}
