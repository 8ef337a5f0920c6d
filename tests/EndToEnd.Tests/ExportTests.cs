using System.Text.Json.Nodes;

namespace NomaTestbed.EndToEnd.Tests;

/// <summary>One run for all the tests. Its budget is so low that some cycles are muted, and have no weights.</summary>
public sealed class ExportedRun : IAsyncLifetime, IDisposable
{
    public const int Cycles = 300;

    private readonly TempFolder folder = new();

    public string Folder => folder.PathOf("run");

    public JsonNode[] Lines { get; private set; } = [];

    public async Task InitializeAsync()
    {
        string[] hard = ["--set", "loop.fallback=mute", "--set", "link.power_budget_w=0.005"];
        (await Noma.RunAsync(["run", "simulator", "--cycles", $"{Cycles}", "--out", Folder, .. hard])).Expect(0);
        Lines = (await Noma.RunAsync("export", Folder, "--format", "jsonl")).Expect(0).JsonLines();
    }

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => folder.Dispose();
}

public sealed class ExportTests(ExportedRun run) : IClassFixture<ExportedRun>, IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Every_line_has_every_key_and_null_for_what_did_not_happen()
    {
        Assert.Equal(ExportedRun.Cycles, run.Lines.Length);
        Assert.All(run.Lines, (line, cycle) => Assert.Equal($"{cycle}", (string?)line["id"]));
        Assert.Single(run.Lines.Select(line => string.Join(' ', line.AsObject().Select(key => key.Key))).Distinct());
        var (on, off) = (run.Lines.First(line => line["weights"] is not null), run.Lines.First(line => line["weights"] is null));
        Assert.NotNull(off["reason"]);
        Assert.All(["sinr", "measured_sinr", "total_power_w", "measured_gee_bit_per_joule"], key =>
        {
            Assert.NotNull(on[key]);
            Assert.Null(off[key]);
        });
    }

    [SkippableFact]
    public async Task Every_format_holds_what_the_JSON_lines_hold()
    {
        var python = OutsidePrograms.RequirePython("numpy", "scipy", "pyarrow");
        foreach (var format in new[] { "jsonl", "csv", "parquet", "mat", "npz" })
        {
            await ExportAsync("--out", folder.PathOf($"run.{format}"));
        }

        var script = folder.Write("compare.py", """
            import json, sys, numpy as np, pyarrow.csv, pyarrow.parquet, scipy.io
            from numpy.testing import assert_array_equal as same
            stem = sys.argv[1]
            lines = [json.loads(line) for line in open(stem + ".jsonl")]
            z, m = np.load(stem + ".npz"), scipy.io.loadmat(stem + ".mat", squeeze_me=True)
            c, p = pyarrow.csv.read_csv(stem + ".csv"), pyarrow.parquet.read_table(stem + ".parquet")
            same(z["time_utc"], np.array([line["time_utc"][:-1] for line in lines], "M8[us]"))
            for key in lines[0].keys() - {"id", "time_utc"}:
                values = [line[key] for line in lines]
                if key == "cancels":
                    values = [lists and [(users + [None] * 2)[:2] for users in lists] for lists in values]
                    same(z[key], [np.array(v, float) if v else np.full((3, 2), np.nan) for v in values])
                elif "common" in key:
                    assert np.isnan(z[key]).all() and not any(values)
                    continue
                elif z[key].dtype.kind == "U":
                    same(z[key], [value or "" for value in values])
                elif z[key].dtype.kind == "c":
                    gap = np.full((3, 4), np.nan)
                    same(z[key], [np.array(v["re"]) + 1j * np.array(v["im"]) if v else gap for v in values])
                    same(c[key + "_im_2_3"].to_numpy(), z[key][:, 2, 3].imag)
                    key, values = key + "_im", [value and value["im"] for value in values]
                else:
                    same(z[key], [np.full(z[key].shape[1:], np.nan) if value is None else value for value in values])
                    same(m[key], z[key])
                    last = key if z[key].ndim == 1 else f"{key}_{z[key].shape[1] - 1}"
                    same(c[last].to_numpy().astype(float), z[key].reshape(len(lines), -1)[:, -1])
                assert p[key].to_pylist() == values, key
            same(m["weights"], z["weights"])
            """);
        (await ChildProcess.RunAsync(python, script, folder.PathOf("run"))).Expect(0);
    }

    [Fact]
    public async Task The_readings_credited_to_a_cycle_give_its_draw()
    {
        var readings = (await ExportAsync("--readings")).JsonLines();
        var credited = readings.Where(row => row["cycle"] is not null).GroupBy(row => (int)row["cycle"]!).ToList();
        Assert.Equal(run.Lines.Count(line => line["measured_power_w"] is not null), credited.Count);
        Assert.InRange(credited.Count, 1, readings.Length - 1);
        Assert.All(credited, cycle => Assert.Equal(
            (double)run.Lines[cycle.Key]["measured_power_w"]!, cycle.Average(reading => (double)reading["power_w"]!), 1e-9));
    }

    [Theory]
    [InlineData(null)]
    [InlineData("npz")]
    [InlineData("mat")]
    [InlineData("csv")]
    public async Task A_run_and_its_exports_are_replayed_as_traces(string? format)
    {
        var trace = format is null ? run.Folder : folder.PathOf($"trace.{format}");
        if (format is not null)
        {
            await ExportAsync("--out", trace);
        }

        var replay = folder.PathOf("replay");
        string[] sets = ["--set", $"simulator.trace={trace}", "--set", "simulator.trace_rescale=false"];
        (await Noma.RunAsync(["run", "simulator", "--out", replay, "--set", "simulator.noise_w=1e-24", .. sets])).Expect(0);
        var lines = (await Noma.RunAsync("export", replay)).JsonLines();
        Assert.InRange(lines.Length, ExportedRun.Cycles - 1, ExportedRun.Cycles);
        Assert.All(lines.Zip(run.Lines), pair => Assert.Equal(Entry(pair.Second), Entry(pair.First), 1e-10));

        static double Entry(JsonNode line) => (double)line["channel"]!["im"]![2]![1]!;
    }

    [Fact]
    public async Task A_part_of_the_run_can_be_chosen()
    {
        var lines = (await ExportAsync("--skip", "298", "--count", "5")).JsonLines();
        Assert.Equal([298, 299], lines.Select(line => (int)line["cycle"]!));
    }

    [Fact]
    public async Task An_earlier_export_is_replaced_when_that_is_asked_for()
    {
        var path = folder.Write("cycles.csv", "old");

        await ExportAsync("--out", path, "--force", "--count", "1");

        Assert.StartsWith("cycle,", File.ReadAllText(path));
    }

    [Fact]
    public async Task An_experiments_journal_is_never_replaced()
    {
        var path = folder.Write("journal.jsonl", "mine");

        (await Noma.RunAsync("export", run.Folder, "--out", path, "--force")).Expect(2);

        Assert.Equal("mine", File.ReadAllText(path));
    }

    [Theory]
    [InlineData("never overwrites", "--format", "csv")]
    [InlineData("own extension", "--format", "csv", "--force")]
    [InlineData("does not tell the format")]
    [InlineData("jsonl|csv|parquet|mat|npz", "--format", "xlsx")]
    [InlineData("one at a time", "--format", "csv", "--readings", "--events")]
    public async Task A_refused_export_leaves_the_folder_as_it_was(string phrase, params string[] options)
    {
        var path = folder.Write("notes.txt", "mine");
        Assert.Contains(phrase, (await Noma.RunAsync(["export", run.Folder, "--out", path, .. options])).Expect(2).Errors);
        Assert.Equal(["mine"], Directory.GetFiles(folder.Root).Select(File.ReadAllText));
    }

    [SkippableTheory]
    [InlineData("jsonl")]
    [InlineData("csv")]
    public async Task A_closed_pipe_ends_the_export_quietly(string format)
    {
        const string Pipeline = """set -o pipefail; "$0" export "$1" --format "$2" | head -1""";
        var bash = OutsidePrograms.Require("bash");
        var result = await ChildProcess.RunAsync(bash, "-c", Pipeline, Noma.Executable, run.Folder, format);
        Assert.Equal((0, ""), (result.ExitCode, result.Errors));
        Assert.Contains("measured_power_w", result.Output);
    }

    private async Task<ProcessResult> ExportAsync(params string[] options) =>
        (await Noma.RunAsync(["export", run.Folder, .. options])).Expect(0);
}
