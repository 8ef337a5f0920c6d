using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband;

/// <summary>
/// An unscaled transform of a power of two, which allocates nothing. A vector holds four samples, so Stockham's passes
/// transform the four interleaved quarters at once, and a last radix-4 pass joins them.
/// </summary>
internal sealed class Fft
{
    private const int Lanes = 4;

    private readonly int sign;
    private readonly Complex32[] passTwiddles;
    private readonly Complex32[] joinTwiddles;
    private readonly Complex32[] work;

    /// <param name="size">At least 16.</param>
    /// <param name="isInverse">The exponent is positive.</param>
    public Fft(int size, bool isInverse = false)
    {
        if (size < Lanes * Lanes || !BitOperations.IsPow2(size))
        {
            throw new ArgumentOutOfRangeException(nameof(size));
        }

        var quarter = size / Lanes;
        sign = isInverse ? 1 : -1;
        work = new Complex32[size];
        passTwiddles = [.. Enumerable.Range(0, quarter / 2).Select(step => Twiddle(Lanes * step, size))];
        joinTwiddles = [.. Enumerable.Range(0, size).Select(index => Twiddle(index / quarter * (index % quarter), size))];
    }

    public int Size => work.Length;

    public void Transform(Span<Complex32> samples)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(samples.Length, Size);
        Span<Complex32> from = samples, to = work;
        for (var stride = 1; stride < Size / Lanes; stride *= 2)
        {
            Pass(Vectors(from), Vectors(to), stride);
            var written = to;
            to = from;
            from = written;
        }

        Separate(MemoryMarshal.Cast<Complex32, long>(from), MemoryMarshal.Cast<Complex32, long>(to));
        Kernels.Multiply(to[(Size / Lanes)..], joinTwiddles.AsSpan(Size / Lanes));
        Join(Vectors(to), Vectors(samples));
    }

    private static Span<Vector256<float>> Vectors(Span<Complex32> samples) =>
        MemoryMarshal.Cast<Complex32, Vector256<float>>(samples);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Separate(ReadOnlySpan<long> interleaved, Span<long> rows)
    {
        var quarter = rows.Length / Lanes;
        ref var source = ref MemoryMarshal.GetReference(interleaved);
        ref var row = ref MemoryMarshal.GetReference(rows);
        for (var i = 0; i < quarter; i++, source = ref Unsafe.Add(ref source, Lanes))
        {
            Unsafe.Add(ref row, i) = source;
            Unsafe.Add(ref row, i + quarter) = Unsafe.Add(ref source, 1);
            Unsafe.Add(ref row, i + (2 * quarter)) = Unsafe.Add(ref source, 2);
            Unsafe.Add(ref row, i + (3 * quarter)) = Unsafe.Add(ref source, 3);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> SwapParts(Vector256<float> samples) => Avx.IsSupported
        ? Avx.Permute(samples, 0b10_11_00_01)
        : ((samples.AsUInt64() << 32) | (samples.AsUInt64() >>> 32)).AsSingle();

    /// <summary>Times <see cref="SwapParts"/>, this multiplies by j · factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Imaginary(float factor) => Vector256.Create(-1f, 1, -1, 1, -1, 1, -1, 1) * factor;

    private Complex32 Twiddle(int step, int size) => Kernels.Turn(sign * (double)step / size).ToSample();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pass(Span<Vector256<float>> from, Span<Vector256<float>> to, int stride)
    {
        var half = from.Length / 2;
        ref var source = ref MemoryMarshal.GetReference(from);
        ref var target = ref MemoryMarshal.GetReference(to);
        for (var start = 0; start < half; start += stride)
        {
            var twiddle = passTwiddles[start];
            var (real, imaginary) = (Vector256.Create(twiddle.Real), Imaginary(twiddle.Imaginary));
            for (var i = start; i < start + stride; i++)
            {
                var (first, second) = (Unsafe.Add(ref source, i), Unsafe.Add(ref source, i + half));
                var difference = first - second;
                Unsafe.Add(ref target, start + i) = first + second;
                Unsafe.Add(ref target, start + i + stride) =
                    Vector256.MultiplyAddEstimate(SwapParts(difference), imaginary, difference * real);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Join(Span<Vector256<float>> rows, Span<Vector256<float>> to)
    {
        var (quarter, quarterTurn) = (rows.Length / Lanes, Imaginary(sign));
        for (var i = 0; i < quarter; i++)
        {
            var (first, second) = (rows[i], rows[i + quarter]);
            var (third, fourth) = (rows[i + (2 * quarter)], rows[i + (3 * quarter)]);
            var (evenSum, evenDifference) = (first + third, first - third);
            var (oddSum, oddDifference) = (second + fourth, SwapParts(second - fourth) * quarterTurn);
            to[i] = evenSum + oddSum;
            to[i + quarter] = evenDifference + oddDifference;
            to[i + (2 * quarter)] = evenSum - oddSum;
            to[i + (3 * quarter)] = evenDifference - oddDifference;
        }
    }
}
