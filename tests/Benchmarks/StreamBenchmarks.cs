using System.Numerics;
using BenchmarkDotNet.Attributes;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Benchmarks;

/// <summary>The designs beyond the paper's: the mean time a problem, along a moving channel at a lab's SNR.</summary>
public class StreamBenchmarks
{
    private const int Cycles = 8;
    private const double Correlation = 0.99;

    private readonly Beamformer beamformer = new();
    private readonly Solution solution = new();
    private Problem[] problems = [];

    /// <summary>Users × antennas × subbands, and what else the problem asks for.</summary>
    [Params("3x4x1", "3x4x8", "3x4x16", "3x4x64", "3x8x1 choice", "16x64x1", "16x64x1 limit", "16x64x1 choice")]
    public string Case { get; set; } = "";

    [GlobalSetup]
    public void Draw()
    {
        var words = Case.Split(' ');
        var sizes = Array.ConvertAll(words[0].Split('x'), int.Parse);
        var (users, antennas, subbands) = (sizes[0], sizes[1], sizes[2]);
        var fading = Matrix<Complex>.Build.Random(subbands * users, antennas, seed: 0);
        problems = new Problem[Cycles];
        for (var cycle = 0; cycle < Cycles; cycle++)
        {
            var news = Matrix<Complex>.Build.Random(subbands * users, antennas, seed: 1 + cycle);
            fading = (Correlation * fading) + (Math.Sqrt(1 - (Correlation * Correlation)) * news);
            problems[cycle] = new Problem
            {
                // The users spread over 15 dB.
                Channel = fading.MapIndexed((row, _, gain) => gain * Math.Pow(10, -0.75 * (row % users) / users) / Math.Sqrt(2)),
                Subbands = subbands,
                NoiseWatts = 1e-3,
                MinSinr = 0.5,
                PowerBudgetWatts = 2,
                AntennaLimitWatts = words.Contains("limit") ? 0.02 : null,
                ChooseAntennas = words.Contains("choice"),
                PowerModel = new PowerModel(PaEfficiency: 0.3, StaticWatts: 4, PerAntennaWatts: 0.5),
            };
        }

        // There and back, so that the first problem follows the last as smoothly as the others follow each other.
        problems = [.. problems, .. Enumerable.Reverse(problems)];
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = 2 * Cycles)]
    public double ZeroForcing() => SolveAll(Design.ZfGee, isWarm: false);

    [Benchmark(OperationsPerInvoke = 2 * Cycles)]
    public double ColdSdma() => SolveAll(Design.Sdma, isWarm: false);

    [Benchmark(OperationsPerInvoke = 2 * Cycles)]
    public double ColdRsma() => SolveAll(Design.Rsma, isWarm: false);

    [Benchmark(OperationsPerInvoke = 2 * Cycles)]
    public double ColdBest() => SolveAll(Design.Best, isWarm: false);

    [Benchmark(OperationsPerInvoke = 2 * Cycles)]
    public double WarmBest() => SolveAll(Design.Best, isWarm: true);

    private double SolveAll(Design design, bool isWarm)
    {
        var sum = 0.0;
        foreach (var problem in problems)
        {
            beamformer.SolveInto(problem, new SolveOptions { Design = design, Previous = isWarm ? solution : null }, solution);
            sum += solution.GeeBitsPerJoule;
        }

        return sum;
    }
}
