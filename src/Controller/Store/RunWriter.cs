using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using Microsoft.Data.Sqlite;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Store;

/// <summary>Stores a run from a thread of its own. It drops nothing: when it falls behind, the loop waits.</summary>
[SuppressMessage("Design", "CA1001", Justification = "End, which every run reaches, releases everything.")]
internal sealed class RunWriter : IRunSink
{
    private const int QueuedRecords = 1024;
    private const int SqliteFull = 13;
    private static readonly TimeSpan CommitInterval = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan GatherTime = TimeSpan.FromMilliseconds(5);
    private static readonly TimeSpan LongestStall = TimeSpan.FromSeconds(30);

    private readonly string folder;
    private readonly BlockingCollection<object> queue = new(QueuedRecords);
    private readonly CancellationTokenSource broken = new();
    private Task? writing;
    private volatile IOException? failure;

    /// <summary>Creates nothing yet, so that a bench that fails to open leaves no run behind.</summary>
    public RunWriter(string folder)
    {
        this.folder = folder;
        if (string.IsNullOrWhiteSpace(folder) || File.Exists(folder))
        {
            throw new InputException($"'{folder}' is not a folder. Give --out the name of a new folder.");
        }

        if (Path.Exists(PathOf(StoreFormat.DatabaseName)) || Path.Exists(PathOf(StoreFormat.ProfileName)))
        {
            throw new InputException($"{folder} already holds a run, and a run is never overwritten. Give --out a new folder.");
        }
    }

    public void Begin(RunHeader header)
    {
        ClaimFolder();
        var database = new RunDatabase(PathOf(StoreFormat.DatabaseName));
        try
        {
            database.Create(header);
            File.WriteAllText(PathOf(StoreFormat.ProfileName), header.ProfileYaml);
        }
        catch (Exception error) when (error is SqliteException or IOException)
        {
            database.Dispose();
            throw Explain(error);
        }

        writing = Task.Factory.StartNew(() => Drain(database), default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public void Add(CycleRecord cycle) => Enqueue(cycle);

    public void Add(ReadingRecord reading) => Enqueue(reading);

    public void Add(RunEvent happened) => Enqueue(happened);

    public void End(RunEnd ending)
    {
        using (queue)
        using (broken)
        {
            try
            {
                Enqueue(ending);
            }
            finally
            {
                queue.CompleteAdding();
                writing!.GetAwaiter().GetResult();
            }
        }

        if (failure is not null)
        {
            throw failure;
        }
    }

    private string PathOf(string name) => Path.Combine(folder, name);

    private void ClaimFolder()
    {
        const int UnixNoSpace = 28;
        try
        {
            Directory.CreateDirectory(folder);
            File.Open(PathOf(StoreFormat.DatabaseName), FileMode.CreateNew).Dispose();
        }
        catch (IOException error) when (error.HResult == UnixNoSpace)
        {
            throw Explain(error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"A run cannot be created in {folder}: {error.Message} Give --out another folder.", error);
        }
    }

    private void Enqueue(object record)
    {
        try
        {
            if (!queue.TryAdd(record, (int)LongestStall.TotalMilliseconds, broken.Token))
            {
                throw new IOException($"The disk under {folder} has taken nothing for {LongestStall.TotalSeconds} s.");
            }
        }
        catch (OperationCanceledException)
        {
            throw failure!;
        }
    }

    private void Drain(RunDatabase database)
    {
        try
        {
            while (queue.TryTake(out var first, Timeout.Infinite))
            {
                WriteBatch(database, first);
            }

            database.Seal();
        }
        catch (Exception error)
        {
            failure = Explain(error);
            broken.Cancel();
        }
        finally
        {
            database.Dispose();
        }
    }

    private void WriteBatch(RunDatabase database, object first)
    {
        var began = TimeProvider.System.GetTimestamp();
        database.BeginBatch();
        database.Write(first);
        while (TimeProvider.System.GetElapsedTime(began) < CommitInterval && !queue.IsCompleted)
        {
            if (queue.TryTake(out var record))
            {
                database.Write(record);
            }
            else
            {
                // Waking for each record would cost the loop more than writing it.
                Thread.Sleep(GatherTime);
            }
        }

        database.Commit();
    }

    private IOException Explain(Exception error)
    {
        var cause = error is SqliteException { SqliteErrorCode: SqliteFull }
            ? "the disk is full"
            : $"writing failed ({error.Message.TrimEnd('.')}). The disk may be full, or a quota reached";
        return new IOException($"The run in {folder} cannot be stored: {cause}. What was stored until then is whole. "
            + "Free some space, or give --out a folder on another disk.", error);
    }
}
