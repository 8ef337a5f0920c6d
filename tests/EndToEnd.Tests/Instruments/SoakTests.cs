using System.Diagnostics;
using System.Globalization;
using NomaTestbed.Controller.Records;
using Xunit.Abstractions;

namespace NomaTestbed.EndToEnd.Tests.Instruments;

public class SoakTests(ITestOutputHelper output)
{
    /// <summary>NOMA_SOAK_CYCLES=10000 runs it at full size.</summary>
    [SkippableFact]
    public async Task Five_percent_of_faulted_exchanges_cause_no_crash_hang_wrong_reading_or_excess_power()
    {
        var cycles = int.Parse(Environment.GetEnvironmentVariable("NOMA_SOAK_CYCLES") ?? "100", CultureInfo.InvariantCulture);
        await using var lab = await EmulatedLab.StartAsync("tcp", "meters.0.window_s=1ms", "meters.1.window_s=1ms");
        var timeoutSeconds = cycles > 1000 ? 0.03 : 0.1;
        string[] quickMeters = ["meters.0.interval_s=1ms", "meters.1.interval_s=1ms"];
        await lab.StartRunAsync([.. EmulatedLab.Timeouts(timeoutSeconds), .. quickMeters], cycles);
        var elapsed = Stopwatch.StartNew();

        lab.Inject($"any,rate=5%,delay={1.5 * timeoutSeconds}");
        await lab.WaitWhileItAdvancesAsync();
        var stored = await lab.EndAsync(0);

        var plans = lab.Bench.Devices.Select(device => device.Station.Instrument.Faults).ToList();
        var (hits, queries) = (plans.Sum(plan => plan.Hits), plans.Sum(plan => plan.Queries));
        var draws = stored.Cycles.Select(cycle => cycle.MeasuredPowerWatts).OfType<double>().ToList();
        output.WriteLine($"{cycles} cycles in {elapsed.Elapsed.TotalSeconds:F0} s; {hits} of {queries} exchanges faulted; "
            + $"{stored.ReasonsOf(CycleStatus.Failed).Length} cycles failed; {draws.Count} had a draw, each the true one.");
        Assert.Equal(cycles, stored.Cycles.Count);
        Assert.InRange((double)hits / queries, 0.02, 0.08);
        Assert.True(draws.Max() - draws.Min() > 0.2, "The draw must vary, or a wrong reading would not show.");
        await lab.WaitForRfOffAsync();
    }
}
