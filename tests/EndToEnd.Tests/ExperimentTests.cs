using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace NomaTestbed.EndToEnd.Tests;

public sealed partial class ExperimentTests : IDisposable
{
    private readonly TempFolder folder = new();

    private string Out => folder.PathOf("out");

    private string JournalPath => Path.Combine(Out, "journal.jsonl");

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_data_sheet_is_refuted_and_its_calibration_is_confirmed()
    {
        var calibration = folder.PathOf("calibration");
        var own = folder.Write("bench.yaml", File.ReadAllText(Repository.Profile("class-b")));

        var before = (await Noma.RunAsync("green", own, "--out", Out, "--json", "--expect", "verdict=confirmed")).Expect(1);
        var fit = (await Noma.RunAsync("calibrate", "power", own, "--out", calibration, "--json")).Expect(0).JsonLines().Single();
        var after = await Noma.RunAsync(
            "green", Path.Combine(calibration, "profile.yaml"), "--out", folder.PathOf("after"), "--expect", "verdict=confirmed");

        var green = before.JsonLines().Single();
        Assert.Contains("expectation failed: verdict=confirmed, but verdict is refuted", before.Errors);
        var interval = green["interval_w"]!;
        Assert.InRange((double)green["measured_green_power_w"]!, (double)interval[0]!, (double)interval[1]!);
        Assert.True((double)green["predicted_green_power_w"]! > (double)green["interval_w"]![1]!);
        Assert.InRange((double)green["gee_lost"]!, 0.08, 0.14);
        Assert.Equal("class-b", (string?)fit["model"]);
        Assert.Equal(8, (double)fit["idle_w"]!, 0.05);
        Assert.StartsWith("CONFIRMED (simulated)", after.Expect(0).Output);
        Assert.Equal(File.ReadAllText(Repository.Profile("class-b")), File.ReadAllText(own));
    }

    [Theory]
    [InlineData("run", "--cycles", "20")]
    [InlineData("run", "--cycles", "200", "--set", "loop.pace=channel")]
    [InlineData("green", "--duration", "30")]
    [InlineData("calibrate power", "--repeats", "4")]
    [InlineData("sweep", "--vary", "meters.0.name=<i>a,b", "--cycles", "10")]
    public async Task Every_kind_of_folder_gets_a_page_that_stands_alone(string kind, params string[] options)
    {
        (await Noma.RunAsync([.. kind.Split(' '), "simulator", "--set", "name=<i>x", "--out", Out, .. options])).Expect(0);
        File.Delete(Path.Combine(Out, "report.html"));

        var page = File.ReadAllText((await Noma.RunAsync("report", Out)).Expect(0).Output.Trim());

        var plots = Plot().Matches(page);
        Assert.True(plots.Count >= 4);
        Assert.All(plots, plot => Assert.Contains("SIMULATED", plot.Value));
        Assert.InRange(page.IndexOf("<section class=\"verdict", StringComparison.Ordinal), 0, plots[0].Index);
        Assert.Contains("NomaTestbed simulated meter", page);
        Assert.Contains($"noma {kind} simulator --set", page);
        Assert.DoesNotMatch("<i>|<script|src=|href=\"http|NaN", page);
    }

    [Fact]
    public async Task A_run_on_the_measured_model_still_feeds_the_solver()
    {
        var (run, cycles) = (folder.PathOf("run"), folder.PathOf("cycles.jsonl"));
        (await Noma.RunAsync("calibrate", "power", "class-b", "--out", Out, "--repeats", "4")).Expect(0);
        (await Noma.RunAsync("run", Path.Combine(Out, "profile.yaml"), "--cycles", "5", "--out", run)).Expect(0);
        (await Noma.RunAsync("export", run, "--format", "jsonl", "--out", cycles)).Expect(0);

        var solved = (await Noma.RunAsync("solve", cycles, "--json")).Expect(0).JsonLines();

        var stored = File.ReadLines(cycles).Select(line => (double)JsonNode.Parse(line)!["gee_bit_per_joule"]!).ToList();
        Assert.Equal(5, solved.Length);
        Assert.All(solved, (result, cycle) => Assert.Equal(1, (double)result["gee_bit_per_joule"]! / stored[cycle], 0.01));
    }

    [Fact]
    public async Task Nothing_finished_and_nothing_of_the_user_s_is_overwritten()
    {
        string[] sweep = ["sweep", "simulator", "--design", "gee", "--cycles", "5", "--out", Out];
        (await Noma.RunAsync(sweep)).Expect(0);
        var page = folder.Write("out/report.html", "mine");

        Assert.Contains("finished", (await Noma.RunAsync(sweep)).Expect(2).Errors);
        Assert.Contains("is not from noma", (await Noma.RunAsync("report", Out)).Expect(2).Errors);
        Assert.Contains("nothing to report", (await Noma.RunAsync("report", folder.Root)).Expect(2).Errors);
        Assert.Equal("mine", File.ReadAllText(page));
    }

    [Fact]
    public async Task A_calibration_over_the_wire_survives_faults_a_signal_and_a_kill()
    {
        var wired = folder.PathOf("wired.yaml");
        string[] faults = ["--fault", "invalid,rate=3%", "--fault", "array:refuse,rate=1%"];
        using var bench = Noma.Start(["emulate", "class-b", "--out", wired, "--model", "keysight-n6705", "--json", .. faults]);
        await bench.WaitForTextAsync("wired.yaml");
        string[] calibrate = ["calibrate", "power", wired, "--out", Out, "--repeats", "4", "--warm-up", "0", "--json"];

        var stopped = await InterruptAsync(calibrate, Signal.Interrupt, afterPoints: 5);
        await InterruptAsync(calibrate, Signal.Kill, afterPoints: 15);
        var other = await Noma.RunAsync([.. calibrate, "--set", "link.min_sinr=0.2"]);
        var unfinished = File.ReadAllText((await Noma.RunAsync("report", Out)).Expect(0).Output.Trim());
        var fit = (await Noma.RunAsync(calibrate)).Expect(0).JsonLines().Single();

        Assert.Contains("resumes", stopped.Expect(0).Errors);
        Assert.Contains("different profile", other.Expect(2).Errors);
        Assert.Contains("no result yet", unfinished);
        Assert.Equal(8, (double)fit["idle_w"]!, 0.3);
        var points = Points().Select(line => JsonNode.Parse(line)!["observation"]!)
            .Select(seen => $"{seen["block"]} {seen["arm"]}");
        Assert.Equal((84, 84), (points.Count(), points.Distinct().Count()));
    }

    [Fact]
    public async Task Over_the_wire_designs_and_named_programs_take_turns_in_one_run()
    {
        var wired = folder.PathOf("wired.yaml");
        using var bench = Noma.Start(["emulate", "class-b", "--out", wired, "--model", "keysight-n6705", "--json"]);
        await bench.WaitForTextAsync("wired.yaml");
        var program = $"'{OutsidePrograms.RequirePython()}' '{Repository.PathOf("examples/external_design.py")}'";
        string[] designs = ["--design", "gee,one", "--program", $"one={program}", "--program", $"two={program} again"];

        var sweep = await Noma.RunAsync(["sweep", wired, .. designs, "--cycles", "5", "--out", Out, "--json"]);

        var points = sweep.Expect(0).JsonLines();
        Assert.Equal(["gee", "one", "two"], points.Select(point => (string)point["values"]!["loop.design"]!));
        Assert.All(points, point => Assert.Equal("runs/0001", (string)point["runs"]![0]!));
        Assert.All(points[1..], point => Assert.Equal(2, point["gee_ratio_interval"]!.AsArray().Count));
        var table = (await Noma.RunAsync("export", Out, "--format", "jsonl")).Expect(0).JsonLines();
        Assert.Equal(points.Select(point => (double)point["gee_ratio"]!), table.Select(row => (double)row["gee_ratio"]!));
    }

    [GeneratedRegex("<svg .*?</svg>", RegexOptions.Singleline)]
    private static partial Regex Plot();

    private IEnumerable<string> Points() =>
        File.Exists(JournalPath) ? File.ReadAllLines(JournalPath).Where(line => line.Contains("\"entry\":\"point\"")) : [];

    private async Task<ProcessResult> InterruptAsync(string[] arguments, Signal signal, int afterPoints)
    {
        using var noma = Noma.Start(arguments);
        await noma.WaitUntilAsync(() => Points().Count() >= afterPoints);
        noma.Send(signal);
        return await noma.WaitAsync();
    }
}
