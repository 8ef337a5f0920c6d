using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Numerics;

namespace NomaTestbed.Optimizer.Problems;

/// <summary>
/// Moves weights and channels between a whole array and some of its antennas. What is written to must be dense.
/// </summary>
internal static class Columns
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Matrix<Complex> Gather(Matrix<Complex> whole, ReadOnlySpan<int> antennas, Matrix<Complex> part)
    {
        var (rows, from) = (whole.RowCount, whole.AsColumnMajorArray() ?? whole.ToColumnMajorArray());
        for (var index = 0; index < antennas.Length; index++)
        {
            from.AsSpan(antennas[index] * rows, rows).CopyTo(part.AsColumnMajorArray().AsSpan(index * rows));
        }

        return part;
    }

    /// <summary>The other antennas get zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scatter(Matrix<Complex> part, ReadOnlySpan<int> antennas, Matrix<Complex> whole)
    {
        var (rows, into) = (whole.RowCount, whole.AsColumnMajorArray());
        Array.Clear(into);
        for (var index = 0; index < antennas.Length; index++)
        {
            part.ColumnMajor().Slice(index * rows, rows).CopyTo(into.AsSpan(antennas[index] * rows));
        }
    }

    /// <summary>The sum of one column's squared magnitudes; 0 without a matrix.</summary>
    public static double Power(Matrix<Complex>? matrix, int column) =>
        matrix is null ? 0 : ComplexMath.Power(matrix.ColumnMajor().Slice(column * matrix.RowCount, matrix.RowCount));
}
