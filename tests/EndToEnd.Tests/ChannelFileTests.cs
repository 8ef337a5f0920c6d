namespace NomaTestbed.EndToEnd.Tests;

public sealed class ChannelFileTests : IDisposable
{
    private static readonly string[] Bench = ["--set", "link.noise_w=1", "--set", "link.power_budget_w=1"];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("solve")]
    [InlineData("run")]
    [InlineData("sweep", "--design", "gee")]
    public async Task What_was_read_is_said_on_standard_error_with_any_doubt(string command, params string[] options)
    {
        var path = folder.Write("h.txt", string.Concat(Enumerable.Range(1, 3).Select(user => $"({user}+1j) (1-{user}j)\n")));
        string[] replay = ["simulator", "--set", $"simulator.trace={path}", "--out", folder.PathOf("out"), .. options];

        var result = await Noma.RunAsync([command, .. command == "solve" ? [path, .. Bench] : replay]);

        Assert.Contains("1 frame, 1 subband, 3 users, 2 antennas.", result.Errors);
        Assert.Contains("--axes", result.Errors);
    }

    [SkippableFact]
    public async Task An_HDF5_file_that_claims_a_heap_of_two_gigabytes_is_refused_before_that_is_reserved()
    {
        const string Damage = """
            import h5py, sys
            with h5py.File(sys.argv[1], "w") as file:
                file["H"] = [[1j, 2]]
            with open(sys.argv[1], "r+b") as file:
                file.seek(file.read().index(b"HEAP") + 11)
                file.write(bytes([0x70]))
            """;
        var path = folder.PathOf("damaged.h5");
        (await ChildProcess.RunAsync(OutsidePrograms.RequirePython("h5py"), "-c", Damage, path)).Expect(0);

        var result = await Noma.RunAsync(["solve", path, .. Bench]);

        Assert.Contains("claims to be far larger than it can be", result.Expect(2).Errors);
    }
}
