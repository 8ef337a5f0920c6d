using System.Text.Json.Nodes;

namespace NomaTestbed.EndToEnd.Tests;

/// <summary>The built tool on virtual radios of a test's own, so that no two tests meet at the bench's lock.</summary>
internal sealed class VirtualSdr : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly string bench = Guid.NewGuid().ToString("N");

    public static string Profile { get; } = Repository.Profile("virtual-sdr");

    public Dictionary<string, string> Environment { get; } = [];

    public string ArrayRadio => Radio("role=array,channels=4,amplifier_db=40");

    public string UserRadio => Radio("role=users,channels=3,amplifier_db=40,ppm=0.8");

    /// <summary>Puts <see cref="Profile"/> on this test's radios.</summary>
    public string[] OwnRadios => Set($"array.device={ArrayRadio}", $"array.user_device={UserRadio}", "array.lead_s=12 ms");

    public static async Task<VirtualSdr> CreateAsync()
    {
        var plugins = await VirtualRadio.RequireAsync();
        return new VirtualSdr { Environment = { ["SOAPY_SDR_PLUGIN_PATH"] = plugins } };
    }

    public static string[] Set(params string[] assignments) => [.. assignments.SelectMany(one => new[] { "--set", one })];

    public static double[] Numbers(JsonNode? list) => [.. list!.AsArray().Select(number => (double)number!)];

    /// <summary>On a stepped clock, so that the machine's speed changes no sample.</summary>
    public string Radio(string arguments) => $"driver=noma_virtual,bench={bench},chain_seed=3,clock=stepped,{arguments}";

    public string PathOf(string name) => folder.PathOf(name);

    public ChildProcess Start(params string[] arguments) => new(Noma.Executable, arguments, Environment);

    public async Task<ProcessResult> RunAsync(params string[] arguments)
    {
        using var noma = Start(arguments);
        return await noma.WaitAsync();
    }

    public async Task<JsonNode> SummariseAsync(string profile, int cycles, params string[] options)
    {
        var run = PathOf(Guid.NewGuid().ToString("N"));
        var result = await RunAsync(["run", profile, "--cycles", $"{cycles}", "--out", run, "--json", .. options]);
        return result.Expect(0).JsonLines()[^1];
    }

    /// <returns>The run's summary, and its exported cycles.</returns>
    public async Task<(JsonNode Summary, JsonNode[] Cycles)> RunLoopAsync(string profile, int cycles, params string[] options)
    {
        var summary = await SummariseAsync(profile, cycles, options);
        return (summary, (await RunAsync("export", (string)summary["folder"]!, "--format", "jsonl")).Expect(0).JsonLines());
    }

    public void Dispose() => folder.Dispose();
}
