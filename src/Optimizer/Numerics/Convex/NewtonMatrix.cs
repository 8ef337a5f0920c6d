using System.Numerics;
using System.Runtime.CompilerServices;

namespace NomaTestbed.Optimizer.Numerics.Convex;

/// <summary>A positive semidefinite matrix, summed from products of forms and factored in place as UᵀDU.</summary>
internal sealed class NewtonMatrix(int size)
{
    // A pivot this far below its diagonal entry is rounding noise, and its direction is left out of the step.
    private const double NoisePivot = 1e-15;

    private readonly int stride = LinearForm.Padded(size);
    private readonly double[] entries = new double[size * LinearForm.Padded(size)];
    private readonly double[] inversePivots = new double[size];

    public void Clear() => Array.Clear(entries);

    /// <summary>Adds weight·left·rightᵀ. Only the upper triangle is read, so the whole sum must be symmetric.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProduct(double weight, LinearForm left, LinearForm right)
    {
        var end = Math.Min(size, Math.Min(left.End, right.End));
        for (var row = left.First; row < end; row++)
        {
            if (left[row] != 0)
            {
                var from = Math.Max(right.First, VectorStart(row));
                LinearForm.AddScaled(Row(row, from), weight * left[row], right.Coefficients[(from - right.First)..]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor()
    {
        for (var row = 0; row < size; row++)
        {
            inversePivots[row] = entries[(row * stride) + row];
        }

        for (var row = 0; row < size; row++)
        {
            var pivotRow = Row(row, 0);
            var inverse = pivotRow[row] > NoisePivot * inversePivots[row] ? 1 / pivotRow[row] : 0;
            inversePivots[row] = inverse;
            for (var column = VectorStart(row); column <= row; column++)
            {
                pivotRow[column] = 0;
            }

            for (var below = row + 1; below < size; below++)
            {
                var from = VectorStart(below);
                LinearForm.AddScaled(Row(below, from), -inverse * pivotRow[below], pivotRow[from..]);
            }
        }
    }

    /// <summary>Replaces a right-hand side, of padded length, with the solution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double[] x)
    {
        for (var row = 0; row < size; row++)
        {
            var from = VectorStart(row);
            LinearForm.AddScaled(x.AsSpan(from), -x[row] * inversePivots[row], Row(row, from));
        }

        for (var row = size - 1; row >= 0; row--)
        {
            var from = VectorStart(row);
            x[row] = (x[row] - RealMath.Dot(Row(row, from), x.AsSpan(from))) * inversePivots[row];
        }
    }

    private static int VectorStart(int column) => column & -Vector<double>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Row(int row, int from) => entries.AsSpan((row * stride) + from, stride - from);
}
