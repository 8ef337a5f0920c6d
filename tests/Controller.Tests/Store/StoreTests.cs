using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization;
using MathNet.Numerics.LinearAlgebra;
using Microsoft.Data.Sqlite;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Tests.Loop;
using NomaTestbed.Controller.Tests.Planning;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Tests.Store;

public sealed class StoreTests : IDisposable
{
    private static readonly JsonSerializerOptions WithMatrices = new() { Converters = { new MatrixAsRows() } };

    private readonly TempFolder folder = new();

    private string Run => folder.PathOf("a run; with 'odd' letters");

    private string Database => Path.Combine(Run, StoreFormat.DatabaseName);

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_run_reads_back_as_it_was_recorded()
    {
        var rig = new Rig("link.antenna_limit_w=0.2", "power_model.pa_exponent=0.7", "simulator.seed=9") { Folder = Run };
        rig.Before = (call, _) => _ = (call, rig.Cycles.Count) is ("sound", 3) or ("apply", 5) or ("link", 7)
            ? throw new DeviceException("'); DROP TABLE cycles; --")
            : default(TimeSpan);
        await rig.RunAsync(600);

        using var reader = RunReader.Open(Run);

        Assert.Equal(rig.Cycles.Select(Whole), reader.Cycles().Select(Whole));
        Assert.Equal(rig.Readings, reader.Readings().Select(reading => reading with { Cycle = null }));
        Assert.Equal((9, 4, 3), (reader.Header.Seed, reader.Header.Antennas, reader.Header.Users));
        Assert.Equal(RunOutcome.Done, reader.End!.Outcome);
        Assert.Equal(0.2, ProfileFile.Parse(reader.Header.ProfileYaml).Link.AntennaLimitWatts);
        Assert.Equal(rig.Summary.MeasuredGeeBitsPerJoule, RunSummary.Of(reader).MeasuredGeeBitsPerJoule);
        Assert.Equal(2, Directory.GetFiles(Run).Length);
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_whole_plan_and_what_was_learned_read_back_too(bool isExternal)
    {
        string[] bench = isExternal
            ? FixedDesign.WholePlanBench(folder)
            : ["loop.design=rsma", "loop.choose_antennas=true", "power_model.pa_per_chain=true", "simulator.charge_pilots=true",
                "link.rate=delivered"];
        var rig = new Rig(bench) { Folder = Run };
        await rig.RunAsync(10);

        using var reader = RunReader.Open(Run);

        Assert.Equal(rig.Cycles.Select(Whole), reader.Cycles().Select(Whole));
    }

    [Fact]
    public async Task Each_cycles_draw_is_the_mean_of_the_readings_credited_to_it()
    {
        var rig = new Rig("loop.period_s=0.45") { Folder = Run };
        await rig.RunAsync(50);

        using var reader = RunReader.Open(Run);

        var credited = reader.Readings().ToLookup(reading => reading.Cycle, reading => reading.Watts!.Value);
        Assert.NotEmpty(credited[null]);
        Assert.All(rig.Cycles, cycle => Assert.Equal(cycle.MeasuredPowerWatts!.Value, credited[cycle.Cycle].Average(), 1e-12));
    }

    [Fact]
    public async Task A_run_is_never_overwritten()
    {
        await new Rig { Folder = Run }.RunAsync(2);
        var before = File.ReadAllBytes(Database);
        var second = new Rig { Folder = Run };

        Assert.Contains("never overwritten", (await Assert.ThrowsAsync<InputException>(() => second.RunAsync(5))).Message);

        Assert.Equal(before, File.ReadAllBytes(Database));
        Assert.Empty(second.Calls);
    }

    [Fact]
    public async Task A_bench_that_does_not_open_leaves_no_folder()
    {
        var rig = new Rig { Folder = Run, Before = (_, _) => throw new DeviceException("nothing there") };

        Assert.Equal("array: nothing there", (await Assert.ThrowsAsync<DeviceException>(() => rig.RunAsync(1))).Message);
        Assert.False(Path.Exists(Run));
    }

    [Theory]
    [InlineData("PRAGMA user_version = 99", "format version 99")]
    [InlineData("PRAGMA application_id = 1", "another program's database")]
    [InlineData("UPDATE run SET header_json = '{}'", "cannot be read as a run")]
    [InlineData("UPDATE cycles SET channel = x'00'", "does not have 3 rows")]
    [InlineData("UPDATE cycles SET status = 'fine'", "unknown name")]
    [InlineData("UPDATE cycles SET cancels = x'0109'", "cancel list")]
    [InlineData("UPDATE cycles SET noise_w = NULL", "cannot be read as a run")]
    [InlineData("UPDATE readings SET meter = 4", "no meter")]
    [InlineData("DELETE FROM cycles WHERE cycle = 1", "rows are missing")]
    [InlineData("DROP TABLE events", "cannot be read as a run")]
    public async Task A_foreign_or_damaged_store_is_refused_clearly(string damage, string message)
    {
        await new Rig { Folder = Run }.RunAsync(3);
        using (var connection = StoreFormat.Open(Database, SqliteOpenMode.ReadWrite))
        {
            connection.Execute(damage);
        }

        var error = Assert.Throws<InputException>(() =>
        {
            using var reader = RunReader.Open(Run);
            RunSummary.Of(reader);
        });

        Assert.Contains(message, error.Message);
    }

    [Fact]
    public void Percentiles_are_those_of_the_sorted_values()
    {
        var random = new Random(1);
        var values = Enumerable.Range(0, 10_000).Select(_ => Math.Exp(10 * random.NextDouble())).Order().ToArray();
        var histogram = new Histogram();
        Array.ForEach(values, value => histogram.Add(value));

        Assert.Equal(1, histogram.Quantile(0.5)!.Value / values[4999], 0.006);
        Assert.Equal(1, histogram.Quantile(0.99)!.Value / values[9899], 0.006);
    }

    // Every field, by a route that does not pass through the store's own mapping.
    private static string Whole(CycleRecord cycle) => JsonSerializer.Serialize(cycle, WithMatrices);

    private sealed class MatrixAsRows : JsonConverter<Matrix<Complex>>
    {
        public override Matrix<Complex> Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            throw new NotSupportedException();

        public override void Write(Utf8JsonWriter writer, Matrix<Complex> value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value.ToRowArrays(), options);
    }
}
