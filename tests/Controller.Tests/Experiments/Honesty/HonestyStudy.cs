using System.Collections.Concurrent;
using NomaTestbed.Controller.Experiments.Green;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Vocabulary;
using Xunit.Abstractions;

namespace NomaTestbed.Controller.Tests.Experiments.Honesty;

/// <summary>
/// Runs the whole green test, at its defaults, on benches whose truth is known. A few seeds of three scenarios run always,
/// and are held to the full targets together. <c>NOMA_STUDY_SEEDS=200</c> runs every scenario, and holds each to them.
/// </summary>
public class HonestyStudy(ITestOutputHelper output)
{
    private const string Quick = "quick";
    private const int QuickSeeds = 10;

    private static readonly int? StudySeeds =
        Environment.GetEnvironmentVariable("NOMA_STUDY_SEEDS") is { } text ? int.Parse(text, provider: null) : null;

    private static readonly ConcurrentDictionary<string, Task<BenchTruth>> Truths = [];

    private static readonly Lazy<Task<Tally>> QuickTally = new(() => TallyAsync(
        [.. Scenario.All["class-b-datasheet"], .. Scenario.All["two-late-meters"], .. Scenario.All["drifting-high"]],
        3 * QuickSeeds));

    public static TheoryData<string> Scenarios => [.. StudySeeds is null ? [Quick] : Scenario.All.Keys];

    [Theory]
    [MemberData(nameof(Scenarios))]
    public async Task Intervals_cover_the_truth_and_verdicts_are_right(string name)
    {
        var tally = await (StudySeeds is { } seeds ? TallyAsync(Scenario.All[name], seeds) : QuickTally.Value);

        output.WriteLine($"{name}: {tally}");
        Assert.Empty(tally.Faults());
    }

    [Theory]
    [InlineData("narrow", "the green power's coverage")]
    [InlineData("biased", "the loss's coverage")]
    [InlineData("hasty", "wrong verdicts")]
    [InlineData("timid", "clear cases decided")]
    public async Task The_quick_study_fails_a_broken_analysis(string fault, string missed)
    {
        var sound = await QuickTally.Value;

        var broken = new Tally([.. sound.Trials.Select(trial => trial with { Result = Broken(trial.Result, fault) })]);

        Assert.Contains(missed, broken.Faults());
    }

    [Theory]
    [InlineData("linear")]
    [InlineData("class-b")]
    [InlineData("constant")]
    public async Task A_calibration_picks_the_true_law(string law)
    {
        var profile = ProfileFile.Read("class-b", $"simulator.amplifier={law}", "meters.0.noise_w=0.1");

        var results = await OnSeedsAsync(profile, Enumerable.Range(1, StudySeeds ?? 4), lab => lab.CalibrateAsync());

        var isPerChain = law == "class-b";
        var right = results.Average(result => Spelling.Of(result.Model) == law && result.IsPerChain == isPerChain ? 1 : 0);
        output.WriteLine($"{law}: {results.Count} seeds, true law picked {right:P1}");
        Assert.InRange(right, 0.9, 1);
    }

    private static GreenResult Broken(GreenResult result, string fault) => fault switch
    {
        "narrow" => result with
        {
            IntervalWatts = [.. result.IntervalWatts.Select(end => ((2 * result.MeasuredGreenPowerWatts) + end) / 3)],
        },
        "biased" => result with { GeeLostInterval = [.. result.GeeLostInterval!.Select(end => 1.1 * end)] },
        "hasty" => result with { Verdict = result.GeeLost > 0 ? Verdict.Refuted : Verdict.Confirmed },
        _ => result with { Verdict = result.Verdict == Verdict.Confirmed ? Verdict.Inconclusive : result.Verdict },
    };

    private static async Task<Tally> TallyAsync(Scenario[] benches, int seeds)
    {
        List<Trial> trials = [];
        foreach (var (number, scenario) in benches.Index())
        {
            var (bench, tested) = (scenario.BenchProfile(), scenario.TestedProfile());
            var cycles = StudySeeds is null ? 600 : 6000 / (int)Math.Sqrt(benches.Length);
            var truth = await Truths.GetOrAdd(bench.ToYaml(), _ => BenchTruth.OfAsync(bench, scenario.NearWatts, cycles));
            var loss = await truth.LossAsync(tested.PowerModel, setsBudget: scenario.NearWatts is not null);
            var ownSeeds = Enumerable.Range(1, seeds).Where(seed => seed % benches.Length == number);
            var results = await OnSeedsAsync(tested, ownSeeds, lab => lab.GreenAsync(lab.Options with { Rivals = [] }));
            trials.AddRange(results.Select(result => new Trial(result, truth.GreenWatts, loss, scenario.IsClear)
            {
                IsModelRight = scenario.IdleFactor == 1,
            }));
        }

        return new Tally(trials);
    }

    private static async Task<IReadOnlyCollection<T>> OnSeedsAsync<T>(
        Profile profile, IEnumerable<int> seeds, Func<Lab, Task<T>> experiment)
    {
        var results = new ConcurrentBag<T>();
        await Parallel.ForEachAsync(seeds, async (seed, _) =>
        {
            using var lab = new Lab(profile with { Simulator = profile.Simulator with { Seed = seed } });
            results.Add(await experiment(lab));
        });
        return results;
    }
}
