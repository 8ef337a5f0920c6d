using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Controller.Store;

/// <summary>Arrays in the store: little-endian doubles, NaN for null, and complex128 matrices row by row.</summary>
internal static class Blobs
{
    public static byte[]? Of(IEnumerable<double>? values) => values is null ? null : Bytes<double>(values.ToArray());

    public static byte[]? Of(IEnumerable<double?>? values) => Of(values?.Select(value => value ?? double.NaN));

    public static byte[]? Of(Matrix<Complex>? matrix) => matrix is null ? null : Bytes<Complex>(matrix.ToRowMajorArray());

    public static byte[]? Of(IEnumerable<bool>? flags) => flags?.Select(Convert.ToByte).ToArray();

    /// <summary>A byte for each list's length, and then one for each of its numbers.</summary>
    public static byte[]? Of(IEnumerable<IReadOnlyList<int>>? lists) =>
        lists?.SelectMany(list => list.Prepend(list.Count)).Select(number => (byte)number).ToArray();

    public static bool[] Flags(byte[] blob, int count) => blob.Length == count
        ? Array.ConvertAll(blob, Convert.ToBoolean)
        : throw new InvalidDataException($"an array has {blob.Length} flags in place of {count}");

    /// <summary>One list of users for each user.</summary>
    public static IReadOnlyList<int>[] Lists(byte[] blob, int users)
    {
        var lists = new List<IReadOnlyList<int>>();
        for (var start = 0; start < blob.Length && start + blob[start] < blob.Length; start += 1 + blob[start])
        {
            lists.Add(Array.ConvertAll(blob[(start + 1)..(start + 1 + blob[start])], user => (int)user));
        }

        return lists.Count == users && blob.Max() < users
            ? [.. lists]
            : throw new InvalidDataException("a cancel list is broken");
    }

    public static double[] Doubles(byte[] blob, int count) =>
        blob.Length == count * sizeof(double)
            ? MemoryMarshal.Cast<byte, double>(blob).ToArray()
            : throw new InvalidDataException($"an array has {blob.Length} bytes in place of {count} numbers");

    public static double?[] OptionalDoubles(byte[] blob, int count) =>
        Array.ConvertAll(Doubles(blob, count), value => double.IsNaN(value) ? (double?)null : value);

    public static Matrix<Complex> Matrix(byte[] blob, int rows)
    {
        var entries = MemoryMarshal.Cast<byte, Complex>(blob);
        if (entries.IsEmpty || entries.Length % rows != 0)
        {
            throw new InvalidDataException($"a matrix of {blob.Length} bytes does not have {rows} rows");
        }

        var matrix = Matrix<Complex>.Build.Dense(rows, entries.Length / rows);
        for (var entry = 0; entry < entries.Length; entry++)
        {
            matrix.At(entry / matrix.ColumnCount, entry % matrix.ColumnCount, entries[entry]);
        }

        return matrix;
    }

    private static byte[] Bytes<T>(ReadOnlySpan<T> values)
        where T : struct => MemoryMarshal.AsBytes(values).ToArray();
}
