using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Measuring;
using NomaTestbed.Controller.Planning;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Vocabulary;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Experiments.Green;

/// <summary>The paper's claims about GEE-Max, tested on designs that share each block.</summary>
/// <param name="points">How many points there is time for.</param>
internal sealed class RivalClaims(Probe probe, double points)
{
    public const string StopsSpending = "stops_spending";

    private const int FewestBlocks = 8;
    private const int UsualArms = 5;
    private const double LeastSpareRatio = 2;
    private const double MostSpentShare = 0.25;

    private static readonly (LoopDesign Design, string Claim, string Name)[] Rivals =
    [
        (LoopDesign.Srm, "beats_srm", "SRM"),
        (LoopDesign.Zf, "beats_zf", "zero-forcing at full power"),
        (LoopDesign.ZfGee, "beats_zf_gee", "zero-forcing at its best power"),
    ];

    public static IEnumerable<string> Names => Rivals.Select(rival => rival.Claim).Append(StopsSpending);

    public int ExpectedPoints => (int)Math.Max(points, UsualArms * FewestBlocks);

    private bool CanZeroForce => probe.Users <= probe.Antennas;

    /// <summary>GEE-Max and its rivals at the limit, and GEE-Max on a smaller budget still past its green power.</summary>
    public Stage Plan(double? predictedWatts)
    {
        var limitWatts = probe.LimitWatts;
        var designs = Rivals.Select(rival => rival.Design).Where(design => design == LoopDesign.Srm || CanZeroForce);
        List<Arm> arms = [.. designs.Prepend(LoopDesign.Gee).Select(design => new Arm(design, limitWatts))];
        if (predictedWatts is { } greenWatts && greenWatts * LeastSpareRatio <= limitWatts)
        {
            arms.Add(new Arm(LoopDesign.Gee, Math.Sqrt(greenWatts * limitWatts)));
        }

        var blocks = Math.Max(FewestBlocks, (int)Math.Round(points / arms.Count));
        return new Stage(arms, blocks) { ScoreWatts = predictedWatts ?? limitWatts };
    }

    public GreenResult Judge(MeasuredStage measured, GreenResult result)
    {
        var (arms, observations) = (measured.Stage.Arms.ToList(), measured.Observations);
        var means = Jackknife.Of(observations, probe.Accuracy, sample => ArmMeans.Of(sample, Enumerable.Range(0, arms.Count)));
        var trial = new Trial(arms, observations.ToLookup(seen => seen.Arm), [.. ArmMeans.MeasuredArms(observations)], means);
        return result with
        {
            Claims = [.. Rivals.Select(rival => Beats(trial, rival, result)), Stops(trial)],
            Designs = [.. trial.Measured.Select(arm => Point(trial, arm))],
        };
    }

    private static MeasuredClaim Stops(Trial trial)
    {
        var claim = new MeasuredClaim(
            StopsSpending, "GEE-Max stops spending power past the green power", Verdict.Untestable, null, "");
        var (lesser, srm) = (trial.Arms.FindLastIndex(arm => arm.Design == LoopDesign.Gee), trial.ArmOf(LoopDesign.Srm));
        if (lesser == 0)
        {
            return claim with { Finding = "That needs a limit of at least twice the predicted green power." };
        }

        if (!trial.Has(0, lesser, srm) || !(trial.Means.EstimateOf(means => Extra(means, srm)).Low > 0))
        {
            return claim with { Finding = "The meters could not tell the larger budget's draw from the smaller one's." };
        }

        var share = trial.Means.EstimateOf(means => Extra(means, 0) / Extra(means, srm));
        return claim with
        {
            Verdict = share.IsBelow(MostSpentShare),
            Effect = share,
            Finding = $"With {Watts(trial.Arms[0].BudgetWatts)} in place of {Watts(trial.Arms[lesser].BudgetWatts)} to spend, it "
                + $"took {Intervals.WithValue(share, Percent)} of the extra draw that SRM took.",
        };

        double Extra(ArmMeans[] means, int arm) => means[arm].DrawWatts - means[lesser].DrawWatts;
    }

    private MeasuredClaim Beats(Trial trial, (LoopDesign Design, string Claim, string Name) rival, GreenResult result)
    {
        var claim = new MeasuredClaim(rival.Claim, $"GEE-Max beats {rival.Name}", Verdict.Untestable, null, "");
        var arm = trial.ArmOf(rival.Design);
        if (arm < 0)
        {
            return claim with { Finding = $"Zero-forcing has no answer for {probe.Users} users on {probe.Antennas} antennas." };
        }

        var unanswered = trial.ByArm[arm].Select(seen => seen.NoAnswer).OfType<string>().ToList();
        var cycles = trial.ByArm[arm].Count();
        if (!trial.Has(0, arm) || 2 * unanswered.Count > cycles)
        {
            var cause = unanswered is [var why, ..] ? $"It mostly had no answer: {why}" : "Too few cycles were measured.";
            return claim with { Finding = cause };
        }

        var ratio = trial.Means.EstimateOf(means => Math.Log(means[0].GeeBitsPerJoule / means[arm].GeeBitsPerJoule));
        ratio = ratio.Map(Math.Exp);
        var isSameAsSrm = rival.Design == LoopDesign.Srm && result.PredictedPeak == PeakPlace.BeyondLimit;
        var finding = $"GEE-Max measured {Intervals.WithValue(ratio, times => $"{times:0.000}")} times its GEE.";
        finding += unanswered.Count > 0 ? $" It had no answer in {unanswered.Count} of {cycles} cycles, which are left out." : "";
        finding += isSameAsSrm ? " Both spend the whole budget here." : "";
        return claim with { Verdict = ratio.IsAbove(1), Effect = ratio, Finding = finding };
    }

    private DesignPoint Point(Trial trial, int arm) => new(
        Spelling.Of(trial.Arms[arm].Design),
        trial.Arms[arm].BudgetWatts,
        trial.Means.Whole[arm].TransmitWatts,
        trial.Means.EstimateOf(means => means[arm].DrawWatts),
        trial.Means.EstimateOf(means => means[arm].GeeBitsPerJoule),
        trial.Means.Whole[arm].RateBitsPerSecond / trial.SentWatts(arm).Average(probe.ModelledWatts));

    /// <param name="Arms">GEE-Max at the limit comes first.</param>
    /// <param name="Measured">The arms with enough data.</param>
    private sealed record Trial(List<Arm> Arms, ILookup<int, Observation> ByArm, List<int> Measured, Resampled<ArmMeans[]> Means)
    {
        public int ArmOf(LoopDesign design) => Arms.FindIndex(arm => arm.Design == design);

        public bool Has(params int[] arms) => arms.All(Measured.Contains);

        public IEnumerable<double> SentWatts(int arm) => ByArm[arm].Select(seen => seen.TransmitWatts).OfType<double>();
    }
}
