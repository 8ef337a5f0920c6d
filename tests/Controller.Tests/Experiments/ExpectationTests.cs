using NomaTestbed.Controller.Experiments.Expectations;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Tests.Experiments;

public class ExpectationTests
{
    private static readonly Measure<double>[] Measures =
    [
        new("floors_met", share => share) { IsShare = true },
        new("draw_w", _ => null),
        new("verdict", ["confirmed", "refuted"], _ => "refuted"),
    ];

    [Theory]
    [InlineData("floors_met>=0.95", null)]
    [InlineData(" Floors_Met >= 95 % ", null)]
    [InlineData("floors_met>95%", "expectation failed: floors_met>95%, but floors_met is 0.95")]
    [InlineData("floors_met<=0.9", "expectation failed: floors_met<=0.9, but floors_met is 0.95")]
    [InlineData("draw_w<=1e9", "expectation failed: draw_w<=1e9, but draw_w was not measured")]
    [InlineData("draw<=1e9", "expectation failed: draw<=1e9, but draw_w was not measured")]
    [InlineData("verdict=Refuted", null)]
    [InlineData("verdict!=confirmed", null)]
    [InlineData("verdict=confirmed", "expectation failed: verdict=confirmed, but verdict is refuted")]
    public void A_failure_names_the_condition_and_what_was_found(string text, string? failure) =>
        Assert.Equal(failure, new Expectation<double>(text, Measures).Failure(0.95));

    [Theory]
    [InlineData("floors_met", "in quotes")]
    [InlineData("floors>=1", "Choose from floors_met, draw_w, verdict")]
    [InlineData("floors_met>=95", "write 0.95 or 95%")]
    [InlineData("draw_w<=1,5", "decimal point")]
    [InlineData("draw_w<=NaN", "not a number")]
    [InlineData("verdict>=confirmed", "takes = or !=")]
    [InlineData("verdict=fine", "confirmed, refuted")]
    public void A_slip_is_refused_with_its_fix(string text, string fix) =>
        Assert.Contains(fix, Assert.Throws<InputException>(() => new Expectation<double>(text, Measures)).Message);
}
