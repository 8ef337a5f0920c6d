using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Measuring;
using NomaTestbed.Controller.Records;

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
/// Measures the draw against transmit power, and writes a profile with the fitted model. It sends the loop's own kind of
/// beams, because a nonlinear amplifier's draw depends on how they share the power among the antennas.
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

    public async Task<CalibrationResult> RunAsync(CancellationToken cancellation)
    {
        var runner = new BlockRunner(probe, journal, options.Seed, progress);
        var stage = runner.Plan(StageName, () => new Stage([.. Arms()], options.Repeats) { NeedsRates = false });
        var step = await runner.StepAsync(cancellation);

        // A resumed calibration finds the bench cold again.
        if (options.WarmUpSeconds > 0 && runner.DonePoints < runner.PlannedPoints)
        {
            progress.Report(new WorkProgress(runner.DonePoints, runner.PlannedPoints, "warming up"));
            var warming = new Arm(LoopDesign.Srm, WarmUpShare * probe.LimitWatts);
            await probe.HoldAsync(warming, TimeSpan.FromSeconds(options.WarmUpSeconds), leastReadings: 0, cancellation);
        }

        var measured = await runner.MeasureAsync(StageName, stage, cancellation);
        var analysis = new CalibrationAnalysis(measured.Observations, probe.Profile, probe.Accuracy, step);
        var result = analysis.Result(runner.Caveats(step));
        journal.Publish(CalibrationOptions.ProfileName, CalibratedProfile.ToYaml(probe.Profile, result));
        journal.Finish(result);
        return result;
    }

    private IEnumerable<Arm> Arms()
    {
        var powers = Shares.Select(share => new Arm(LoopDesign.Srm, share * probe.LimitWatts)).ToList();

        // Chains are switched off at next to no power, or the same power from fewer amplifiers would muddle their own draw.
        int[] fewer = probe.CanSwitchChains ? [1, probe.Antennas / 2, probe.Antennas * 3 / 4] : [];
        var counts = fewer.Where(count => count > 0 && count < probe.Antennas).Distinct();
        return [.. powers, .. counts.Select(count => powers[0] with { Antennas = count })];
    }
}
