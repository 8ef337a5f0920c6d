using System.Collections.Concurrent;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Emulation;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Safety;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.EndToEnd.Tests.Instruments;

internal sealed record StoredRun(List<CycleRecord> Cycles, List<ReadingRecord> Readings, List<RunEvent> Events, RunEnd? End)
{
    public string[] ReasonsOf(CycleStatus status) =>
        [.. Cycles.Where(cycle => cycle.Status == status).Select(cycle => cycle.Reason!)];
}

/// <summary>
/// Emulators in the test's process for the built tool to run against. The channel jumps each cycle and the meters are
/// exact, so a reading that is credited to the wrong weights shows as a wrong draw.
/// </summary>
internal sealed class EmulatedLab : IAsyncDisposable
{
    public const double IdleWatts = 6;
    public const double Efficiency = 0.5;
    public const double BudgetWatts = 0.8;
    public const double AntennaLimitWatts = 0.3;
    private const double MeterToleranceWatts = 0.002;

    private static readonly string Yaml = $$"""
        array: {driver: simulator}
        meters:
          - {driver: simulator, name: amps, gain: 0.75, window_s: 5 ms, noise_w: 0, resolution_w: 0}
          - {driver: simulator, name: radio, gain: 0.25, window_s: 5 ms, noise_w: 0, resolution_w: 0}
        link: {min_sinr: 0.5, power_budget_w: {{BudgetWatts}}, antenna_limit_w: {{AntennaLimitWatts}}}
        power_model: {pa_efficiency: {{Efficiency}}, static_w: {{IdleWatts}}}
        loop: {settle_s: 0}
        simulator: {fading: block, feedback_delay_s: 0, pa_efficiency: {{Efficiency}}, idle_w: {{IdleWatts}}, per_antenna_w: 0}
        """;

    private readonly ConcurrentQueue<double[]> sentAntennaWatts = new();
    private readonly ConcurrentQueue<string> arrayLog = new();
    private ChildProcess? run;

    private EmulatedLab(EmulatedBench bench)
    {
        Bench = bench;
        ProfilePath = EmulatedProfileFile.Write(bench.Profile, Folder.Root);
        bench.Array.Transmitting += sent => sentAntennaWatts.Enqueue(Guard.AntennaWatts(sent.Weights));
        bench.Array.OutputChanged += arrayLog.Enqueue;
        bench.Devices[0].Station.Heard += (line, _) => arrayLog.Enqueue(line);
    }

    public TempFolder Folder { get; } = new();

    public EmulatedBench Bench { get; }

    public string ProfilePath { get; }

    public string RunFolder => Folder.PathOf("run");

    public ChildProcess Run => run!;

    /// <summary>Each command that the array has heard, and each change of its output.</summary>
    public string[] ArrayLog => [.. arrayLog];

    public static async Task<EmulatedLab> StartAsync(string link = "tcp", params string[] assignments)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "These tests need signals and pseudo-terminals.");

        // Other tests block pool threads, and the emulators must still answer.
        ThreadPool.GetMinThreads(out var workers, out var completions);
        ThreadPool.SetMinThreads(Math.Max(workers, 16), completions);
        var options = new EmulationOptions { Link = Enum.Parse<EmulatedLink>(link, true), Models = ["yokogawa-wt300", "rs-hmp"] };
        var profile = ProfileFile.Parse(Yaml, assignments);
        return new EmulatedLab(await Task.Run(() => EmulatedBench.StartAsync(profile, options, default)));
    }

    public static string[] Timeouts(double seconds) =>
    [
        $"array.timeout_s={seconds}", $"meters.0.timeout_s={seconds}", $"meters.1.timeout_s={seconds}",
        "meters.0.serial.baud=921600", "meters.1.serial.baud=921600", "array.serial.baud=921600",
    ];

    public void Inject(string fault) => FaultOrder.Parse(fault, Bench.Devices).CarryOut();

    /// <summary>Starts <c>noma run</c>, and returns once RF is on.</summary>
    public async Task StartRunAsync(IEnumerable<string> assignments, long cycles = 1_000_000)
    {
        string[] patience = ["safety.array_timeout_s=120", "safety.meter_timeout_s=120"];
        var options = patience.Concat(assignments).SelectMany(assignment => new[] { "--set", assignment });

        // On a busy machine a short time-out can strike while the devices are being opened.
        for (var attempt = 0; attempt < 10 && sentAntennaWatts.IsEmpty; attempt++)
        {
            run?.Dispose();
            run = Noma.Start(["run", ProfilePath, "--out", RunFolder, "--cycles", $"{cycles}", .. options]);
            await run.WaitUntilAsync(() => !sentAntennaWatts.IsEmpty || $"\n{run.Errors}".Contains("\nerror: "));
        }

        await WaitForAppliesAsync();
    }

    public Task WaitForAppliesAsync(int count = 2)
    {
        var target = sentAntennaWatts.Count + count;
        return Run.WaitUntilAsync(() => sentAntennaWatts.Count >= target);
    }

    /// <summary>Waits for the summary of a run of any length, and fails if the run stalls.</summary>
    public async Task WaitWhileItAdvancesAsync()
    {
        while (Run.Output.Length == 0)
        {
            var target = sentAntennaWatts.Count + 100;
            await Run.WaitUntilAsync(() => sentAntennaWatts.Count >= target || Run.Output.Length > 0);
        }
    }

    /// <summary>Injects a passing fault, and waits until it has struck and the loop has gone on.</summary>
    public async Task StrikeAsync(string fault)
    {
        var order = FaultOrder.Parse(fault, Bench.Devices);
        var plans = order.Devices.Select(device => device.Station.Instrument.Faults).Select(plan => (plan, plan.Hits)).ToList();
        order.CarryOut();
        await Run.WaitUntilAsync(() => plans.TrueForAll(before => before.plan.Hits > before.Hits));
        await WaitForAppliesAsync();
    }

    public Task WaitForStoreAsync(Func<StoredRun, bool> condition) => Run.WaitUntilAsync(() => condition(Read()));

    /// <summary>Waits for a stored cycle that is newer than all so far and has a measured draw.</summary>
    public Task WaitForMeasuredCycleAsync()
    {
        var now = DateTime.UtcNow;
        using var reader = RunReader.Open(RunFolder);
        var elapsed = now - reader.Header.StartUtc;
        return WaitForStoreAsync(stored => stored.Cycles.Exists(cycle => cycle.Time > elapsed && cycle.Draw is not null));
    }

    public Task<StoredRun> StopAsync(int exitCode = 0)
    {
        Run.Send(Signal.Terminate);
        return EndAsync(exitCode);
    }

    /// <summary>Waits for the run's end, and checks what must hold whatever went wrong.</summary>
    public async Task<StoredRun> EndAsync(int exitCode, bool isDrawTrue = true)
    {
        (await Run.WaitAsync()).Expect(exitCode);
        var stored = Read();
        Assert.DoesNotContain("Unhandled", Run.Errors);
        Assert.NotNull(stored.End);
        Assert.Equal(Enumerable.Range(0, stored.Cycles.Count), stored.Cycles.Select(cycle => (int)cycle.Cycle));
        Assert.All(sentAntennaWatts, watts => Assert.InRange(watts.Sum(), 0, BudgetWatts * (1 + 1e-9)));
        Assert.All(sentAntennaWatts, watts => Assert.InRange(watts.Max(), 0, AntennaLimitWatts * (1 + 1e-9)));
        Assert.All(stored.Cycles.Where(cycle => isDrawTrue && cycle.Draw is not null), cycle =>
            Assert.Equal(IdleWatts + (cycle.Sent!.PowerWatts / Efficiency), cycle.Draw!.Watts, MeterToleranceWatts));
        Assert.All(stored.ReasonsOf(CycleStatus.Failed), reason => Assert.StartsWith("array: ", reason));
        return stored;
    }

    public async Task WaitForRfOffAsync()
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        while (Bench.Array.IsOutputOn)
        {
            await Task.Delay(10, patience.Token);
        }
    }

    public async ValueTask DisposeAsync()
    {
        run?.Dispose();
        await Bench.DisposeAsync();
        Folder.Dispose();
    }

    private StoredRun Read()
    {
        using var reader = RunReader.Open(RunFolder);
        return new StoredRun([.. reader.Cycles()], [.. reader.Readings()], [.. reader.Events()], reader.End);
    }
}
