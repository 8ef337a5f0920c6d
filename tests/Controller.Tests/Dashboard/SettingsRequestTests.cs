using System.Text;
using NomaTestbed.Controller.Dashboard;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Tests.Dashboard;

public sealed class SettingsRequestTests
{
    private static readonly LoopSettings Before = new()
    {
        Design = LoopDesign.Gee,
        PowerBudgetWatts = 2,
        MinSinr = [1, 1],
        PowerModel = new PowerModel(0.5, 1, 0),
        ActiveAntennas = 4,
        Settle = TimeSpan.Zero,
        SinrSettle = TimeSpan.Zero,
        Readings = 1,
        Period = TimeSpan.Zero,
    };

    [Fact]
    public void One_floor_is_for_all_users_and_other_settings_stay()
    {
        var after = SettingsRequest.Apply("""{"min_sinr": "10 dB", "design": "ZF_GEE"}"""u8.ToArray(), Before);
        Assert.Equal([10, 10], after.MinSinr);
        Assert.Equal(Before with { MinSinr = after.MinSinr, Design = LoopDesign.ZfGee }, after);
    }

    [Theory]
    [InlineData("", "one JSON object")]
    [InlineData("[1]", "one JSON object")]
    [InlineData("""{"design": "zf", "design": "srm"}""", "each once")]
    [InlineData("""{"min_sinr": [[1]]}""", "one JSON object")]
    [InlineData("""{"budget": 1}""", "'budget' cannot be changed")]
    [InlineData("""{"power_budget_w": "3 dB"}""", "wrong kind of unit")]
    [InlineData("""{"power_budget_w": null}""", "must be a number")]
    [InlineData("""{"design": "oma"}""", "gee, srm")]
    public void A_bad_body_is_refused_with_its_cause(string body, string phrase)
    {
        var error = Assert.Throws<InputException>(() => SettingsRequest.Apply(Encoding.UTF8.GetBytes(body), Before));
        Assert.Contains(phrase, error.Message);
    }

    [Fact]
    public void A_mutated_body_gives_finite_settings_or_is_refused()
    {
        var random = new Random(1);
        var accepted = 0;
        for (var trial = 0; trial < 3000; trial++)
        {
            var body = """{"power_budget_w": "100 mW", "min_sinr": [1e2, "3 dB"], "design": "srm"}"""u8.ToArray();
            body[random.Next(body.Length)] = (byte)random.Next(256);
            LoopSettings? after = null;
            Assert.True(Record.Exception(() => after = SettingsRequest.Apply(body, Before)) is null or InputException);
            Assert.True(after is null || after.MinSinr.Append(after.PowerBudgetWatts).All(double.IsFinite));
            accepted += after is null ? 0 : 1;
        }

        Assert.InRange(accepted, 1, 1000);
    }
}
