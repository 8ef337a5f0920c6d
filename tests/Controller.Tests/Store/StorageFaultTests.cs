using Microsoft.Data.Sqlite;
using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Tests.Loop;

namespace NomaTestbed.Controller.Tests.Store;

public sealed class StorageFaultTests : IDisposable
{
    private readonly TempFolder folder = new();

    private string Run => folder.PathOf("run");

    private string Database => Path.Combine(Run, StoreFormat.DatabaseName);

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_locked_store_mutes_the_loop_until_it_is_free_and_loses_nothing()
    {
        using var stop = new CancellationTokenSource();
        var (rig, stored) = (new Rig { Folder = Run }, new RunSummary());
        SqliteConnection? browser = null;
        rig.Before = (call, _) =>
        {
            if (call == "sound" && browser is null)
            {
                browser = StoreFormat.Open(Database, SqliteOpenMode.ReadWrite);
                browser.Execute("BEGIN IMMEDIATE");
            }
            else if (call == "mute" && rig.Events.Count > 0)
            {
                browser!.Dispose();
            }
            else if (call == "link" && rig.Events.Exists(happened => happened.Kind == "recording-back"))
            {
                stop.Cancel();
            }
        };
        var loop = new LoopRun(rig.Runner() with { Stored = stored }, cycles: null);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => loop.RunAsync(stop.Token));

        using var reader = RunReader.Open(Run);
        var (stalled, back) = (rig.Events[0], rig.Events[1]);
        Assert.Contains("locked by another program", stalled.Message);
        var meanwhile = rig.Calls.Where(call => call.Time >= stalled.Time && call.Time < back.Time);
        Assert.Equal("mute", meanwhile.SkipWhile(call => call.Name == "feed").Select(call => call.Name).Distinct().Single());
        Assert.Equal((rig.Cycles.Count, rig.Cycles.Count), (reader.CycleCount, stored.Count(CycleStatus.Solved)));
    }

    [SkippableFact]
    public async Task A_run_whose_folder_is_deleted_fails_and_counts_nothing_as_stored()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows does not delete an open file.");
        var (rig, stored) = (new Rig { Folder = Run }, new RunSummary());
        rig.Before = (call, _) =>
        {
            if (call == "sound" && Directory.Exists(Run))
            {
                Directory.Delete(Run, recursive: true);
            }
        };
        var loop = new LoopRun(rig.Runner() with { Stored = stored }, cycles: 5);

        var error = await Assert.ThrowsAsync<IOException>(() => loop.RunAsync(default));

        Assert.Contains("deleted or moved", error.Message);
        Assert.Equal((0, RunOutcome.Failed), (stored.Count(CycleStatus.Solved), stored.End!.Outcome));
    }

    [Theory]
    [InlineData(true, "delete")]
    [InlineData(false, "wal")]
    public async Task A_run_on_a_network_folder_keeps_no_write_ahead_log(bool isOnNetwork, string journal)
    {
        var rig = new Rig();
        var modes = new HashSet<object?>();
        rig.Before = (call, _) =>
        {
            if (call == "sound")
            {
                using var other = StoreFormat.Open(Database, SqliteOpenMode.ReadOnly);
                modes.Add(other.Execute("PRAGMA journal_mode"));
            }
        };
        var store = new QueuedSink(new RunWriter(Run) { IsOnNetwork = _ => isOnNetwork }, "The disk", TimeProvider.System);
        var loop = new LoopRun(rig.Runner() with { Sinks = [store] }, cycles: 2);

        await loop.RunAsync(default);

        using var reader = RunReader.Open(Run);
        Assert.Equal((journal, 2), (Assert.Single(modes), reader.CycleCount));
    }

    [Fact]
    public async Task A_copy_of_an_unfinished_run_without_its_log_says_so()
    {
        var rig = new Rig { Folder = Run };
        var (copy, live) = (folder.PathOf("copy.sqlite"), "not asked");
        rig.Before = (call, _) =>
        {
            if (call == "sound")
            {
                File.Copy(Database, copy);
                using var reader = RunReader.Open(Run);
                live = reader.Warning;
            }
        };

        await rig.RunAsync(1);

        using var whole = RunReader.Open(Run);
        using var copied = RunReader.Open(copy);
        Assert.Equal((null, null), (live, whole.Warning));
        Assert.Contains("copy.sqlite-wal", copied.Warning);
    }

    [Fact]
    public void Runs_that_start_in_the_same_second_get_folders_of_their_own_and_leave_no_empty_one()
    {
        var claimed = new DefaultFolder[8];

        Parallel.For(0, claimed.Length, index => claimed[index] = new DefaultFolder(Run, "a bench", DateTime.UnixEpoch));

        Assert.Equal(claimed.Length, claimed.DistinctBy(claim => claim.Path).Count());
        Array.ForEach(claimed, claim => claim.Dispose());
        Assert.Empty(Directory.GetFileSystemEntries(Run));
    }
}
