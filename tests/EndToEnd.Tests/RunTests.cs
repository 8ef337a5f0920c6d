using System.Text.Json.Nodes;

namespace NomaTestbed.EndToEnd.Tests;

public sealed class RunTests : IDisposable
{
    private const string Endless = "2000000000";

    private readonly TempFolder folder = new();

    private string Run => folder.PathOf("run");

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("simulator")]
    [InlineData("paper")]
    public async Task A_first_run_ends_by_itself_with_a_plain_summary(string profile)
    {
        var result = (await Noma.RunAsync("run", Repository.Profile(profile), "--out", Run)).Expect(0);

        string[] parts = ["SIMULATED", "1000 cycles", "predicted", "GEE", "draw", "energy", "floors met", "p99"];
        Assert.All(parts, part => Assert.Contains(part, result.Output));
        Assert.DoesNotContain(result.Output + result.Errors, letter => letter is '\e' or '\r');
        Assert.DoesNotContain("warning", result.Output + result.Errors, StringComparison.OrdinalIgnoreCase);
    }

    [Fact]
    public async Task A_seed_repeats_exactly_and_so_does_the_stored_profile()
    {
        var first = await CyclesOfAsync("first", "simulator", "--set", "simulator.seed=5");
        var again = await CyclesOfAsync("again", folder.PathOf("first/resolved-profile.yaml"));
        var other = await CyclesOfAsync("other", "simulator");

        Assert.Equal(first, again);
        Assert.Empty(first.Intersect(other));
    }

    [Fact]
    public async Task Exported_cycles_are_problems_with_the_same_answers()
    {
        (await Noma.RunAsync("run", "simulator", "--cycles", "100", "--out", Run)).Expect(0);
        var export = (await Noma.RunAsync("export", Run, "--format", "jsonl")).Expect(0);

        var results = (await Noma.RunAsync("solve", folder.Write("cycles.jsonl", export.Output), "--json")).Expect(0).JsonLines();

        Assert.Equal(100, results.Length);
        Assert.Equal(1, export.JsonLines().Average(Gee) / results.Average(Gee), 0.005);

        static double Gee(JsonNode line) => (double)line["gee_bit_per_joule"]!;
    }

    [Theory]
    [InlineData(nameof(Signal.Interrupt))]
    [InlineData(nameof(Signal.Terminate))]
    [InlineData(nameof(Signal.Hangup))]
    [InlineData(nameof(Signal.Quit))]
    public async Task A_signal_stops_the_run_cleanly_with_every_cycle_stored(string signal)
    {
        using var noma = Noma.Start("run", "simulator", "--cycles", Endless, "--out", Run, "--json", "--set", "loop.period_s=60");
        await noma.WaitForTextAsync("solved");

        noma.Send(Enum.Parse<Signal>(signal));

        var summary = Assert.Single((await noma.WaitAsync()).Expect(0).JsonLines());
        Assert.Equal("stopped", (string?)summary["outcome"]);
        Assert.Equal((int)summary["cycles"]!, (await ExportAsync(Run)).Length);
    }

    [Fact]
    public async Task A_run_can_be_read_while_it_is_written_and_after_it_is_killed()
    {
        using var noma = Noma.Start("run", "simulator", "--cycles", Endless, "--out", Run, "--set", "loop.period_s=60");
        await noma.WaitForTextAsync("solved");
        JsonNode[] whileRunning;
        do
        {
            whileRunning = await ExportAsync(Run);
        }
        while (whileRunning.Length == 0);

        noma.Send(Signal.Kill);
        await noma.WaitAsync();

        var afterwards = await ExportAsync(Run);
        Assert.InRange(afterwards.Length, whileRunning.Length, int.MaxValue);
        Assert.Equal(Enumerable.Range(0, afterwards.Length), afterwards.Select(cycle => (int)cycle["cycle"]!));
    }

    [SkippableFact]
    public async Task A_disk_that_takes_no_more_ends_the_run_with_a_message_and_a_whole_store()
    {
        // A limit on file size fails writes as a full disk does, and needs no root. The runtime's code map is a file too.
        const string Limited = "ulimit -f 6000; DOTNET_EnableWriteXorExecute=0 exec \"$@\"";
        var bash = OutsidePrograms.Require("bash");

        var result = await ChildProcess.RunAsync(
            bash, "-c", Limited, "bash", Noma.Executable, "run", "simulator", "--cycles", Endless, "--out", Run);

        Assert.Contains("disk", result.Expect(1).Errors);
        Assert.DoesNotContain("   at ", result.Errors);
        Assert.NotEmpty(await ExportAsync(Run));
    }

    [SkippableFact]
    public async Task A_terminal_gets_one_live_line()
    {
        const string InTerminal = "import os, pty, sys; os.environ['TERM'] = 'xterm'; pty.spawn(sys.argv[1:])";
        string[] run = [Noma.Executable, "run", "simulator", "--cycles", "5000", "--out", Run];

        var result = await ChildProcess.RunAsync(OutsidePrograms.RequirePython(), ["-c", InTerminal, .. run]);

        Assert.Matches(@"\r\e\[K\[[#.]+\] +\d+ % \(\d+/5000", result.Output);
        Assert.Contains("floors met", result.Output);
    }

    [Theory]
    [InlineData(0, "Information", "The run has ended: Done. RF is Off.", "name=a \"bench\"")]
    [InlineData(1, "Critical", "safety.trip_w", "safety.trip_w=1")]
    [InlineData(2, "Critical", "Did you mean 'settle_s'", "loop.setle_s=1")]
    public async Task A_JSON_log_holds_nothing_else_however_the_run_ends(int status, string level, string message, string setting)
    {
        var result = await Noma.RunAsync("run", "simulator", "--cycles", "5", "--out", Run, "--log", "json", "--set", setting);

        var last = (result.Expect(status) with { Output = result.Errors }).JsonLines()[^1];
        Assert.Equal(level, (string?)last["LogLevel"]);
        Assert.Contains(message, (string?)last["Message"]);
    }

    [Fact]
    public async Task A_failed_expectation_is_named_and_exits_1()
    {
        string[] expectations = ["--expect", "floors_met>=95%", "--expect", "cycles>=1000"];

        var result = await Noma.RunAsync(["run", "simulator", "--out", Run, "--set", "loop.margin=off", .. expectations]);

        Assert.Contains("floors_met>=95%", result.Expect(1).Errors);
        Assert.DoesNotContain("cycles>=1000", result.Errors);
    }

    [Theory]
    [InlineData("no such file", "missing.yaml")]
    [InlineData("at least 1", "simulator", "--cycles", "-3")]
    [InlineData("--cycles", "simulator", "--cycles", "many")]
    [InlineData("Did you mean 'settle_s'", "simulator", "--set", "loop.setle_s=1")]
    [InlineData("`noma solve`", "simulator", "--set", "loop.design=oma")]
    [InlineData("2 values for 3 users", "simulator", "--set", "link.min_sinr=[1, 2]")]
    [InlineData("simulator.trace", "simulator", "--set", "simulator.trace=missing.npy")]
    [InlineData("simulator.pilot_w", "simulator", "--set", "simulator.pilot_w=3")]
    [InlineData("loop.program", "simulator", "--set", "loop.design=external", "--set", "loop.program=./missing")]
    public async Task Bad_input_exits_2_and_stores_nothing(string message, params string[] arguments)
    {
        var result = (await Noma.RunAsync(["run", .. arguments, "--out", Run])).Expect(2);

        Assert.Contains(message, Assert.Single(result.Errors.Trim().Split('\n')));
        Assert.False(Path.Exists(Run));
    }

    private static async Task<JsonNode[]> ExportAsync(string run) =>
        (await Noma.RunAsync("export", run, "--format", "jsonl")).Expect(0).JsonLines();

    private async Task<string[]> CyclesOfAsync(string name, params string[] arguments)
    {
        (await Noma.RunAsync(["run", .. arguments, "--cycles", "300", "--out", folder.PathOf(name)])).Expect(0);
        var cycles = await ExportAsync(folder.PathOf(name));
        foreach (var cycle in cycles)
        {
            Assert.All(["time_utc", "solve_us", "cycle_us"], wallClockKey => Assert.True(cycle.AsObject().Remove(wallClockKey)));
        }

        return [.. cycles.Select(cycle => cycle.ToJsonString())];
    }
}
