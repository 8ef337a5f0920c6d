using System.Numerics;
using System.Text;
using System.Text.Json.Nodes;
using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Formats.Text;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Tests.Formats.Problems;

public class ProblemReaderTests
{
    private const string Sound = """
        {"id": "a", "channel": {"re": [[1, 2, 3], [4, 5, 6]], "im": [[0, -1, 0], [0, 0, 0.5]]}, "noise_w": [1, 2],
        "min_sinr": 0.1, "power_budget_w": 5, "pa_efficiency": 0.5, "static_w": 10, "bandwidth_hz": 1e6}
        """;

    internal static NamedProblem? Read(string changes = "{}")
    {
        var line = JsonNode.Parse(Sound)!.AsObject();
        foreach (var (key, value) in JsonNode.Parse(changes)!.AsObject())
        {
            line[key] = value?.DeepClone();
        }

        return ReadText(line.ToJsonString());
    }

    [Fact]
    public void Rows_are_users_and_nothing_is_conjugated()
    {
        var problem = Read()!.Problem;

        Assert.Equal((2, 3), (problem.Users, problem.Antennas));
        Assert.Equal(new Complex(2, -1), problem.Channel[0, 1]);
        Assert.Equal(new Complex(6, 0.5), problem.Channel[1, 2]);
    }

    [Theory]
    [InlineData("{}", 0.1)]
    [InlineData("""{"min_sinr": 0}""", 0)]
    [InlineData("""{"min_sinr": null, "min_rate_bps": [1e6, 2e6]}""", 3)]
    [InlineData("""{"min_sinr": null, "min_rate_bps": 1e-6}""", 6.931471805602e-13)]
    [InlineData("""{"target_sinr": [0.2, 0.3]}""", 0.3)]
    [InlineData("""{"target_sinr": null, "comment": "mine", "tx_snr_db": 3}""", 0.1)]
    [InlineData("""{"antennas": 3, "variance": 1, "error_variance": 1, "csi_age_s": 1}""", 0.1)]
    public void The_floor_comes_from_the_target_the_sinr_or_the_rate(string changes, double expected) =>
        Assert.Equal(expected, Read(changes)!.Problem.MinSinr[1], tolerance: 1e-9 * expected);

    [Theory]
    [InlineData("""{"noise_w": null}""", "noise_w is missing")]
    [InlineData("""{"min_sinr": null}""", "min_sinr is null")]
    [InlineData("""{"noise_w": 0}""", "noise_w must be above 0")]
    [InlineData("""{"noise_w": [1, 2, 3]}""", "noise_w has 3 values for 2 users")]
    [InlineData("""{"power_budget_w": "5 W"}""", "power_budget_w needs a plain, finite number")]
    [InlineData("""{"pa_efficiency": 65}""", "pa_efficiency must be at most 1")]
    [InlineData("""{"target_sinr": -3}""", "target_sinr must be 0 or more")]
    [InlineData("""{"min_rate_bps": 1}""", "both set the floors")]
    [InlineData("""{"min_sinr": null, "min_rate_bps": 1e9}""", "beyond any SINR")]
    [InlineData("""{"min_sinr": null, "min_rate_bps": 1, "bandwidth_hz": 0}""", "bandwidth_hz must be above 0")]
    [InlineData("""{"antenna_limit": 1}""", "Did you mean antenna_limit_w?")]
    [InlineData("""{"channel": {"re": [[1]]}}""", "channel must be")]
    [InlineData("""{"channel": {"re": [1, 2], "im": [1, 2]}}""", "channel.re must hold one list")]
    [InlineData("""{"channel": {"re": [[1, 2], [3]], "im": [[1, 2], [3]]}}""", "rows of different lengths")]
    [InlineData("""{"channel": {"re": [[1, 2]], "im": [[1], [2]]}}""", "the same shape")]
    [InlineData("""{"channel": {"re": [[[1]], [[1], [1]]], "im": [[[1]], [[1]]]}}""", "different numbers of users")]
    [InlineData("""{"channel": {"re": [[[[1]]]], "im": [[[[1]]]]}}""", "or such lists for each subband")]
    [InlineData("""{"design_variance": [1, -1]}""", "design_variance must be 0 or more")]
    [InlineData("""{"cancellation_residue": 5}""", "cancellation_residue must be at most 1")]
    [InlineData("""{"snr_gap": 0.5}""", "snr_gap must be at least 1")]
    [InlineData("""{"choose_antennas": "yes"}""", "choose_antennas needs true or false")]
    [InlineData("""{"choose_antenna": true}""", "Did you mean choose_antennas?")]
    [InlineData("""{"id": [1]}""", "id must be text or a number")]
    public void A_fault_is_named_by_its_key(string changes, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Read(changes)).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData("[{}]")]
    [InlineData("""{"noise_w": NaN}""")]
    [InlineData("""{"noise_w": 1, "noise_w": 2}""")]
    [InlineData("""{"\ud800": 1}""")]
    [InlineData("""{"a": [[[[[[[[[[[[[[[[[[1]]]]]]]]]]]]]]]]]]}""")]
    public void What_is_not_one_plain_object_is_refused(string line) =>
        Assert.Contains("JSON", Assert.Throws<InputException>(() => ReadText(line)).Message, StringComparison.Ordinal);

    [Fact]
    public void Only_a_cycle_may_lack_a_channel()
    {
        Assert.Null(Read("""{"cycle": 0, "channel": null}"""));
        Assert.Throws<InputException>(() => Read("""{"channel": null}"""));
    }

    [Fact]
    public void What_is_written_reads_back_exactly()
    {
        var written = Read("""{"id": 1.50, "antenna_limit_w": 0.3, "pa_exponent": 0.5, "pa_reference_w": 0.1}""")!;

        var read = ReadText(Encoding.UTF8.GetString(
            JsonLine.Of(written.Id, json => ProblemJson.Write(json, written.Problem, askedSinr: 0.05)).Span))!;

        Assert.Equal("1.50", read.Id.Json);
        Assert.Equal(written.Problem.PowerModel, read.Problem.PowerModel);
        Assert.Equal(new Beamformer().Solve(written.Problem).Weights, new Beamformer().Solve(read.Problem).Weights);
    }

    [Fact]
    public void Subbands_and_every_key_beyond_the_paper_read_back()
    {
        var written = Read("""
            {"channel": {"re": [[[1], [2]], [[3], [4]], [[5], [6]]], "im": [[[0], [0]], [[0], [7]], [[0], [0]]]},
            "design_variance": [0.1, 0.2], "cancellation_residue": 0.01, "distortion": 0.001, "choose_antennas": true,
            "pa_per_chain": true, "snr_gap": 2, "payload_share": 0.8, "top_bits_per_symbol": 5, "carries_groups": false}
            """)!;

        var line = JsonLine.Of(written.Id, json => ProblemJson.Write(json, written.Problem));
        var read = ReadText(Encoding.UTF8.GetString(line.Span))!.Problem;

        Assert.Equal((3, 2, 1, new Complex(4, 7)), (read.Subbands, read.Users, read.Antennas, read.Channel[(1 * 2) + 1, 0]));
        Assert.Equal((0.2, 0.01, 0.001), (read.DesignVariance[1], read.CancellationResidue, read.Distortion[1]));
        Assert.Equal((true, true, PlanFeatures.CommonStream), (read.ChooseAntennas, read.PowerModel.PaPerChain, read.Carries));
        Assert.Equal(new DeliveredRate(2, 0.8, 5), read.Delivery);
    }

    [Fact]
    public void A_damaged_line_is_solved_or_refused_and_nothing_else()
    {
        string[] splinters = ["", "-", "0", "e99", "e999", "e-39", "null", "[", "]", "{", "}", "\"", ",", "\\ud800", "[]"];
        var (random, beamformer) = (new Random(1), new Beamformer());
        var solved = 0;
        for (var round = 0; round < 4000; round++)
        {
            var at = random.Next(Sound.Length - 2);
            var line = Sound.Remove(at, random.Next(3)).Insert(at, splinters[random.Next(splinters.Length)]);
            var error = Record.Exception(() =>
                Assert.True(double.IsFinite(beamformer.Solve(ReadText(line)!.Problem).GeeBitsPerJoule)));
            Assert.True(error is null or InputException, $"{line}\n{error}");
            solved += error is null ? 1 : 0;
        }

        Assert.InRange(solved, 100, 3000);
    }

    private static NamedProblem? ReadText(string line) => ProblemReader.Read(new TextLine(1, line, IsTooLong: false));
}
