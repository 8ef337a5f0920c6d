global using Lanes = System.Runtime.Intrinsics.Vector512<double>;

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace NomaTestbed.Optimizer.Numerics;

/// <summary>
/// Arithmetic on eight independent numbers at once, one in each lane of a vector. The count is the same on every processor,
/// so that results are too. A mask is a vector whose lanes have all bits set, or none.
/// </summary>
internal static class LaneMath
{
    public const int Count = 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes All(double value) => Vector512.Create(value);

    /// <summary>x·y + sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes MultiplyAdd(Lanes x, Lanes y, Lanes sum) => Vector512.MultiplyAddEstimate(x, y, sum);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Choose(Lanes mask, Lanes whereSet, Lanes elsewhere) =>
        Vector512.ConditionalSelect(mask, whereSet, elsewhere);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Larger(Lanes x, Lanes y) => Vector512.MaxNative(x, y);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Smaller(Lanes x, Lanes y) => Vector512.MinNative(x, y);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Below(Lanes x, Lanes limit) => Vector512.LessThan(x, limit);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes AtMost(Lanes x, Lanes limit) => Vector512.LessThanOrEqual(x, limit);

    /// <summary>A mask as a set of bits, with lane 0 the lowest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Bits(Lanes mask) => (int)mask.ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes MaskOf(int bits) =>
        Vector512.GreaterThan(Vector512.Create((long)bits) & Vector512.Create(1L, 2, 4, 8, 16, 32, 64, 128), default).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref double Lane(ref Lanes vector, int lane) => ref Unsafe.Add(ref Unsafe.As<Lanes, double>(ref vector), lane);

    /// <summary>
    /// ln(top / bottom) of positive numbers, to a relative 1e-13. The caller knows their difference, top − bottom, more exactly
    /// than a subtraction would give it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes LogRatio(Lanes top, Lanes bottom, Lanes difference)
    {
        // A positive double's bits are nearly its logarithm to base 2, with this as the unit.
        const long Octave = 1L << 52;
        var octaves = (top.AsInt64() - bottom.AsInt64() + Vector512.Create(Octave / 2)) & Vector512.Create(-Octave);
        var near = (bottom.AsInt64() + octaves).AsDouble();

        // ln(top / near) = 2 artanh(s), and |s| is at most 0.21.
        var s = Choose(Vector512.Equals(near, bottom), difference, top - near) / (top + near);
        var square = s * s;
        var fourth = square * square;
        var even = MultiplyAdd(MultiplyAdd(All(2.0 / 17), fourth, All(2.0 / 13)), fourth, All(2.0 / 9));
        var odd = MultiplyAdd(MultiplyAdd(All(2.0 / 15), fourth, All(2.0 / 11)), fourth, All(2.0 / 7));
        even = MultiplyAdd(MultiplyAdd(even, fourth, All(2.0 / 5)), fourth, All(2));
        odd = MultiplyAdd(odd, fourth, All(2.0 / 3));
        const double NatsPerUnit = 0.6931471805599453 / Octave;
        return MultiplyAdd(MultiplyAdd(odd, square, even), s, Vector512.ConvertToDouble(octaves) * NatsPerUnit);
    }
}
