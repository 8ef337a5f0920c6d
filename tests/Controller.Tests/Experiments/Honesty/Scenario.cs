using NomaTestbed.Controller.Profiles;

namespace NomaTestbed.Controller.Tests.Experiments.Honesty;

/// <summary>A simulated bench, its meters, and a power model that is right or wrong for it.</summary>
/// <param name="Changes">What makes the bench differ from the built-in one.</param>
internal sealed record Scenario(string Bench, params string[] Changes)
{
    private const int RandomBenches = 20;

    private static readonly Scenario Linear = new("simulator");
    private static readonly Scenario ClassB = new("class-b");
    private static readonly Scenario Paper = new("paper");
    private static readonly Scenario Saturating = new("simulator", "simulator.amplifier=saturating", "simulator.pa_rated_w=0.15");

    private static readonly string[] Drifting =
        ["simulator.warm_up_drift=0.1", "meters.0.noise_w=0.2", "meters.0.noise_correlation=0.9"];

    private static readonly string[] TwoMeters =
    [
        "meters=[{driver: simulator, gain: 0.2, noise_w: 5 mW, lag_s: 0.15}, "
            + "{driver: simulator, gain: 0.8, noise_w: 20 mW, lag_s: 1}]",
    ];

    /// <summary>Each name's benches, which share its seeds.</summary>
    public static IReadOnlyDictionary<string, Scenario[]> All { get; } = new Dictionary<string, Scenario[]>
    {
        ["linear-right"] = [Linear],
        ["linear-low"] = [Linear with { IdleFactor = 0.35 }],
        ["class-b-right"] = [ClassB],
        ["class-b-datasheet"] = [ClassB with { IdleFactor = null }],
        ["paper-right"] = [Paper],
        ["paper-low"] = [Paper with { IdleFactor = 0.35 }],
        ["drifting-right"] = [ClassB with { Meters = Drifting }],
        ["drifting-high"] = [ClassB with { Meters = Drifting, IdleFactor = 1.6 }],
        ["two-late-meters"] = [ClassB with { Meters = TwoMeters }],
        ["very-late-meter"] = [ClassB with { Meters = ["meters.0.lag_s=5", "meters.0.window_s=0.5"] }],
        ["smoothing-meter"] = [ClassB with { Meters = ["meters.0.smoothing_s=0.3"], IdleFactor = 1.6 }],
        ["coarse-meter"] = [ClassB with { Meters = ["meters.0.resolution_w=0.2"], IdleFactor = null }],
        ["very-coarse-meter"] =
            [ClassB with { Meters = ["meters.0.resolution_w=1", "meters.0.accuracy_w=0.5"], IsClear = false }],
        ["lost-meter"] = [ClassB with { Meters = ["meters.0.outage_share=0.1", "meters.0.outage_s=0.3"], IsClear = false }],
        ["floors-12db"] = [new("class-b", "link.min_sinr=12dB") { IdleFactor = null, IsClear = false }],
        ["floors-12db-no-margin"] =
            [new("class-b", "link.min_sinr=12dB", "loop.margin=false") { IdleFactor = null, IsClear = false }],
        ["floors-12.5db"] = [new("class-b", "link.min_sinr=12.5dB") { IdleFactor = null, IsClear = false }],
        ["floors-9db-right"] = [new("class-b", "link.min_sinr=9dB") { IsClear = false }],
        ["saturating-no-margin"] =
            [Saturating with { Changes = [.. Saturating.Changes, "loop.margin=false"] }],
        ["saturating"] = [Saturating],
        ["zf-gee"] = [new("class-b", "loop.design=zf-gee") { IdleFactor = null }],
        ["srm"] = [new("class-b", "loop.design=srm") { IdleFactor = null, NearWatts = 0.15 }],
        ["sdma"] = [new("class-b", "loop.design=sdma") { IdleFactor = null }],
        ["delivered"] = [new("class-b", "link.rate=delivered") { IdleFactor = null }],
        ["delivered-right"] = [new("class-b", "link.rate=delivered") { IsClear = false }],
        ["random"] = [.. Enumerable.Range(0, RandomBenches).Select(Drawn)],
    };

    /// <summary>The model is the true one with its idle draw times this; null keeps the built-in profile's.</summary>
    public double? IdleFactor { get; init; } = 1;

    /// <summary>Changes that leave the loop's true green power and loss as they are.</summary>
    public string[] Meters { get; init; } = [];

    /// <summary>Set for a design that spends its budget: about its green power.</summary>
    public double? NearWatts { get; init; }

    /// <summary>The test must reach a verdict, and may not shelter behind "inconclusive".</summary>
    public bool IsClear { get; init; } = true;

    // With a spread among the amplifiers, each seed would have a truth of its own.
    public Profile BenchProfile() => ProfileFile.Read(Bench, [.. Changes, "simulator.pa_spread=0"]);

    public Profile TestedProfile()
    {
        var profile = BenchProfile().With(Meters);
        return IdleFactor is { } factor
            ? profile with { PowerModel = BenchTruth.WithIdleTimes(BenchTruth.TrueModel(profile), factor) }
            : profile;
    }

    private static Scenario Drawn(int number)
    {
        var random = new Random(number);
        var (antennas, users) = (random.Next(3, 7), random.Next(1, 4));
        return new Scenario(
            "class-b",
            $"simulator.antennas={antennas}",
            $"simulator.users={users}",
            $"simulator.amplifier={random.GetItems(["linear", "class-b"], 1)[0]}",
            $"loop.design={random.GetItems(["gee", "gee", "zf-gee"], 1)[0]}",
            Between("simulator.idle_w", 3, 12),
            Between("simulator.pa_efficiency", 0.25, 0.7),
            Between("simulator.reference_loss_db", 64, 76),
            Between("simulator.doppler_hz", 0.1, 1),
            Between("link.min_sinr", 0.03, 3),
            "link.power_budget_w=16")
        {
            IdleFactor = number % 2 == 0 ? 1 : Math.Pow(2.5, (2 * random.NextDouble()) - 1),
            Meters =
            [
                Between("meters.0.noise_w", 0.005, 0.2),
                Between("meters.0.resolution_w", 0.001, 0.1),
                Between("meters.0.lag_s", 0.005, 0.5),
                Between("meters.0.smoothing_s", 0.002, 0.1),
            ],
            IsClear = false,
        };

        string Between(string key, double low, double high) =>
            FormattableString.Invariant($"{key}={low * Math.Pow(high / low, random.NextDouble()):0.####}");
    }
}
