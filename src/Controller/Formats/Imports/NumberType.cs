using System.Numerics;
using System.Runtime.InteropServices;

namespace NomaTestbed.Controller.Formats.Imports;

/// <summary>How a binary file stores one real number.</summary>
/// <param name="Kind">NumPy's letter: <c>f</c> for floating point, <c>i</c> for signed, <c>u</c> for unsigned.</param>
/// <param name="Bytes">The size of one number.</param>
/// <param name="IsBigEndian">The most significant byte comes first.</param>
internal readonly record struct NumberType(char Kind, int Bytes, bool IsBigEndian)
{
    // Even, so that a block never ends between the two parts of a complex number.
    private const int BlockNumbers = 4096;

    public bool IsSupported => (Kind, Bytes) is ('f', 2 or 4 or 8) or ('i' or 'u', 1 or 2 or 4 or 8);

    /// <summary>NumPy's name for an entry of one such number or, if complex, of two.</summary>
    public string NameOf(bool isComplex) => (Kind, isComplex) switch
    {
        ('f', true) => $"complex{16 * Bytes}",
        (_, true) => $"complex {NameOf(isComplex: false)}",
        ('f', _) => $"float{8 * Bytes}",
        ('i', _) => $"int{8 * Bytes}",
        _ => $"uint{8 * Bytes}",
    };

    /// <summary>Reads this many numbers, and hands them on as doubles, a block at a time.</summary>
    public void Read(Stream stream, long count, Action<ReadOnlySpan<double>> take)
    {
        var bytes = new byte[BlockNumbers * Bytes];
        var numbers = new double[BlockNumbers];
        for (var left = count; left > 0; left -= BlockNumbers)
        {
            var length = (int)Math.Min(left, BlockNumbers);
            stream.ReadExactly(bytes, 0, length * Bytes);
            Decode(bytes.AsSpan(0, length * Bytes), numbers);
            take(numbers.AsSpan(0, length));
        }
    }

    private static void Widen<T>(ReadOnlySpan<byte> bytes, Span<double> numbers)
        where T : unmanaged, INumberBase<T>
    {
        var stored = MemoryMarshal.Cast<byte, T>(bytes);
        for (var index = 0; index < stored.Length; index++)
        {
            numbers[index] = double.CreateTruncating(stored[index]);
        }
    }

    private void Decode(Span<byte> bytes, Span<double> numbers)
    {
        if (IsBigEndian == BitConverter.IsLittleEndian)
        {
            for (var start = 0; start < bytes.Length; start += Bytes)
            {
                bytes.Slice(start, Bytes).Reverse();
            }
        }

        Action<ReadOnlySpan<byte>, Span<double>> widen = (Kind, Bytes) switch
        {
            ('f', 8) => Widen<double>,
            ('f', 4) => Widen<float>,
            ('f', 2) => Widen<Half>,
            ('i', 8) => Widen<long>,
            ('i', 4) => Widen<int>,
            ('i', 2) => Widen<short>,
            ('i', 1) => Widen<sbyte>,
            ('u', 8) => Widen<ulong>,
            ('u', 4) => Widen<uint>,
            ('u', 2) => Widen<ushort>,
            ('u', 1) => Widen<byte>,
            _ => throw new InvalidOperationException($"{this} is not supported."),
        };
        widen(bytes, numbers);
    }
}
