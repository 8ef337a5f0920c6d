using System.Text;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Tests.Profiles;

public sealed class ProfileTests : IDisposable
{
    private const string Clean = """
        name: Bänk
        array:
          driver: simulator
        meters:
          - driver: simulator
            window_s: 0.2
        link:
          min_sinr: [0.5, 1, 2]
          power_budget_w: 2.5
        loop:
          design: zf-gee

        """;

    private readonly TempFolder folder = new();

    public static TheoryData<string> Shipped => [.. ProfileFile.BuiltInNames];

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("\n", "\r\n")]
    [InlineData("\n", "\r")]
    [InlineData("\n", "  \n\n")]
    [InlineData("  ", "\u00A0\u00A0")]
    [InlineData("name:", "# My bench\n---\nname:")]
    [InlineData("power_budget_w", "Power-Budget-W")]
    [InlineData("zf-gee", "ZF_GEE")]
    [InlineData("driver: simulator", "Driver: \"Simulator\"")]
    [InlineData("2.5", "2,5")]
    [InlineData("2.5", "2500 mW")]
    [InlineData("  - driver: simulator\n    window_s: 0.2", "  driver: simulator\n  window_s: 200 ms")]
    [InlineData("    window_s: 0.2", "    <<: {window_s: 0.2, driver: scpi}")]
    public void Reads_a_file_as_people_save_it(string clean, string saved) =>
        Assert.Equal(Read(Clean).ToYaml(), Read(Clean.Replace(clean, saved)).ToYaml());

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("latin1")]
    public void Reads_any_common_encoding(string encoding)
    {
        File.WriteAllText(folder.PathOf("p.yaml"), Clean, Encoding.GetEncoding(encoding));

        Assert.Equal("Bänk", ProfileFile.Read(folder.PathOf("p.yaml")).Name);
    }

    [Theory]
    [InlineData("budget", "budjet", "line 9: 'power_budjet_w' is not a key of link. Did you mean 'power_budget_w'?")]
    [InlineData("power_budget_w", "budget", "Did you mean 'power_budget_w'?")]
    [InlineData("  design", "design", "line 11: 'design' is not a key of a profile. It belongs under loop")]
    [InlineData("  power_budget_w: 2.5\n", "", "link.power_budget_w is missing")]
    [InlineData("2.5", "", "line 9: link.power_budget_w has no value")]
    [InlineData("2.5", "-1", "line 9: link.power_budget_w must be above 0, but is '-1'")]
    [InlineData("2.5", "3 ms", "line 9: link.power_budget_w has the wrong kind of unit")]
    [InlineData("2.5", "[1]", "link.power_budget_w must be a single value")]
    [InlineData("2.5", "2.5\n  POWER_BUDGET_W: 3", "line 10: 'POWER_BUDGET_W' is given twice")]
    [InlineData("2.5", "2.5\n  min_rate_bps: 1e5", "are both given")]
    [InlineData("2.5", "2.5\nsafety: {max_power_w: 1}", "line 9: link.power_budget_w is above the 1 W of safety.max_power_w")]
    [InlineData("2.5", "2.5\npower_model: {pa_efficiency: 65}", "For a percentage, write 65 %")]
    [InlineData("1, 2]", "x, 2]", "line 8: link.min_sinr.1 must be a number")]
    [InlineData("zf-gee", "zf-ge", "Did you mean 'zf-gee'?")]
    [InlineData("zf-gee", "external", "needs loop.program")]
    [InlineData("array:\n  driver: simulator", "array:\n  driver: simulater", "line 3: array.driver must be one of")]
    [InlineData("array:\n  driver: simulator", "array:\n  drivr: simulator", "Did you mean 'driver'?")]
    [InlineData("simulator\nmeters", "bridge\n  address: 127.0.0.1:1\nmeters", "can only measure a simulated array")]
    [InlineData("  design", "\tdesign", "line 11: this line is indented with a tab")]
    [InlineData("name:", "My bench\nname:", "start a title or a remark with #")]
    [InlineData("loop:", "---\nloop:", "a second document")]
    public void Names_the_file_line_key_and_fix(string right, string wrong, string message)
    {
        var error = Assert.Throws<InputException>(() => Read(Clean.Replace(right, wrong)));

        Assert.StartsWith(folder.PathOf("p.yaml"), error.Message);
        Assert.Contains(message, error.Message);
    }

    [Fact]
    public void Overrides_reach_any_key_and_the_last_one_wins()
    {
        var profile = Read(
            Clean, "link.power_budget_w=1", "link.power_budget_w=37 dBm", "meters[0].name=a: b", "meters.1.driver=simulator",
            "link.min_rate_bps=[1e6, 2 Mbit/s, 0]", "simulator.seed=7", "loop.design=null");

        Assert.Equal(5.012, profile.Link.PowerBudgetWatts, 1e-3);
        Assert.Equal(["a: b", "meter1"], [profile.MeterName(0), profile.MeterName(1)]);
        Assert.Equal([1, 3, 0], profile.Link.Floors.Select(floor => Math.Round(floor, 12)));
        Assert.Equal((7, LoopDesign.Gee), (profile.Simulator.Seed, profile.Loop.Design));
    }

    [Theory]
    [InlineData("link.power_budget=5", "Did you mean 'power_budget_w'?")]
    [InlineData("link.power_budget_w", "write key=value")]
    [InlineData("meters.5.name=x", "a place in a list of 1")]
    [InlineData("meters.name=x", "as in meters.0.channel")]
    [InlineData("simulator.antennas=2.5", "a whole number")]
    public void A_bad_override_is_named(string assignment, string message)
    {
        var error = Assert.Throws<InputException>(() => Read(Clean, assignment));

        Assert.StartsWith($"--set '{assignment}'", error.Message);
        Assert.Contains(message, error.Message);
    }

    [Fact]
    public void A_path_starts_from_where_it_was_written()
    {
        Assert.Equal(folder.PathOf("h.npy"), Read(Clean + "simulator: {trace: h.npy}").Simulator.Trace);
        Assert.Equal(Path.GetFullPath("h.npy"), Read(Clean, "simulator.trace=h.npy").Simulator.Trace);
    }

    [Theory]
    [InlineData("null")]
    [InlineData("007")]
    [InlineData("a: b # c")]
    [InlineData("two\nlines \"quoted\" ")]
    [InlineData("")]
    public void A_written_profile_keeps_any_text(string name) =>
        Assert.Equal(name, ProfileFile.Parse((Read(Clean) with { Name = name }).ToYaml()).Name);

    [Theory]
    [MemberData(nameof(Shipped))]
    public void Every_shipped_profile_reads_and_is_written_back_whole(string name)
    {
        var text = ProfileFile.BuiltInText(name);
        string[] stated = text.Contains("driver: soapy") ? ["array.frequency_hz=915e6", "array.max_gain_db=80"] : [];
        var resolved = ProfileFile.Parse(text, stated).ToYaml();

        Assert.Equal(resolved, ProfileFile.Parse(resolved).ToYaml());
    }

    [Fact]
    public void A_starter_for_real_hardware_does_not_run_by_its_name()
    {
        var starters = ProfileFile.BuiltInNames.Where(name => ProfileFile.BuiltInText(name).Contains("driver: bridge")).ToList();

        Assert.NotEmpty(starters);
        Assert.All(starters, name =>
            Assert.Contains("noma init", Assert.Throws<InputException>(() => ProfileFile.Read(name)).Message));
    }

    [Fact]
    public void Input_past_a_limit_is_refused()
    {
        var aliases = Enumerable.Range(1, 30).Select(level => $"a{level}: &a{level} [*a{level - 1}, *a{level - 1}]\n");

        Assert.Contains("too many values", Refusal("a0: &a0 x\n" + string.Concat(aliases)));
        Assert.Contains("too deep", Refusal("name: " + new string('[', 100_000)));
        Assert.Contains("too deep", Refusal("name:\n" + string.Concat(Enumerable.Repeat("- ", 50_000))));
        Assert.Contains("too large", Refusal(new string('#', YamlReader.MaxCharacters + 1)));

        string Refusal(string text) => Assert.Throws<InputException>(() => Read(text)).Message;
    }

    [Fact]
    public void A_mutated_profile_is_read_or_refused_clearly()
    {
        var random = new Random(11);
        string[] pieces = ["- ", "&a", "*a", "!!", "e9", .. ":[]{}\"'\t\n,?|>%\\\0".Select(mark => $"{mark}")];
        var outcomes = new HashSet<bool>();
        for (var trial = 0; trial < 4000; trial++)
        {
            var text = new StringBuilder(Clean);
            for (var edit = random.Next(3); edit >= 0; edit--)
            {
                var place = random.Next(text.Length - 3);
                text.Remove(place, random.Next(3)).Insert(place, pieces[random.Next(pieces.Length)]);
            }

            outcomes.Add(IsRead(text.ToString()));
        }

        Assert.Equal(2, outcomes.Count);
    }

    private static bool IsRead(string text)
    {
        string resolved;
        try
        {
            resolved = ProfileFile.Parse(text).ToYaml();
        }
        catch (InputException error)
        {
            Assert.StartsWith("profile, line ", error.Message);
            return false;
        }

        Assert.Equal(resolved, ProfileFile.Parse(resolved).ToYaml());
        return true;
    }

    private Profile Read(string text, params string[] assignments) => ProfileFile.Read(folder.Write("p.yaml", text), assignments);
}
