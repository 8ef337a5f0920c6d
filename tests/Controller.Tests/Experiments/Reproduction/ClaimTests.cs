using NomaTestbed.Controller.Experiments;
using NomaTestbed.Controller.Experiments.Reproduction;
using NomaTestbed.Controller.Reports.Reproduction;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Tests.Experiments.Reproduction;

public class ClaimTests
{
    private static readonly Lazy<ReproductionData> Data = new(() => Reproducer.Run(12, 1, new Progress<WorkProgress>(), new()));

    [Theory]
    [InlineData(0.02, 0.05, "Confirmed", "Refuted")]
    [InlineData(0.005, 0.05, "Inconclusive", "Inconclusive")]
    [InlineData(-0.005, 0.005, "Refuted", "Confirmed")]
    [InlineData(-0.5, -0.02, "Refuted", "Refuted")]
    [InlineData(null, null, "Inconclusive", "Inconclusive")]
    public void A_verdict_needs_the_whole_interval(double? low, double? high, string wins, string ties)
    {
        var lead = new Estimate((low + high) / 2 ?? 1, low, high);

        Assert.Equal((wins, ties), (Claim.Above(lead).ToString(), Claim.Level(lead).ToString()));
    }

    [Theory]
    [InlineData("beats-srm", "holds")]
    [InlineData("beats-zf", "holds")]
    [InlineData("equals-srm-below-green-power", "holds")]
    [InlineData("losses-lower-gee", "holds")]
    [InlineData("losses-raise-green-power", "holds")]
    [InlineData("path-loss-raises-power", "holds")]
    [InlineData("rank-one", "holds")]
    [InlineData("dinkelbach-needs-more-iterations", "holds")]
    [InlineData("sca-beats-dinkelbach", "does not hold")]
    [InlineData("peaks-at-three-antennas", "does not hold")]
    [InlineData("beats-zf-gee-at-high-snr", "does not hold")]
    [InlineData("best-beats-gee", "holds")]
    [InlineData("cancelling-pays-for-alike-users", "holds")]
    [InlineData("allowing-for-age-pays", "holds")]
    public void Large_effects_show_on_a_few_draws(string id, string verdict) => Assert.Equal(verdict, VerdictOf(id, Data.Value));

    [Fact]
    public void Other_data_give_other_verdicts()
    {
        var data = Data.Value;
        var altered = data with
        {
            Outcomes = data.Outcomes.ToDictionary(trial => trial.Key, trial => trial.Key.Contender.Name switch
            {
                "SRM" => data[trial.Key.Setting, Contender.GeeMax],
                "Dinkelbach" => [.. trial.Value.Select(draw => draw with { GeeBitsPerJoule = 0.9 * draw.GeeBitsPerJoule })],
                _ => trial.Value,
            }),
            Checks = data.Checks.ToDictionary(pair => pair.Key, pair => new[] { pair.Value[0] with { Ranks = [1, 2, 1] } }),
        };

        Assert.Equal("does not hold", VerdictOf("beats-srm", altered));
        Assert.Equal("holds", VerdictOf("equals-srm-past-seven-antennas", altered));
        Assert.Equal("holds", VerdictOf("sca-beats-dinkelbach", altered));
        Assert.Equal("does not hold", VerdictOf("rank-one", altered));
    }

    [Fact]
    public void Channels_have_the_papers_mean_gains_and_a_larger_array_extends_a_smaller_one()
    {
        var setting = new Setting { PathLossExponent = 2 };
        var channels = Enumerable.Range(0, 3000).Select(draw => setting.Draw(7, draw).Channel).ToList();

        foreach (var (user, metres) in new[] { 1, 5.5, 10 }.Index())
        {
            var gain = channels.Average(channel => Math.Pow(channel.Row(user).L2Norm(), 2) / 3);
            Assert.Equal(1, gain * metres * metres, 0.04);
        }

        Assert.Equal(channels[5], (setting with { Antennas = 8 }).Draw(7, 5).Channel.SubMatrix(0, 3, 0, 3));
        Assert.NotEqual(channels[5], setting.Draw(8, 5).Channel);
    }

    [Fact]
    public void No_design_beats_the_bound_on_any_draw_even_with_an_old_estimate()
    {
        foreach (var (setting, contender) in Comparisons.All.SelectMany(study => study.Trials))
        {
            Assert.All(Data.Value[setting, contender].Zip(Data.Value[setting, Contender.Bound]), pair =>
                Assert.InRange(pair.First.GeeBitsPerJoule, 0, pair.Second.GeeBitsPerJoule * (1 + 1e-6)));
        }
    }

    [Fact]
    public void An_estimate_that_has_hardly_aged_gives_every_design_what_a_fresh_one_does()
    {
        var (fresh, aged) = (Comparisons.ByDoppler.At(0), Comparisons.ByDoppler.At(0.5));

        // Time sharing and one chain need no nulls, so 0.4 % of new channel costs them next to nothing.
        Assert.All([Contender.Of(Design.Oma), Contender.Of(Design.Gee)], contender => Assert.Equal(
            1, Data.Value[aged, contender].Sum(Gee) / Data.Value[fresh, contender].Sum(Gee), 0.03));

        static double Gee(Outcome outcome) => outcome.GeeBitsPerJoule;
    }

    [Fact]
    public void Users_are_as_alike_and_estimates_as_old_as_the_setting_says()
    {
        const double HertzForOneRadian = 1 / (Math.Tau * Setting.CsiAgeSeconds);
        var setting = new Setting { UserCorrelation = 0.6, DopplerHertz = HertzForOneRadian, Antennas = 4000 };
        var sounded = setting.Draw(7, 0);
        var (later, foreseen) = (setting.Later(sounded, 7, 0).Channel, setting.Foreseen(sounded));
        var (before, after) = (sounded.Channel.NormalizeRows(2), later.NormalizeRows(2));

        const double BesselOfOne = 0.7652;
        Assert.Equal(0.6, before.Row(0).ConjugateDotProduct(before.Row(2)).Real, 0.03);
        Assert.Equal(BesselOfOne, before.Row(1).ConjugateDotProduct(after.Row(1)).Real, 0.03);
        Assert.Equal(1, Math.Pow((later - foreseen.Channel).Row(1).L2Norm(), 2) / 4000 / foreseen.DesignVariance[1], 0.05);
    }

    private static string VerdictOf(string id, ReproductionData data) =>
        new ReproductionReport(data).Claims.Single(claim => claim.Id == id).VerdictText;
}
