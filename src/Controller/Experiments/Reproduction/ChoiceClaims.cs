using NomaTestbed.Optimizer.Problems;
using static NomaTestbed.Controller.Statistics.Intervals;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Experiments.Reproduction;

/// <summary>Which design to choose. None of these is a claim of the paper.</summary>
internal sealed class ChoiceClaims(ReproductionData data)
{
    public IEnumerable<Claim> All() =>
    [
        Beats("best-beats-gee", "The best plan beats GEE-Max on a bench.", Comparisons.Bench, Design.Gee),
        Beats(
            "cancelling-pays-for-unlike-users", "Cancelling beats the best linear beams when the users' channels are unrelated.",
            Comparisons.Bench, Design.Sdma),
        Beats(
            "cancelling-pays-for-alike-users", "Cancelling beats the best linear beams when the users' channels are alike.",
            Last(Comparisons.ByCorrelation), Design.Sdma),
        Beats(
            "cancelling-pays-with-more-users", "Cancelling beats the best linear beams with more users than antennas.",
            Comparisons.ByUsers.At(1.5), Design.Sdma),
        Beats(
            "allowing-for-age-pays", "Allowing for the estimate's age beats zero-forcing at its best power on a moving channel.",
            Comparisons.ByDoppler.At(3), Design.ZfGee),
    ];

    private static Setting Last(Study study) => study.At(study.Values[^1]);

    private static string Describe(Setting setting) => $"With {setting.Users} users on {setting.Antennas} antennas"
        + (setting.UserCorrelation > 0 ? $" and a correlation of {setting.UserCorrelation}" : "")
        + (setting.DopplerHertz > 0 ? $" at {setting.DopplerHertz} Hz of Doppler" : "");

    private Claim Beats(string id, string statement, Setting setting, Design rival)
    {
        var (ours, theirs) = (Gees(Design.Best), Gees(rival));
        var lead = ReproductionData.Excess(ours, theirs);
        return new Claim(
            id, statement, Paper: null, Claim.Above(lead),
            $"{Describe(setting)}, best gets {Plain(ours.Average())} Mbit/J against {Contender.Of(rival).Name}'s "
            + $"{Plain(theirs.Average())}: {Change(lead)}.");

        List<double> Gees(Design design) => [.. data[setting, Contender.Of(design)].Select(Comparisons.MegabitsPerJoule)];
    }
}
