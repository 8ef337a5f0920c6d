using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Tests.Formats.Problems;

public class ReplyReaderTests
{
    // Both users hear only the first antenna, with gains 1 and 4, and their own beams have powers 4 and 1.
    private const string Weights = """ "weights": {"re": [[2, 0], [1, 0]], "im": [[0, 0], [0, 0]]} """;
    private const string Common = """ "common_weights": {"re": [3, 0], "im": [0, 0]} """;

    private static readonly NamedProblem Asked = ProblemReaderTests.Read("""
        {"channel": {"re": [[1, 0], [2, 0]], "im": [[0, 0], [0, 0]]}, "noise_w": 1, "min_sinr": 0, "per_antenna_w": 3,
        "power_budget_w": 20, "bandwidth_hz": 1}
        """)!;

    [Theory]
    [InlineData("[[], [0]]", 2, 4)]
    [InlineData("[[], 0]", 2, 4)]
    [InlineData("[[], []]", 2, 4.0 / 17)]
    [InlineData("[[1], []]", 16.0 / 4, 1.0 / 5)]
    public void Each_user_cancels_what_the_reply_says(string cancels, double first, double second) =>
        Assert.Equal([first, second], ReplyReader.Read($$"""{"cancels": {{cancels}}, {{Weights}}}""", Asked)!.Sinr, Close);

    [Fact]
    public void A_common_stream_is_shared_in_the_replys_proportions_at_the_rate_that_it_really_carries()
    {
        var answer = ReplyReader.Read($$"""{"common_rate_bps": [3e9, 1e9], {{Common}}, {{Weights}}}""", Asked)!;

        var commonBits = Math.Log2(1 + (9.0 / 6));
        Assert.Equal([0.75 * commonBits, 0.25 * commonBits], answer.CommonRateBitsPerSecond!, Close);
        Assert.Equal(commonBits + Math.Log2(3) + Math.Log2(21.0 / 17), answer.SumRateBitsPerSecond, 1e-12);
        Assert.Equal(14, answer.TransmitPowerWatts);
    }

    [Fact]
    public void A_chain_that_is_off_draws_nothing_and_the_users_still_cancel_by_strength()
    {
        var answer = ReplyReader.Read($$"""{"antennas_on": [true, 0], {{Weights}}}""", Asked)!;

        Assert.Equal((5 / 0.5) + 10 + 3, answer.TotalPowerWatts);
        Assert.Equal([1, 0], answer.DecodingOrder);
    }

    [Theory]
    [InlineData(""" "cancels": [[0], []] """, "cancels[0] must list other users")]
    [InlineData(""" "cancels": [[], [0, 0]] """, "none twice")]
    [InlineData(""" "cancels": [[0.5], []] """, "cancels[0] must list other users")]
    [InlineData(""" "cancels": [[]] """, "a list of 2, one for each user")]
    [InlineData(""" "cancels": [[], []], "decoding_order": [0, 1] """, "is not the chain of decoding_order")]
    [InlineData(""" "antennas_on": [false, true] """, "antenna 0 (from 0) off, but it has weights")]
    [InlineData(""" "antennas_on": ["on", true] """, "needs true or false")]
    [InlineData(""" "common_rate_bps": [1, 1] """, "has no common_weights")]
    [InlineData(""" "common_rate_bps": [-1, 1], """ + Common, "rates from 0")]
    [InlineData(""" "common_weights": {"re": [1], "im": [1]} """, "must be [antenna], which is 2")]
    public void A_plan_that_contradicts_itself_or_the_problem_is_refused(string keys, string expected) => Assert.Contains(
        expected,
        Assert.Throws<InputException>(() => ReplyReader.Read($$"""{{{keys}}, {{Weights}}}""", Asked)).Message,
        StringComparison.Ordinal);

    private static bool Close(double expected, double actual) => Math.Abs(expected - actual) < 1e-12;
}
