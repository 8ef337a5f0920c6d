using System.Text.Json.Nodes;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Formats.Exports;
using NomaTestbed.Controller.Formats.Imports;
using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Formats.Text;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Tests.Formats.Channels;
using NomaTestbed.Controller.Tests.Loop;
using NomaTestbed.Controller.Tests.Planning;

namespace NomaTestbed.Controller.Tests.Formats.Exports;

public sealed class WholePlanExportTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public async Task Every_format_holds_the_same_plan_with_its_subband_axis()
    {
        await ExportAsync(new Rig(FixedDesign.WholePlanBench(folder)) { Folder = folder.PathOf("run") }, cycles: 3);

        await Scripts.PythonAsync(folder, """
            import csv, json, numpy as np, pyarrow.parquet, scipy.io
            from numpy.testing import assert_allclose, assert_array_equal as same
            lines = [json.loads(line) for line in open("run.jsonl")]
            z, m, p = np.load("run.npz"), scipy.io.loadmat("run.mat"), pyarrow.parquet.read_table("run.parquet").to_pydict()
            rows = list(csv.DictReader(open("run.csv")))
            for name in ("channel", "weights", "sent_weights", "common_weights", "sent_common_weights"):
                value = np.array([np.array(line[name]["re"]) + 1j * np.array(line[name]["im"]) for line in lines])
                assert value.shape == ((3, 2, 2) if "common" in name else (3, 2, 3, 2))
                same(z[name], value), same(m[name], value)
                same(np.array(p[name + "_re"]) + 1j * np.array(p[name + "_im"]), value)
            assert_allclose(z["sent_weights"], z["weights"], atol=1e-3)
            assert_allclose(z["sent_common_weights"][0], [[0, 0.5], [0, 0.6 + 0.2j]], atol=1e-3)
            assert float(rows[2]["weights_re_1_2_1"]) == z["weights"][2, 1, 2, 1].real == 0.35
            assert lines[0]["cancels"] == [[1], [], []] and p["cancels"][0] == [[1, None], [None, None], [None, None]]
            assert lines[0]["antennas_on"] == [False, True] and p["antennas_on"][0] == [0, 1]
            assert lines[0]["plan"] == rows[0]["plan"] == "hybrid-rsma" and lines[0]["decoding_order"] is None
            """);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task An_exported_line_is_a_problem_on_which_its_plan_gives_its_figures(int subbands)
    {
        string[] bench = ["loop.design=best", "simulator.doppler_hz=1", "simulator.distortion=0.01", $"link.subbands={subbands}"];
        var rig = new Rig(bench) { Folder = folder.PathOf("run") };
        await ExportAsync(rig, cycles: 20);

        var line = File.ReadLines(folder.PathOf("run.jsonl")).Last();
        var answer = ReplyReader.Read(line, ProblemReader.Read(new TextLine(1, line, IsTooLong: false))!)!;

        Assert.Equal(1, answer.GeeBitsPerJoule / (double)JsonNode.Parse(line)!["gee_bit_per_joule"]!, 1e-9);
        Assert.Equal(rig.Cycles[^1].Csi!.Channel, ChannelFile.Read(rig.Folder, new() { Subbands = subbands })[^1]);
    }

    private async Task ExportAsync(Rig rig, int cycles)
    {
        await rig.RunAsync(cycles);
        using var run = RunReader.Open(rig.Folder!);
        foreach (var format in Enum.GetValues<ExportFormat>())
        {
            await using var file = File.Create(folder.PathOf($"run.{format.ToString().ToLowerInvariant()}"));
            await new RunExport(run, RunTable.Cycles, format).WriteAsync(file, CancellationToken.None);
        }
    }
}
