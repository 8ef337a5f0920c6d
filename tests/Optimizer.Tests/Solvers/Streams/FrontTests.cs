using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Solvers.Streams.Newton;

namespace NomaTestbed.Optimizer.Tests.Solvers.Streams;

public class FrontTests
{
    [Theory]
    [InlineData(1, 0)]
    [InlineData(6, 3)]
    [InlineData(8, 8)]
    [InlineData(21, 6)]
    public void Elimination_gives_the_inertia_the_schur_complement_and_the_solution_that_mathnet_does(int size, int border)
    {
        var (front, width) = (new Front(), size + border);
        var random = Matrix<double>.Build.Random(width, width, seed: size);
        var matrix =
            random + random.Transpose() + Matrix<double>.Build.DenseDiagonal(width, width, row => row % 3 == 0 ? -20 : 20);
        var (term, right) = (Vector<double>.Build.Random(size, seed: 1), Vector<double>.Build.Random(size, seed: 2));
        front.Reset(newTerms: 1, size, border);
        front.ClearRows();
        term.AsArray().CopyTo(front.Term(0, weight: -0.5));
        for (var row = 0; row < size; row++)
        {
            matrix.Row(row).AsArray().AsSpan(row).CopyTo(front[row][row..]);
        }

        Assert.True(front.TryEliminate());
        right.AsArray().CopyTo(front.BeginSolve());
        front.Forward();
        front.Values[size..].Clear();
        front.Backward();

        var block = matrix.SubMatrix(0, size, 0, size) - (0.5 * term.OuterProduct(term));
        Assert.Equal(block.Evd().EigenValues.Count(value => value.Real < 0), front.Negatives);
        Assert.Equal(
            block.Solve(right), front.Values[..size].ToArray(), (expected, actual) => Math.Abs(expected - actual) < 1e-10);
        for (var row = size; row < width; row++)
        {
            var (own, last) = (matrix.Row(row, 0, size), matrix.Row(width - 1, 0, size));
            Assert.Equal(-own * block.Solve(last), front[row][width - 1], 1e-10);
        }
    }
}
