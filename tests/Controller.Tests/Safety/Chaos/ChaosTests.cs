using System.Globalization;
using Xunit.Abstractions;

namespace NomaTestbed.Controller.Tests.Safety.Chaos;

public class ChaosTests(ITestOutputHelper output)
{
    private static readonly string[] Situations =
    [
        "Solved", "Failed", "Muted", "overload", "trip", "button", "signal", "silence", "stuck loop", "throwing sink",
        "meter-fault", "recording-stalled", "recording-back", "rf-unknown", "rf-known", "warned at the end", "off at the end",
    ];

    /// <summary><c>NOMA_CHAOS_CYCLES=1000000</c> runs the long version.</summary>
    [Fact]
    public async Task Whatever_hangs_or_throws_RF_is_cut_in_time_and_nothing_false_is_said_of_it()
    {
        var wanted = int.Parse(Environment.GetEnvironmentVariable("NOMA_CHAOS_CYCLES") ?? "20000", CultureInfo.InvariantCulture);
        var met = new List<string>();
        var (seed, cycles) = (0, 0);
        for (; cycles < wanted; seed++)
        {
            var run = new ChaosRun(seed);

            await run.RunAsync();

            Assert.True(run.Lies.Count == 0, $"Seed {seed}: {string.Join("; ", run.Lies.Take(3))}");
            cycles += run.Cycles;
            met.AddRange(run.Met);
        }

        output.WriteLine($"{cycles} cycles in {seed} runs. Runs that met each: {string.Join(", ", met.CountBy(name => name))}");
        Assert.Empty(Situations.Except(met));
    }
}
