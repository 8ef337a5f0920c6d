using BenchmarkDotNet.Attributes;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;

namespace NomaTestbed.Benchmarks;

/// <summary>The time of one whole cycle on the simulated bench of 4 antennas and 3 users.</summary>
public class LoopBenchmarks
{
    private const int Cycles = 4000;

    private readonly Profile profile = ProfileFile.Read("simulator");

    [Benchmark(OperationsPerInvoke = Cycles)]
    public Task<long> WithoutStore() => RunAsync(folder: null);

    [Benchmark(OperationsPerInvoke = Cycles)]
    public async Task<long> WithStore()
    {
        var folder = Directory.CreateTempSubdirectory("noma-benchmark-");
        try
        {
            return await RunAsync(folder.FullName);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private async Task<long> RunAsync(string? folder)
    {
        var loop = new LoopRun(new BenchRunner(profile) { Folder = folder }, Cycles);
        return await loop.RunAsync(CancellationToken.None);
    }
}
