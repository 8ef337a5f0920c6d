using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using NomaTestbed.Controller.Experiments.Solving;
using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Formats.Text;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Tests.Experiments.Solving;

public class SolveBatchTests
{
    // One user with a gain of 3 at 1 W: every design that uses the whole budget carries two bits.
    private const string Keys = """ "channel": {"re": [[1, 1]], "im": [[0, 1]]}, "noise_w": 1, "power_budget_w": 1, """
        + """ "pa_efficiency": 1, "static_w": 99, "bandwidth_hz": 1""";

    private static readonly SolveSettings Gee = new() { Designs = ["gee"] };
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    private readonly List<string> complaints = [];
    private SolveBatch? batch;

    [Theory]
    [InlineData("PRETTY", "1")]
    [InlineData("[LINE, LINE,LINE]", "1 2 3")]
    [InlineData("\n[\nPRETTY,\n\nPRETTY\n]\n", "1 2")]
    [InlineData("[]\n[LINE]", "1")]
    [InlineData("""{"id": "}\"{", KEYS}""" + "\nLINE", "}\"{ 2")]
    public async Task Objects_may_spread_over_lines_and_stand_in_a_list(string layout, string ids)
    {
        Assert.Equal(ids, Texts(await SolveAsync(layout, Gee), "id"));
        Assert.Empty(complaints);
    }

    [Theory]
    [InlineData("{\"noise_w\": [1,\nLINE", "line 1: it is not valid JSON")]
    [InlineData("My problems\nLINE", "line 1: it is not a JSON object")]
    [InlineData("LINE\n{\"noise_w\":", "line 2: it is not valid JSON")]
    [InlineData("[\nLINE,\n{\n\n\"noise_w\": NaN\n}]", "problem 2 on line 3: it is not valid JSON at line 5")]
    [InlineData("[\nLINE,\n", "line 1: the list that starts here is never closed")]
    public async Task A_damaged_object_is_reported_once_and_spoils_no_other(string layout, string expected)
    {
        Assert.Equal("solved", Texts(await SolveAsync(layout, Gee), "status"));
        Assert.Contains(expected, Assert.Single(complaints), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_file_of_another_kind_is_refused_once()
    {
        var table = string.Concat(Enumerable.Repeat("1e9 0.5 0.1\n", 1000));

        var error = await Assert.ThrowsAsync<InputException>(() => SolveAsync(table, Gee));

        Assert.Contains("starts with '1e9 0.5 0.1'", error.Message, StringComparison.Ordinal);
        Assert.Empty(complaints);
    }

    [Fact]
    public void An_object_past_the_limit_is_not_kept()
    {
        string[] lines = ["{", .. Enumerable.Repeat("\"key\": 1,", 100), "}", "{}"];

        var found = new JsonObjects(maxCharacters: 50).Cut(lines.Select((text, index) => new TextLine(index + 1, text, false)));

        Assert.Equal([new(1, "", IsTooLong: true), new(103, "{}", IsTooLong: false)], found.Select(each => each.Line));
    }

    [Fact]
    public async Task Each_design_answers_each_problem_and_its_mean_counts_a_missing_answer_as_nothing()
    {
        var settings = new SolveSettings { Designs = ["srm", "zf"], AddsBound = true, Options = new() { NoFallback = true } };

        var results = await SolveAsync("LINE\n{\"min_sinr\": 4, KEYS}", settings);

        Assert.Equal("srm zf srm zf", Texts(results, "design"));
        Assert.Equal("solved solved solved infeasible", Texts(results, "status"));
        Assert.All(results, result => Assert.Equal(0.02, (double)result["dpc_bound_bit_per_joule"]!, 1e-6));
        Assert.Equal([0.02, 0.01], batch!.Tallies.Select(tally => Math.Round(tally.MeanBitsPerJoule, 6)));
    }

    [Fact]
    public async Task When_serving_every_line_gets_one_answer_and_may_name_its_design()
    {
        const string Lines = """
            {"id": "a", "design": "ZF_GEE", "bound": true, KEYS}
            {"id": "b", "design": "gees", KEYS}
            {"id": "c",
            [LINE]
            {"id": "d", "design": "zf", "method": "sca", KEYS}
            {"id": "e", "cycle": 0}
            {"id": "f", "min_sinr": 4, "no_fallback": true, KEYS}
            LINE
            """;

        var results = await SolveAsync(Lines, Gee with { IsServing = true, Threads = 2 });

        Assert.Equal("a b 3 4 d e f 8", Texts(results, "id"));
        Assert.Equal("solved refused refused refused refused refused infeasible solved", Texts(results, "status"));
        Assert.Equal("zf-gee gee", Texts([results[0], results[^1]], "design"));
        Assert.Equal("a", Texts(results.Where(result => result["dpc_bound_bit_per_joule"] is not null), "id"));
        Assert.StartsWith("design cannot be 'gees'. Use gee,", (string?)results[1]["reason"], StringComparison.Ordinal);
        Assert.Empty(complaints);
    }

    [Fact]
    public async Task Outside_serving_an_exported_cycles_own_design_is_only_a_record() =>
        Assert.Equal("gee", Texts(await SolveAsync("""{"design": "pmin", KEYS}""", Gee), "design"));

    [Fact]
    public async Task Weights_come_in_the_channels_shape_even_for_one_subband()
    {
        var wide = Keys.Replace("[[", "[[[", StringComparison.Ordinal).Replace("]]", "]]]", StringComparison.Ordinal);

        var results = await SolveAsync($"LINE\n{{{wide}}}", Gee);

        Assert.Equal($"[{results[0]["weights"]!["re"]!.ToJsonString()}]", results[1]["weights"]!["re"]!.ToJsonString());
    }

    private static string Texts(IEnumerable<JsonNode> results, string key) =>
        string.Join(' ', results.Select(result => result[key]));

    private async Task<JsonNode[]> SolveAsync(string layout, SolveSettings settings)
    {
        var text = new StringBuilder(layout).Replace("PRETTY", JsonNode.Parse($"{{{Keys}}}")!.ToJsonString(Indented))
            .Replace("LINE", "{KEYS}").Replace("KEYS", Keys);
        using MemoryStream input = new(Encoding.UTF8.GetBytes(text.ToString())), output = new();
        batch = new SolveBatch(settings, outcome => outcome.ToJsonLine(), output, complaints.Add);
        await batch.RunAsync(ProblemSources.FromJson(input, "file", settings), CancellationToken.None);
        var lines = Encoding.UTF8.GetString(output.ToArray()).Split('\n', StringSplitOptions.RemoveEmptyEntries);
        return Array.ConvertAll(lines, line => JsonNode.Parse(line)!);
    }
}
