using static NomaTestbed.Controller.Experiments.Reproduction.Contender;
using static NomaTestbed.Controller.Statistics.Intervals;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Experiments.Reproduction;

/// <summary>The paper's claims about its two algorithms and their optimality.</summary>
internal sealed class AlgorithmClaims(ReproductionData data)
{
    // How this page reads the paper's "a few".
    private const int AFewIterations = 10;

    private readonly OptimalityCheck[] checks = [.. data.Checks.Values.SelectMany(draws => draws)];

    public IEnumerable<Claim> All() =>
        [.. ScaAgainstDinkelbach(), FewIterations(), DinkelbachWorksLonger(), RankOne(), SamePowers(), Optimal()];

    private IEnumerable<Claim> ScaAgainstDinkelbach()
    {
        // A draw is the independent unit, so its GEE is summed over the TX-SNRs first.
        var lead = ReproductionData.Excess(GeeOfEachDraw(Sca), GeeOfEachDraw(Dinkelbach));
        var found = $"Over all TX-SNRs, SCA's mean GEE differs from Dinkelbach's by {Change(lead)}.";
        yield return new Claim(
            "algorithms-agree", "SCA and Dinkelbach's method reach about the same GEE.",
            "Figure 2: the gap is not significant.", Claim.Level(lead), found);

        // The paper calls the lead slight, so a hundredth of the usual margin will do. That is still far above the stopping rule.
        yield return new Claim(
            "sca-beats-dinkelbach", "SCA beats Dinkelbach's method.",
            "Figure 2: SCA is slightly ahead, with both stopped at a threshold of 0.01.", Claim.Above(lead, Claim.Margin / 100),
            $"{found} Both are run to convergence here, and a lead of 0.01 % would count.");
    }

    private IEnumerable<double> GeeOfEachDraw(Contender method) => Enumerable.Range(0, data.Draws).Select(draw =>
        Studies.Algorithms.Values.Sum(snr => data[Studies.Algorithms.At(snr), method][draw].GeeBitsPerJoule));

    private Claim FewIterations()
    {
        var toSettle = data.Mean(Studies.Paper, Sca, outcome => outcome.SubproblemsToSettle);
        var toStop = data.Mean(Studies.Paper, Sca, outcome => outcome.Subproblems);
        return new Claim(
            "few-iterations", $"SCA converges within a few iterations, read as fewer than {AFewIterations}.",
            "Figure 8: a few iterations, at 20 dB.", Claim.Below(toSettle, AFewIterations),
            $"It comes within 1 % of its final GEE after {Bracketed(toSettle)} iterations, "
            + $"and stops after {Bracketed(toStop)}.");
    }

    private Claim DinkelbachWorksLonger()
    {
        var more = ReproductionData.Excess(Subproblems(Dinkelbach), Subproblems(Sca));
        return new Claim(
            "dinkelbach-needs-more-iterations", "Dinkelbach's method needs more iterations than SCA.",
            "Complexity analysis: its bound has a further factor of log(1/ς).", Claim.Above(more),
            $"At 20 dB it solves {Plain(Subproblems(Dinkelbach).Average())} convex subproblems against "
            + $"{Plain(Subproblems(Sca).Average())}: {Change(more)}.");

        IEnumerable<double> Subproblems(Contender method) =>
            data[Studies.Paper, method].Select(outcome => (double)outcome.Subproblems);
    }

    private Claim RankOne()
    {
        var rankOne = checks.Count(check => check.Ranks.Length > 0 && check.Ranks.Max() <= 1);
        var higher = checks.Count(check => check.Ranks.Any(rank => rank > 1));
        return new Claim(
            "rank-one", "The semidefinite relaxation has rank one.", "It always gives rank-one solutions.",
            Claim.Judge(holds: rankOne == checks.Length, fails: higher > 0),
            $"Rank one on {rankOne} of {checks.Length} problems at 2 and 20 dB, and a higher rank on {higher}.");
    }

    private Claim SamePowers()
    {
        var differences = checks.Where(check => check.RelaxedPowerWatts.Length > 0)
            .Select(check => check.PowerWatts.Zip(check.RelaxedPowerWatts, (sca, relaxed) => Math.Abs((relaxed / sca) - 1)).Max())
            .ToList();
        var same = differences.Count(difference => difference <= Claim.Margin);
        return new Claim(
            "same-powers", "P-Min at SCA's SINRs gives each user SCA's power.",
            "Tables II and III agree to 0.0002 W on five channels.",
            Claim.Judge(holds: same == checks.Length, fails: same < differences.Count),
            $"Every user's power agrees to 1 % on {same} of {checks.Length} problems at 2 and 20 dB. "
            + $"The largest difference is {Plain(100 * differences.DefaultIfEmpty().Max())} %.");
    }

    private Claim Optimal()
    {
        var proved = checks.Count(check => check.UpperBoundBitsPerJoule <= check.GeeBitsPerJoule * (1 + OptimalityCheck.Gap));
        var beaten = checks.Count(check => check.BestGeeBitsPerJoule > check.GeeBitsPerJoule * (1 + OptimalityCheck.Gap));
        return new Claim(
            "sca-is-optimal", "SCA finds the global optimum.",
            "Inferred from Tables II and III, which show only that no less power gives the same SINRs.",
            Claim.Judge(holds: proved == checks.Length, fails: beaten > 0),
            $"Branch and bound proves it within 1 % on {proved} of {checks.Length} problems at 2 and 20 dB, "
            + $"and finds weights more than 1 % better on {beaten}.");
    }
}
