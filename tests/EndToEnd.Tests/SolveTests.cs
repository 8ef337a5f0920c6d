using System.Text;
using System.Text.Json.Nodes;

namespace NomaTestbed.EndToEnd.Tests;

public sealed class SolveTests : IDisposable
{
    private static readonly string Examples = Repository.PathOf("examples/problems.jsonl");
    private static readonly string[] Lines = File.ReadAllLines(Examples);

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Results_keep_the_files_order_whatever_the_number_of_threads()
    {
        var lines = Enumerable.Range(0, 600).Select(number => Lines[number % 3].Replace("\"id\": \"", $"\"id\": \"{number} "));
        var path = folder.Write("many.jsonl", string.Join('\n', lines));

        var (alone, together) = (await SolveAsync(path, "--threads", "1"), await SolveAsync(path, "--threads", "5"));

        Assert.Equal(lines.Select(line => (string)JsonNode.Parse(line)!["id"]!), Texts(together, "id"));
        Assert.Equal(Texts(alone, "weights"), Texts(together, "weights"));
        Assert.Equal(["solved", "solved", "fallback"], Texts(together, "status").Take(3));
    }

    [Fact]
    public async Task Bad_lines_are_reported_by_number_and_the_others_are_solved()
    {
        var path = folder.PathOf("windows.jsonl");
        string[] lines = [Lines[0], "", Lines[0][..100], Lines[0].Replace("200", "-1"), Lines[1]];
        await File.WriteAllTextAsync(path, string.Join("\r\n", lines), Encoding.Unicode);

        var result = (await Noma.RunAsync("solve", path, "--json")).Expect(2);

        Assert.Equal(["near-far", "lab-class-b"], Texts(result.JsonLines(), "id"));
        Assert.Matches("line 3: it is not valid JSON.*\n.*line 4: power_budget_w", result.Errors);
    }

    [Fact]
    public async Task Standard_input_is_answered_a_line_at_a_time_until_a_signal()
    {
        using var noma = Noma.Start("solve", "-");

        await noma.Input.WriteLineAsync(Lines[0]);
        await noma.WaitForTextAsync("near-far");
        await noma.Input.WriteLineAsync(Lines[2]);
        await noma.WaitForTextAsync("fallback");
        noma.Send(Signal.Terminate);

        Assert.StartsWith("id ", (await noma.WaitAsync()).Expect(0).Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_exported_run_gives_the_loops_own_answers_again()
    {
        (await Noma.RunAsync("run", "simulator", "--cycles", "20", "--out", folder.PathOf("run"))).Expect(0);
        var exported = (await Noma.RunAsync("export", folder.PathOf("run"), "--format", "jsonl")).Expect(0);
        var path = folder.Write("cycles.jsonl", exported.Output + """{"cycle": 20, "status": "failed", "channel": null}""");

        var results = await SolveAsync(path);

        Assert.Equal(Texts(exported.JsonLines(), "id"), Texts(results, "id"));
        Assert.All(exported.JsonLines().Zip(results), pair => Assert.Equal(1, Gee(pair.First) / Gee(pair.Second), 0.01));
    }

    [Fact]
    public async Task A_file_of_channels_takes_the_rest_from_set_or_a_profile()
    {
        var path = folder.Write("channel.csv", "1+0i,0+1i\n");

        var bySet = await SolveAsync(
            path, "--set", "link.noise_w=2", "--set", "link.power_budget_w=30 dBm", "--design", "srm");
        var byProfile = await SolveAsync(path, "--profile", "paper", "--design", "srm");

        Assert.Equal(1, (double)bySet.Single()["sinr"]![0]!, 1e-5);
        Assert.Equal(20, (double)byProfile.Single()["sinr"]![0]!, 1e-4);
        Assert.Contains("link.noise_w", (await Noma.RunAsync("solve", path)).Expect(2).Errors, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_trace_is_rescaled_by_one_factor_and_several_designs_end_with_their_means()
    {
        var path = folder.Write("channel.csv", "3e-6+0i,0+4e-6i\n");

        var result = await Noma.RunAsync("solve", path, "--snr", "15", "--set", "link.power_budget_w=7", "--design", "srm,zf");

        // Two antennas add 3 dB to one's mean.
        Assert.Matches(@"0 +srm +solved .* 18\.0 +linear\n0 +zf +solved .* 18\.0 +linear\n", result.Expect(0).Output);
        Assert.Matches(@"\nsrm .* 6\.0055 .* 1 solved\nzf .* 6\.0055 .* 1 solved\n$", result.Output);
    }

    [Fact]
    public async Task The_papers_method_a_certificate_and_the_relaxation_go_together()
    {
        var path = folder.Write("one.jsonl", Lines[0]);

        var result = (await SolveAsync(path, "--method", "sca", "--certify", "5%", "--sdp-check")).Single();

        Assert.True(result["iterations"]!.AsArray().Count > 1);
        Assert.InRange((double)result["upper_bound_bit_per_joule"]! / Gee(result), 1, 1.05);
        Assert.Equal(1, (double)result["sdp"]!["least_power_w"]! / (double)result["transmit_power_w"]!, 1e-3);
    }

    [SkippableFact]
    public async Task The_example_program_keeps_every_constraint_and_does_not_beat_gee_max()
    {
        var program = $"'{OutsidePrograms.RequirePython()}' '{Repository.PathOf("examples/external_design.py")}'";

        var results = await SolveAsync(Examples, "--program", program, "--program-timeout", "1 min");

        Assert.Equal(["solved", "solved", "infeasible"], Texts(results, "status"));
        Assert.All(results, result => Assert.Null(result["broken"]));
        Assert.All(results[..2].Zip(await SolveAsync(Examples)), pair => Assert.InRange(Gee(pair.First), 1, Gee(pair.Second)));
    }

    [SkippableFact]
    public async Task A_program_that_overspends_is_not_called_solved_and_one_that_fails_gives_status_1()
    {
        const string Reply = """{"weights": {"re": [[9, 0], [9, 0]], "im": [[0, 0], [0, 0]]}}""";
        var script = folder.Write("greedy.sh", $"while read -r line; do echo '{Reply}'; done");

        var result = await Noma.RunAsync(
            "solve", Examples, "--json", "--program", $"{OutsidePrograms.Require("sh")} {script}", "--program-timeout", "60");

        Assert.Equal(["failed", "failed", "infeasible"], Texts(result.Expect(1).JsonLines(), "status"));
        Assert.Equal("budget", (string?)result.JsonLines()[2]["broken"]![0]);
    }

    [Theory]
    [InlineData("--design gee,fastest", "Use gee, srm")]
    [InlineData("--design external", "needs --program")]
    [InlineData("--design zf --certify 0.01", "bounds GEE-Max only")]
    [InlineData("--design srm --method sca", "GEE-Max's algorithms")]
    [InlineData("--certify 0", "--certify must be from")]
    [InlineData("--deadline 5W", "--deadline")]
    [InlineData("--set link.noise_w=1", "carry their own parameters")]
    public async Task Options_that_make_no_sense_are_refused_before_any_work(string options, string expected)
    {
        var result = (await Noma.RunAsync(["solve", Examples, .. options.Split(' ')])).Expect(2);

        Assert.Contains(expected, result.Errors, StringComparison.Ordinal);
        Assert.Empty(result.Output);
    }

    private static async Task<JsonNode[]> SolveAsync(params string[] arguments) =>
        (await Noma.RunAsync(["solve", .. arguments, "--json"])).Expect(0).JsonLines();

    private static IEnumerable<string> Texts(JsonNode[] results, string key) => results.Select(result => $"{result[key]}");

    private static double Gee(JsonNode result) => (double)result["gee_bit_per_joule"]!;
}
