using BenchmarkDotNet.Attributes;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Numerics;

namespace NomaTestbed.Benchmarks;

/// <summary>Why the optimiser has its own dense factorisation: one Newton system, beside MathNet's Cholesky.</summary>
public class SolverKernelBenchmarks
{
    private readonly SymmetricSystem system = new();
    private Matrix<double> matrix = null!;
    private Vector<double> right = null!;
    private double[] scales = [];
    private double[] solution = [];

    [Params(21, 136)]
    public int Variables { get; set; }

    [GlobalSetup]
    public void Fill()
    {
        matrix = Matrix<double>.Build.RandomPositiveDefinite(Variables, seed: 1);
        right = Vector<double>.Build.Random(Variables, seed: 2);
        (scales, solution) = (new double[Variables], new double[Variables]);
        system.Reset(Variables);
        for (var row = 0; row < Variables; row++)
        {
            matrix.Row(row).Append(right[row]).ToArray().CopyTo(system[row]);
        }
    }

    [Benchmark(Baseline = true)]
    public Vector<double> MathNetCholesky() => matrix.Cholesky().Solve(right);

    [Benchmark]
    public bool Own() => system.TrySolve(0, scales, solution);
}
