using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband;

/// <summary>
/// Vector loops over samples as radios carry them: 32-bit floats, I and Q interleaved. They are optimised from their first
/// call, since a radio does not wait for the JIT to warm up.
/// </summary>
internal static class Kernels
{
    private const int RotationBlock = 32;

    // Each pair of floats as one 64-bit constant, which needs no static field: (−1, 1) and (1, 0).
    private static Vector<float> MinusPlus => Vector.AsVectorSingle(new Vector<ulong>(0x3F800000_BF800000));

    private static Vector<float> RealLanes => Vector.AsVectorSingle(new Vector<ulong>(0x00000000_3F800000));

    private static int SamplesPerVector => Vector<float>.Count / 2;

    /// <summary>Σ samples[i] · conj(reference[i]), over the length of the reference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Complex32 Correlate(ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex32> reference)
    {
        var references = Vectors(reference);
        var vectors = Vectors(samples)[..references.Length];
        Vector<float> real = default, imaginary = default;
        for (var i = 0; i < references.Length; i++)
        {
            real = Vector.MultiplyAddEstimate(vectors[i], references[i], real);
            imaginary = Vector.MultiplyAddEstimate(vectors[i], SwapParts(references[i]), imaginary);
        }

        var sum = new Complex32(Vector.Sum(real), Vector.Dot(imaginary, MinusPlus));
        for (var i = references.Length * SamplesPerVector; i < reference.Length; i++)
        {
            sum += samples[i] * reference[i].Conjugate();
        }

        return sum;
    }

    /// <summary>sum[i] += factor · samples[i], over the length of the sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<Complex32> sum, ReadOnlySpan<Complex32> samples, Complex32 factor)
    {
        var sums = MemoryMarshal.Cast<Complex32, Vector<float>>(sum);
        var vectors = Vectors(samples)[..sums.Length];
        var real = new Vector<float>(factor.Real);
        var imaginary = MinusPlus * factor.Imaginary;
        for (var i = 0; i < sums.Length; i++)
        {
            var partial = Vector.MultiplyAddEstimate(vectors[i], real, sums[i]);
            sums[i] = Vector.MultiplyAddEstimate(SwapParts(vectors[i]), imaginary, partial);
        }

        for (var i = sums.Length * SamplesPerVector; i < sum.Length; i++)
        {
            sum[i] += factor * samples[i];
        }
    }

    /// <summary>sum[i] += first[i] · second[i], over the length of the sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProducts(Span<Complex32> sum, ReadOnlySpan<Complex32> first, ReadOnlySpan<Complex32> second)
    {
        var sums = MemoryMarshal.Cast<Complex32, Vector<float>>(sum);
        var firsts = Vectors(first)[..sums.Length];
        var seconds = Vectors(second)[..sums.Length];
        for (var i = 0; i < sums.Length; i++)
        {
            sums[i] += Product(firsts[i], seconds[i]);
        }

        for (var i = sums.Length * SamplesPerVector; i < sum.Length; i++)
        {
            sum[i] += first[i] * second[i];
        }
    }

    /// <summary>Shortens every sample that is longer than the limit, and keeps its phase.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Limit(Span<Complex32> samples, float limit)
    {
        // Rounding must not carry a sample back over the limit.
        limit *= 1 - 1e-6f;
        var vectors = MemoryMarshal.Cast<Complex32, Vector<float>>(samples);
        var (limits, mostPower) = (new Vector<float>(limit), new Vector<float>(limit * limit));
        for (var i = 0; i < vectors.Length; i++)
        {
            var squares = vectors[i] * vectors[i];
            var powers = squares + SwapParts(squares);
            if (Vector.GreaterThanAny(powers, mostPower))
            {
                vectors[i] *= limits / Vector.Max(Vector.SquareRoot(powers), limits);
            }
        }

        for (var i = vectors.Length * SamplesPerVector; i < samples.Length; i++)
        {
            samples[i] *= limit / Math.Max(samples[i].Magnitude, limit);
        }
    }

    public static void Scale(Span<Complex32> samples, double factor)
    {
        var parts = MemoryMarshal.Cast<Complex32, float>(samples);
        TensorPrimitives.Multiply(parts, (float)factor, parts);
    }

    /// <summary>samples[i] ·= first · exp(2πj · cyclesPerSample · i).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Rotate(Span<Complex32> samples, double cyclesPerSample, Complex first)
    {
        Span<Complex32> tone = stackalloc Complex32[RotationBlock];
        Span<Complex32> phasors = stackalloc Complex32[RotationBlock];
        FillTone(tone, cyclesPerSample);
        var step = Turn(cyclesPerSample * RotationBlock);
        for (var start = 0; start < samples.Length; start += RotationBlock, first *= step)
        {
            phasors.Clear();
            AddScaled(phasors, tone, first.ToSample());
            Multiply(samples.Slice(start, Math.Min(RotationBlock, samples.Length - start)), phasors);
        }
    }

    /// <summary>exp(2πj · cycles).</summary>
    public static Complex Turn(double cycles) => Complex.FromPolarCoordinates(1, Math.Tau * cycles);

    /// <summary>tone[i] = exp(2πj · cyclesPerSample · i).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillTone(Span<Complex32> tone, double cyclesPerSample)
    {
        var step = Turn(cyclesPerSample);
        var phasor = Complex.One;
        for (var i = 0; i < tone.Length; i++)
        {
            tone[i] = phasor.ToSample();
            phasor *= step;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Subtract(Span<Complex32> samples, Complex32 constant)
    {
        var vectors = MemoryMarshal.Cast<Complex32, Vector<float>>(samples);
        var constants = (RealLanes * constant.Real) + (SwapParts(RealLanes) * constant.Imaginary);
        for (var i = 0; i < vectors.Length; i++)
        {
            vectors[i] -= constants;
        }

        for (var i = vectors.Length * SamplesPerVector; i < samples.Length; i++)
        {
            samples[i] -= constant;
        }
    }

    public static Complex32 ToSample(this Complex value) => new((float)value.Real, (float)value.Imaginary);

    public static Complex ToDouble(this Complex32 value) => new(value.Real, value.Imaginary);

    public static double Energy(ReadOnlySpan<Complex32> samples) =>
        TensorPrimitives.SumOfSquares(MemoryMarshal.Cast<Complex32, float>(samples));

    public static double MeanPower(ReadOnlySpan<Complex32> samples) => Energy(samples) / samples.Length;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Complex32 Mean(ReadOnlySpan<Complex32> samples)
    {
        var vectors = Vectors(samples);
        Vector<float> sums = default;
        foreach (var vector in vectors)
        {
            sums += vector;
        }

        var sum = new Complex32(Vector.Dot(sums, RealLanes), Vector.Dot(SwapParts(sums), RealLanes));
        foreach (var sample in samples[(vectors.Length * SamplesPerVector)..])
        {
            sum += sample;
        }

        return sum / samples.Length;
    }

    /// <summary>The largest I or Q, which is what a converter clips.</summary>
    public static float PeakPart(ReadOnlySpan<Complex32> samples) =>
        Math.Abs(TensorPrimitives.MaxMagnitude(MemoryMarshal.Cast<Complex32, float>(samples)));

    /// <summary>samples[i] ·= factors[i].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(Span<Complex32> samples, ReadOnlySpan<Complex32> factors)
    {
        var vectors = MemoryMarshal.Cast<Complex32, Vector<float>>(samples);
        var factorVectors = Vectors(factors)[..vectors.Length];
        for (var i = 0; i < vectors.Length; i++)
        {
            vectors[i] = Product(vectors[i], factorVectors[i]);
        }

        for (var i = vectors.Length * SamplesPerVector; i < samples.Length; i++)
        {
            samples[i] *= factors[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Product(Vector<float> samples, Vector<float> factors)
    {
        var real = factors * RealLanes;
        var imaginary = factors - real;
        return (samples * (real + SwapParts(real))) + (SwapParts(samples) * (imaginary - SwapParts(imaginary)));
    }

    private static ReadOnlySpan<Vector<float>> Vectors(ReadOnlySpan<Complex32> samples) =>
        MemoryMarshal.Cast<Complex32, Vector<float>>(samples);

    // Vector<T> has no shuffle, but rotating each 64-bit lane by half does the same on every processor.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> SwapParts(Vector<float> samples)
    {
        var pairs = Vector.AsVectorUInt64(samples);
        return Vector.AsVectorSingle((pairs << 32) | (pairs >>> 32));
    }
}
