using System.Collections.Concurrent;
using MathNet.Numerics.Statistics;
using NomaTestbed.Controller.Experiments.Green;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Vocabulary;
using Xunit.Abstractions;

namespace NomaTestbed.Controller.Tests.Experiments.Honesty;

/// <summary>
/// Runs the whole green test, at its defaults, on benches whose truth is known. A few seeds of two scenarios run always.
/// <c>NOMA_STUDY_SEEDS=200</c> runs the full study, and holds it to the full targets.
/// </summary>
public class HonestyStudy(ITestOutputHelper output)
{
    private const int QuickSeeds = 10;

    private static readonly int? StudySeeds =
        Environment.GetEnvironmentVariable("NOMA_STUDY_SEEDS") is { } text ? int.Parse(text, provider: null) : null;

    public static TheoryData<string> Scenarios =>
        [.. StudySeeds is null ? ["linear-right", "drifting-high"] : Scenario.All.Keys];

    [Theory]
    [MemberData(nameof(Scenarios))]
    public async Task Intervals_cover_the_truth_and_verdicts_are_right(string name)
    {
        var scenario = Scenario.All[name];
        var profile = scenario.Profile();
        var truth = await BenchTruth.OfAsync(profile, scenario.NearWatts, cycles: StudySeeds is null ? 400 : 4000);
        var model = scenario.Model(profile.Simulator, truth);
        var guessing = profile with { PowerModel = PowerModelSection.From(model) };

        var results = await OnEverySeedAsync(guessing, lab => lab.GreenAsync());

        var covered = Share(result => result.MeasuredWatts()?.Covers(truth.GreenWatts) ?? false);
        var confirmed = Share(result => result.Verdict == Verdict.Confirmed);
        var refuted = Share(result => result.Verdict == Verdict.Refuted);
        var errors = results.Select(result => (result.MeasuredGreenPowerWatts / truth.GreenWatts) - 1).ToList();
        output.WriteLine($"{name}: true green power {truth.GreenWatts:G4} W, covered {covered:P1}, "
            + $"off by {errors.Mean():P1} ± {errors.StandardDeviation():P1}; confirmed {confirmed:P1}, refuted {refuted:P1}");
        AssertHonest(covered, scenario);
        if (scenario.Guess == Guess.Right)
        {
            Assert.InRange(confirmed, 0.8, 1);
            Assert.InRange(refuted, 0, 0.05);
            return;
        }

        var trueLoss = truth.Loss(model, profile.Simulator.Antennas);
        var lossCovered = Share(result => result.Loss()?.Covers(trueLoss) ?? false);
        output.WriteLine($"{name}: true loss {trueLoss:P2}, covered {lossCovered:P1}");
        Assert.InRange(refuted, 0.9, 1);
        AssertHonest(lossCovered, scenario);

        double Share(Func<GreenResult, bool> holds) => (double)results.Count(holds) / results.Count;
    }

    [Theory]
    [InlineData("linear")]
    [InlineData("class-b")]
    [InlineData("constant")]
    public async Task A_calibration_picks_the_true_law(string law)
    {
        var profile = ProfileFile.Read("class-b", $"simulator.amplifier={law}", "meters.0.noise_w=0.1");

        var results = await OnEverySeedAsync(profile, lab => lab.CalibrateAsync());

        var right = (double)results.Count(result => Spelling.Of(result.Model) == law) / results.Count;
        output.WriteLine($"{law}: true law picked {right:P1}");
        Assert.InRange(right, 0.9, 1);
    }

    // Ten seeds can show only a gross fault.
    private static void AssertHonest(double coverage, Scenario scenario) =>
        Assert.InRange(coverage, StudySeeds is null ? 0.7 : scenario.LeastCoverage, StudySeeds is null ? 1 : 0.99);

    private static async Task<IReadOnlyCollection<T>> OnEverySeedAsync<T>(Profile profile, Func<Lab, Task<T>> experiment)
    {
        var results = new ConcurrentBag<T>();
        await Parallel.ForAsync(1, (StudySeeds ?? QuickSeeds) + 1, async (seed, _) =>
        {
            using var lab = new Lab(profile with { Simulator = profile.Simulator with { Seed = seed } });
            results.Add(await experiment(lab));
        });
        return results;
    }
}
