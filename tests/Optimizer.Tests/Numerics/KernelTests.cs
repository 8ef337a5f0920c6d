using System.Runtime.Intrinsics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Numerics;

namespace NomaTestbed.Optimizer.Tests.Numerics;

public class KernelTests
{
    [Fact]
    public void The_symmetric_solver_agrees_with_MathNet_at_every_padding()
    {
        var system = new SymmetricSystem();
        foreach (var size in Enumerable.Range(1, 40).Reverse())
        {
            var root = Matrix<double>.Build.Random(size, size, seed: size);
            var (matrix, right) = (root * root.Transpose(), Vector<double>.Build.Random(size, seed: 1));
            var scales = Vector<double>.Build.Dense(size, row => 1 + row);
            system.Reset(size);
            for (var row = 0; row < size; row++)
            {
                matrix.Row(row).Skip(row).Append(right[row]).ToArray().CopyTo(system[row][row..]);
            }

            var solution = new double[size];
            Assert.False(system.TrySolve(-1e3, scales.ToArray(), solution));
            Assert.True(system.TrySolve(0.5, scales.ToArray(), solution));

            var expected = (matrix + Matrix<double>.Build.DenseOfDiagonalVector(0.5 * scales)).Cholesky().Solve(right);
            Assert.InRange((expected - Vector<double>.Build.Dense(solution)).L2Norm(), 0, 1e-12);
        }
    }

    [Fact]
    public void The_logarithm_in_lanes_keeps_its_digits_at_every_size_and_next_to_one()
    {
        var random = new Random(1);
        for (var draw = 0; draw < 20_000; draw++)
        {
            var bottom = Math.Pow(10, (200 * random.NextDouble()) - 100);
            var nats = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-15, 3));
            var (top, difference) = (bottom * Math.Exp(nats), bottom * 2 * Math.Exp(nats / 2) * Math.Sinh(nats / 2));

            var found = LaneMath.LogRatio(Vector512.Create(top), Vector512.Create(bottom), Vector512.Create(difference));

            Assert.Equal(1, found[draw % LaneMath.Count] / nats, 1e-12);
        }
    }

    [Theory]
    [InlineData(0.0, 10.0, 2.5 * Math.PI)]
    [InlineData(0.0, 7.0, 0.5 * Math.PI)]
    [InlineData(0.0, 1.0, 1.0)]
    public void The_peak_finder_takes_the_highest_of_several_peaks(double from, double to, double expected) =>
        Assert.Equal(expected, Peak.Find(default(RisingWave), from, to, samples: 48, tolerance: 1e-9), 1e-6);

    private readonly struct RisingWave : ICurve
    {
        public double At(double x) => Math.Sin(x) * (x < Math.Tau ? 1 : 1.2);
    }
}
