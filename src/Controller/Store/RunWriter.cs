using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Microsoft.Data.Sqlite;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Store;

/// <summary>Stores a run, a batch at a time. It waits for the disk and for locks, so it is fed from a queue.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The run's end closes the database, and so does a failure.")]
internal sealed class RunWriter : IRunSink
{
    private const int SqliteBusy = 5;
    private const int SqliteFull = 13;
    private static readonly TimeSpan CheckpointInterval = TimeSpan.FromSeconds(1);

    private readonly string folder;
    private RunDatabase? database;
    private long lastCheckpoint = Stopwatch.GetTimestamp();
    private bool isInBatch;
    private bool hasEnded;
    private volatile string? stall;

    /// <summary>Creates nothing yet, so that a bench that fails to open leaves no run behind.</summary>
    public RunWriter(string folder)
    {
        this.folder = folder;
        if (string.IsNullOrWhiteSpace(folder) || File.Exists(folder))
        {
            throw new InputException($"'{folder}' is not a folder. Give --out the name of a new folder.");
        }

        if (Path.Exists(DatabasePath) || Path.Exists(PathOf(StoreFormat.ProfileName)))
        {
            throw new InputException($"{folder} already holds a run, and a run is never overwritten. Give --out a new folder.");
        }
    }

    public string? Stall => stall;

    public KeptInputs? Inputs { get; init; }

    /// <summary>Where the copies of the inputs go, if not into the run's folder.</summary>
    public string? CopiesFolder { get; init; }

    /// <summary>Whether a folder is on another computer's disk.</summary>
    public Func<string, bool> IsOnNetwork { get; init; } = path => new DriveInfo(path).DriveType == DriveType.Network;

    private string DatabasePath => PathOf(StoreFormat.DatabaseName);

    public void Begin(RunHeader header)
    {
        ClaimFolder();
        Explained(() =>
        {
            database = new RunDatabase(DatabasePath, isShared: IsOnNetwork(Path.GetFullPath(folder)));
            database.Create(header);
            File.WriteAllText(PathOf(StoreFormat.ProfileName), header.ProfileYaml);
            Inputs?.Save(folder, CopiesFolder ?? folder);
        });
    }

    public void Add(CycleRecord cycle) => Write(cycle);

    public void Add(ReadingRecord reading) => Write(reading);

    public void Add(RunEvent happened) => Write(happened);

    public void End(RunEnd ending)
    {
        Write(ending);
        hasEnded = true;
    }

    public void Flush()
    {
        if (isInBatch)
        {
            Explained(CommitBatch);
        }
    }

    private void CommitBatch()
    {
        // The open file would go on taking records that nobody can ever read.
        if (!File.Exists(DatabasePath))
        {
            throw new FileNotFoundException();
        }

        WhenUnlocked(database!.Commit);
        isInBatch = false;
        if (hasEnded)
        {
            database.Seal();
            database.Dispose();
        }
        else if (Stopwatch.GetElapsedTime(lastCheckpoint) > CheckpointInterval)
        {
            database.Checkpoint();
            lastCheckpoint = Stopwatch.GetTimestamp();
        }
    }

    private void Write(object record) => Explained(() =>
    {
        if (!isInBatch)
        {
            WhenUnlocked(database!.BeginBatch);
            isInBatch = true;
        }

        database!.Write(record);
    });

    private void WhenUnlocked(Action attempt)
    {
        while (true)
        {
            try
            {
                attempt();
                stall = null;
                return;
            }
            catch (SqliteException error) when (error.SqliteErrorCode == SqliteBusy)
            {
                stall = $"{DatabasePath} is locked by another program: close that, or end its transaction.";
            }
        }
    }

    private string PathOf(string name) => Path.Combine(folder, name);

    private void ClaimFolder()
    {
        const int UnixNoSpace = 28;
        try
        {
            Directory.CreateDirectory(folder);
            File.Open(DatabasePath, FileMode.CreateNew).Dispose();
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

    private void Explained(Action writing)
    {
        try
        {
            writing();
        }
        catch (Exception error) when (error is SqliteException or IOException)
        {
            database?.Dispose();
            throw Explain(error);
        }
    }

    private IOException Explain(Exception error)
    {
        if (database is not null && !File.Exists(DatabasePath))
        {
            return new IOException($"The run in {folder} cannot be stored: its {StoreFormat.DatabaseName} was deleted or moved "
                + "while it was written. Leave a run's folder in place until the run has ended.", error);
        }

        var cause = error is SqliteException { SqliteErrorCode: SqliteFull }
            ? "the disk is full"
            : $"writing failed ({error.Message.TrimEnd('.')}). The disk may be full, or a quota reached";
        return new IOException($"The run in {folder} cannot be stored: {cause}. What was stored until then is whole. "
            + "Free some space, or give --out a folder on another disk.", error);
    }
}
