using System.Numerics;
using ExamplePlugin;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Commands;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Profiles.Plugins;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Tests.Loop;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Contracts;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Tests.Hosting;

/// <summary>The example plug-in is compiled into these tests, so their assembly stands for it.</summary>
public sealed class PluginTests : IDisposable
{
    private static readonly string Assembly = typeof(PluginTests).Assembly.Location;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_bench_of_plug_ins_runs_and_its_stored_profile_opens_without_them()
    {
        var run = folder.PathOf("run");

        await new LoopRun(new BenchRunner(Example()) { Folder = run }, cycles: 2).RunAsync(default);

        using var stored = RunReader.Open(run);
        var yaml = stored.Header.ProfileYaml.Replace(Assembly, "/gone/Plugin.dll");
        Assert.All(stored.Cycles(), cycle =>
            Assert.Equal(2e6 * Math.Log2(101) / 7.5, cycle.MeasuredGeeBitsPerJoule!.Value, 1e-3));
        Assert.Equal(2, File.ReadAllLines(folder.PathOf("cycles.jsonl")).Length);
        Assert.Contains("loss_db: 60", yaml);
        Assert.Equal(yaml, ProfileFile.Parse(yaml).ToYaml());
    }

    [Theory]
    [InlineData("cables: 2", "cables: 99", "line 8: array.keys.cables must be at most 16")]
    [InlineData("cables: 2", "cabels: 2", "line 8: 'cabels' is not a key of array.keys. Did you mean 'cables'?")]
    [InlineData("  keys:\n    cables: 2\n", "", "line 4: array.keys.cables is missing")]
    [InlineData("  keys:\n    cables: 2", "  keys: 2", "line 7: array.keys must hold keys")]
    [InlineData("200 mW", "200 ms", "line 23: loop.plugin.keys.power_w")]
    [InlineData("    class: MatchedFilter\n", "", "loop.plugin.class is missing. Add one of")]
    [InlineData("MatchedFilter", "MatchFilter", "Did you mean 'MatchedFilter'?")]
    [InlineData(".dll", ".so", "line 6: array.assembly names")]
    [InlineData("Controller.Tests.dll", "xunit.runner.json", "line 6: array.assembly cannot be used as a plug-in")]
    [InlineData("Controller.Tests.dll", "noma.dll", "holds no public class that derives from Plugin<IAntennaArray>")]
    public void A_plug_ins_keys_are_checked_like_ours(string right, string wrong, string message)
    {
        var error = Assert.Throws<InputException>(() => Example(text => text.Replace(right, wrong)));

        Assert.Contains(message, error.Message);
    }

    [Theory]
    [InlineData(Deed.Overdrive, "Muted", "the guard refused")]
    [InlineData(Deed.NotANumber, "Failed", "not a finite number")]
    [InlineData(Deed.WrongShape, "Failed", "must be 3 × 4")]
    [InlineData(Deed.CancelSelf, "Failed", "only other users")]
    [InlineData(Deed.Throw, "Failed", "threw FormatException")]
    [InlineData(Deed.Refuse, "Infeasible", "no answer")]
    [InlineData(Deed.Hang, "Timeout", "did not answer")]
    public async Task Nothing_of_a_bad_design_reaches_the_array(Deed deed, string status, string reason)
    {
        var rig = new Rig(
            "loop.design=external",
            $"loop.plugin={{assembly: '{Assembly}', class: BadDesign, keys: {{deed: {Spelling.Of(deed)}}}}}",
            $"loop.program_timeout_s={(deed == Deed.Hang ? 0.01 : 100)}");

        var cycle = await rig.Runner().RunAsync(async loop => await loop.RunCycleAsync(default), default);

        Assert.Equal(status, cycle!.Status.ToString());
        Assert.Contains(reason, cycle.Reason);
        Assert.DoesNotContain(rig.Calls, call => call.Name == "apply");
    }

    [Fact]
    public async Task A_bug_in_a_plug_in_is_put_down_to_the_plug_in()
    {
        var runner = new BenchRunner(Example()) { Listeners = [new BadListener()] };

        var error = await Assert.ThrowsAsync<FormatException>(() => new LoopRun(runner, cycles: 1).RunAsync(default));

        Assert.StartsWith("The plug-in Controller.Tests has a bug.", Cli.Explain(error).Message);
    }

    [Fact]
    public async Task The_examples_drivers_keep_the_contract()
    {
        var array = new CableArray(new CablePlugin { Cables = 2 }, TimeProvider.System);
        var keys = new FileMeterPlugin { Path = folder.Write("watts.txt", "5"), Interval = TimeSpan.FromMilliseconds(5) };

        Assert.Empty(await DriverContract.CheckArrayAsync(array, () => array.IsOutputOn, watts: 0.1));
        Assert.Empty(await DriverContract.CheckMeterAsync(new FileMeter(keys, TimeProvider.System), () => Draw(9, 9), 0.1));
    }

    [Fact]
    public async Task The_contract_finds_an_output_that_stays_on_and_a_meter_that_is_behind()
    {
        var array = new CableArray(new CablePlugin { Cables = 2 }, TimeProvider.System);
        var keys = new FileMeterPlugin { Path = folder.Write("watts.txt", "5"), Interval = TimeSpan.FromMilliseconds(5) };
        var wasOn = false;

        var ofArray = await DriverContract.CheckArrayAsync(array, () => wasOn |= array.IsOutputOn, watts: 0.1);
        var ofMeter = await DriverContract.CheckMeterAsync(new FileMeter(keys, TimeProvider.System), () => Draw(9, 5), 0.1);

        Assert.Contains("RF is off when a mute returns.", ofArray);
        Assert.Equal(["A reading depends on nothing before its window."], ofMeter);
    }

    private Task<double> Draw(double trueWatts, int shownWatts)
    {
        folder.Write("watts.txt", $"{shownWatts}");
        return Task.FromResult(trueWatts);
    }

    private Profile Example(Func<string, string>? change = null)
    {
        var text = File.ReadAllText(Repository.PathOf("examples/plugin/bench.yaml"))
            .Replace("out/ExamplePlugin.dll", Assembly)
            .Replace("  plugin:\n", "  plugin:\n    class: MatchedFilter\n");
        folder.Write("watts.txt", "7.5");
        return ProfileFile.Read(folder.Write("bench.yaml", change?.Invoke(text) ?? text));
    }

    private sealed class BadListener : IRunListener
    {
        public void OnCycle(CycleReport cycle) => throw new FormatException();
    }
}

public enum Deed
{
    Overdrive,
    NotANumber,
    WrongShape,
    CancelSelf,
    Throw,
    Refuse,
    Hang,
}

public sealed record BadDesign : Plugin<IDesign>, IDesign
{
    [Key("deed", "What it does wrong.")]
    public Deed Deed { get; init; }

    public override IDesign Create(DeviceContext context) => this;

    public SignalPlan? Solve(Problem problem, CancellationToken cancellation) => Deed switch
    {
        Deed.Overdrive => Flat(4, 10),
        Deed.NotANumber => Flat(4, double.NaN),
        Deed.WrongShape => Flat(5, 0.1),
        Deed.CancelSelf => Flat(4, 0.1) with { Cancels = [[0], [], []] },
        Deed.Throw => throw new FormatException(),
        Deed.Hang => Task.Delay(Timeout.Infinite, cancellation).ContinueWith(_ => Flat(4, 0.1), TaskScheduler.Default).Result,
        _ => null,
    };

    private static SignalPlan Flat(int antennas, double weight) =>
        SignalPlan.Of(Matrix<Complex>.Build.Dense(3, antennas, weight), 3);
}
