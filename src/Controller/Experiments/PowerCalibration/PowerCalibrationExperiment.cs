using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Measuring;
using NomaTestbed.Controller.Records;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.PowerCalibration;

/// <param name="Seed">Fixes the order of the points.</param>
internal sealed record CalibrationOptions(int Seed)
{
    public const string Kind = "calibrate power";
    public const string ProfileName = "profile.yaml";

    public int Repeats { get; init; } = 12;

    public double WarmUpSeconds { get; init; } = 10;

    public IEnumerable<string> Arguments() => ["--repeats", $"{Repeats}", "--warm-up", $"{WarmUpSeconds}", "--seed", $"{Seed}"];
}

/// <summary>
/// Measures the draw against transmit power, and writes a profile with the fitted model. It sends the beams of the profile's
/// design, because a nonlinear amplifier's draw depends on how they share the power among the antennas.
/// </summary>
internal sealed class PowerCalibrationExperiment(
    Probe probe,
    Journal journal,
    CalibrationOptions options,
    IProgress<WorkProgress> progress)
{
    private const string StageName = "powers";
    private const double WarmUpShare = 0.25;

    // Even in amplitude, with more at the low end, where the laws differ most and the green power often lies.
    private static readonly double[] Shares = [1e-8, 0.001, 0.004, 0.015, 0.04, 0.09, 0.16, 0.27, 0.42, 0.6, 0.8, 1];

    // Of a chain's part of full power, so that no amplifier is driven harder for having fewer neighbours.
    private static readonly double[] FewerChainShares = [Shares[0], 0.03, 0.5];

    // P-Min spends no budget, and with no floors it sends nothing.
    private LoopDesign Design => probe.Profile.Loop.Design == LoopDesign.Pmin ? LoopDesign.Srm : probe.Profile.Loop.Design;

    // The paper's two algorithms know only the total power.
    private bool MayGoByChain => probe.Profile.Loop.Method == Method.Auto;

    /// <exception cref="UntrustedDataException">The measurements cannot be trusted, so no profile is written.</exception>
    public async Task<CalibrationResult> RunAsync(CancellationToken cancellation)
    {
        List<Arm> arms = [.. Arms()];
        var runner = new BlockRunner(probe, journal, options.Seed, progress) { ExpectedPoints = arms.Count * options.Repeats };
        var step = await runner.StepAsync(cancellation);
        if (step.Doubt() is { } doubt)
        {
            throw new UntrustedDataException($"no model was written. {doubt.Text} Then calibrate into another folder.");
        }

        var stage = runner.Plan(StageName, () => new Stage(arms, options.Repeats) { NeedsRates = false });

        // A resumed calibration finds the bench cold again.
        if (options.WarmUpSeconds > 0 && runner.DonePoints < runner.PlannedPoints)
        {
            progress.Report(new WorkProgress(runner.DonePoints, runner.PlannedPoints, "warming up"));
            var warming = Sending(LoopDesign.Srm, WarmUpShare);
            await probe.HoldAsync(warming, TimeSpan.FromSeconds(options.WarmUpSeconds), leastReadings: 0, cancellation);
        }

        var measured = await runner.MeasureAsync(StageName, stage, cancellation);
        var analysis = new CalibrationAnalysis(measured, probe.Accuracy, step, MayGoByChain);
        var result = analysis.Result(probe, Design.Name, runner.Caveats(step));
        journal.Publish(CalibrationOptions.ProfileName, CalibratedProfile.ToYaml(probe.Profile, result));
        journal.Finish(result);
        return result;
    }

    private Arm Sending(LoopDesign design, double share) => new(design, share * probe.LimitWatts) { SpendsBudget = true };

    // SRM has beams for any number of antennas and spends any budget, so it sends where another design might not.
    private IEnumerable<Arm> Arms()
    {
        var powers = Shares.Select((share, place) => Sending(place == 0 || share == 1 ? LoopDesign.Srm : Design, share));
        int[] fewer = probe.CanSwitchChains ? [1, probe.Antennas / 2, probe.Antennas * 3 / 4] : [];
        return powers.Concat(
            from count in fewer.Distinct()
            where count > 0 && count < probe.Antennas
            from share in FewerChainShares.Take(MayGoByChain ? FewerChainShares.Length : 1)
            select Sending(LoopDesign.Srm, share * count / probe.Antennas) with { Antennas = count });
    }
}
