using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Measuring;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Vocabulary;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Experiments.Green;

/// <summary>Claims about the profile's design, tested against rivals that share each block with it.</summary>
/// <param name="chosen">Null for the usual rivals.</param>
/// <param name="points">How many points there is time for.</param>
internal sealed class RivalClaims(Probe probe, PowerKnob knob, IReadOnlyList<LoopDesign>? chosen, double points)
{
    public const string StopsSpending = "stops_spending";

    private const int FewestBlocks = 8;
    private const double LeastSpareRatio = 2;
    private const double MostSpentShare = 0.25;

    private static readonly Dictionary<LoopDesign, string> Titles = new()
    {
        [LoopDesign.Gee] = "GEE-Max",
        [LoopDesign.Srm] = "SRM",
        [LoopDesign.Pmin] = "P-Min",
        [LoopDesign.Zf] = "zero-forcing at full power",
        [LoopDesign.ZfGee] = "zero-forcing at its best power",
        [LoopDesign.External] = "the external design",
    };

    private readonly List<LoopDesign> rivals =
        [.. (chosen ?? [LoopDesign.Gee, LoopDesign.Srm, LoopDesign.Zf, LoopDesign.ZfGee]).Where(rival => rival != knob.Design)];

    public static IEnumerable<string> Names => LoopDesign.All.Select(ClaimName).Append(StopsSpending);

    public int ExpectedPoints => rivals.Count == 0 ? 0 : (int)Math.Max(points, (rivals.Count + 2) * FewestBlocks);

    private string Subject => Title(knob.Design) is var title && Titles.ContainsKey(knob.Design)
        ? char.ToUpperInvariant(title[0]) + title[1..]
        : $"The design {title}";

    /// <summary>What a sentence calls a design.</summary>
    public static string Title(LoopDesign design) => Titles.GetValueOrDefault(design) ?? design.Name;

    /// <summary>The design and its rivals at the limit, and the design on a smaller budget still past its green power.</summary>
    public Stage Plan(double? predictedWatts)
    {
        List<Arm> arms = [.. rivals.Where(CanRun).Prepend(knob.Design).Select(design => new Arm(design, probe.LimitWatts))];
        if (knob.IsPriced && rivals.Contains(LoopDesign.Srm) && predictedWatts * LeastSpareRatio <= probe.LimitWatts)
        {
            arms.Add(new Arm(knob.Design, Math.Sqrt(predictedWatts!.Value * probe.LimitWatts)));
        }

        var blocks = arms.Count == 1 ? 0 : Math.Max(FewestBlocks, (int)Math.Round(points / arms.Count));
        return new Stage([.. arms.Select((arm, place) => arm with { Yardstick = place })], blocks)
        {
            Yardsticks = arms.ConvertAll(YardstickFor),
        };
    }

    /// <param name="accuracy">As the curve's points showed it.</param>
    public GreenResult Judge(MeasuredStage measured, MeterAccuracy accuracy, GreenResult result)
    {
        List<int> arms = [.. ArmMeans.MeasuredArms(measured.Observations)];
        var trial = new Trial(measured, arms, measured.Means(arms, accuracy));
        List<MeasuredClaim> claims = [.. rivals.Select(rival => Beats(trial, rival, result))];
        if (knob.IsPriced && rivals.Contains(LoopDesign.Srm))
        {
            claims.Add(Stops(trial));
        }

        // A ratio of two measured GEEs needs sound meters and whole data, but no real transmit watts, and no peak.
        var doubt = result.Doubts.Concat(new Audit(measured, result.Step, accuracy).Doubts).FirstOrDefault(
            doubt => doubt.Kind is DoubtKind.MeterLag or DoubtKind.LostPoints or DoubtKind.FailedCycles or DoubtKind.Floors);
        return result with
        {
            Claims = claims.ConvertAll(claim => doubt is null || claim.Effect is null
                ? claim
                : claim with { Verdict = Verdict.Inconclusive, Finding = $"{doubt.Text} As it stands: {claim.Finding}" }),
            Designs = [.. arms.Select(arm => Point(trial, arm))],
        };
    }

    private static string ClaimName(LoopDesign rival) => $"beats_{Spelling.Normalise(rival.Name)}";

    private static DesignPoint Point(Trial trial, int arm) => new(
        trial.Arms[arm].Design.Name,
        trial.Arms[arm].BudgetWatts,
        trial.Of(trial.Means.Whole, arm).TransmitWatts,
        trial.Means.EstimateOf(means => trial.Of(means, arm).DrawWatts),
        trial.Means.EstimateOf(means => trial.Of(means, arm).GeeBitsPerJoule),
        trial.Of(trial.Means.Whole, arm).RateBitsPerSecond / trial.Of(trial.Means.Whole, arm).ModelledWatts);

    private bool CanRun(LoopDesign rival) =>
        probe.Users <= probe.Antennas || (rival != LoopDesign.Zf && rival != LoopDesign.ZfGee);

    private Arm YardstickFor(Arm arm)
    {
        var isOwn = arm.Design == knob.Design;
        var isNoma = arm.Design == LoopDesign.Gee || arm.Design == LoopDesign.Srm || arm.Design == LoopDesign.Pmin;
        return Scorer.YardstickFor(
            arm,
            isChain: isOwn ? knob.IsChain : isNoma || probe.Users > probe.Antennas,
            spendsBudget: isOwn ? !knob.IsPriced : !PowerKnob.MayWeighPower(arm.Design));
    }

    private MeasuredClaim Stops(Trial trial)
    {
        var claim = new MeasuredClaim(
            StopsSpending, $"{Subject} stops spending power past the green power", Verdict.Untestable, null, "")
        {
            IsFromPaper = knob.Design == LoopDesign.Gee,
        };
        var (lesser, srm) = (trial.Arms.FindLastIndex(arm => arm.Design == knob.Design), trial.ArmOf(LoopDesign.Srm));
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

        double Extra(ArmMeans[] means, int arm) => trial.Of(means, arm).DrawWatts - trial.Of(means, lesser).DrawWatts;
    }

    private MeasuredClaim Beats(Trial trial, LoopDesign rival, GreenResult result)
    {
        var claim = new MeasuredClaim(ClaimName(rival), $"{Subject} beats {Title(rival)}", Verdict.Untestable, null, "")
        {
            IsFromPaper = knob.Design == LoopDesign.Gee
                && (rival == LoopDesign.Srm || rival == LoopDesign.Zf || rival == LoopDesign.Pmin),
        };
        var arm = trial.ArmOf(rival);
        if (arm < 0)
        {
            return claim with { Finding = $"Zero-forcing has no answer for {probe.Users} users on {probe.Antennas} antennas." };
        }

        var cycles = trial.Measured.Observations.Where(seen => seen.Arm == arm).ToList();
        var unanswered = cycles.Select(seen => seen.NoAnswer).OfType<string>().ToList();
        if (!trial.Has(0, arm) || 2 * unanswered.Count > cycles.Count)
        {
            var cause = unanswered is [var why, ..] ? $"It mostly had no answer: {why}" : "Too few cycles were measured.";
            return claim with { Finding = cause };
        }

        var ratio = trial.Means
            .EstimateOf(means => Math.Log(trial.Of(means, 0).GeeBitsPerJoule / trial.Of(means, arm).GeeBitsPerJoule))
            .Map(Math.Exp);
        var isSameAsSrm = rival == LoopDesign.Srm && result.PredictedPeak == PeakPlace.BeyondLimit;
        var finding = $"It measured {Intervals.WithValue(ratio, times => $"{times:0.000}")} times the rival's GEE.";
        finding += unanswered.Count > 0
            ? $" The rival had no answer in {unanswered.Count} of {cycles.Count} cycles, which are left out."
            : "";
        finding += isSameAsSrm ? " Both spend all that they can here." : "";
        return claim with { Verdict = ratio.IsAbove(1), Effect = ratio, Finding = finding };
    }

    /// <param name="MeasuredArms">The arms with enough data, in the order of the means.</param>
    private sealed record Trial(MeasuredStage Measured, List<int> MeasuredArms, Resampled<ArmMeans[]> Means)
    {
        /// <summary>The profile's design at the limit comes first.</summary>
        public List<Arm> Arms { get; } = [.. Measured.Stage.Arms];

        public int ArmOf(LoopDesign design) => Arms.FindIndex(arm => arm.Design == design);

        public bool Has(params int[] arms) => arms.All(MeasuredArms.Contains);

        public ArmMeans Of(ArmMeans[] means, int arm) => means[MeasuredArms.IndexOf(arm)];
    }
}
