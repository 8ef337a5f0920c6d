using System.Numerics;
using BenchmarkDotNet.Attributes;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Benchmarks;

/// <summary>The fast solver: the mean time a problem, along a slowly moving channel in the paper's setting at 20 dB.</summary>
public class SolverBenchmarks
{
    private const int Cycles = 64;
    private const double Correlation = 0.999;

    private readonly Beamformer beamformer = new();
    private readonly Solution solution = new();
    private Problem[] problems = [];

    /// <summary>Users × antennas.</summary>
    [Params("3x3", "3x4", "3x64", "3x256", "4x4", "4x64", "8x16")]
    public string Size { get; set; } = "";

    [GlobalSetup]
    public void Draw()
    {
        var sizes = Array.ConvertAll(Size.Split('x'), int.Parse);
        var (users, antennas) = (sizes[0], sizes[1]);
        var fading = Matrix<Complex>.Build.Random(users, antennas, seed: 0);
        problems = new Problem[Cycles];
        for (var cycle = 0; cycle < Cycles; cycle++)
        {
            var news = Matrix<Complex>.Build.Random(users, antennas, seed: 1 + cycle);
            fading = (Correlation * fading) + (Math.Sqrt(1 - (Correlation * Correlation)) * news);
            problems[cycle] = new Problem
            {
                Channel = fading.MapIndexed((user, _, gain) => gain / Math.Sqrt(2 * (1 + (4.5 * user)))),
                NoiseWatts = 2,
                MinSinr = 0.01,
                PowerBudgetWatts = 200,
                PowerModel = new PowerModel(PaEfficiency: 0.65, StaticWatts: 10),
            };
        }

        // There and back, so that the first problem follows the last as smoothly as the others follow each other.
        problems = [.. problems, .. Enumerable.Reverse(problems)];
    }

    [Benchmark(OperationsPerInvoke = 2 * Cycles)]
    public double Cold() => SolveAll(Design.Gee, isWarm: false);

    [Benchmark(OperationsPerInvoke = 2 * Cycles)]
    public double Warm() => SolveAll(Design.Gee, isWarm: true);

    [Benchmark(OperationsPerInvoke = 2 * Cycles)]
    public double ZeroForcing() => SolveAll(Design.ZfGee, isWarm: false);

    private double SolveAll(Design design, bool isWarm)
    {
        var sum = 0.0;
        foreach (var problem in problems)
        {
            var options = new SolveOptions { Design = design, WarmStart = isWarm ? solution.Weights : null };
            beamformer.SolveInto(problem, options, solution);
            sum += solution.GeeBitsPerJoule;
        }

        return sum;
    }
}
