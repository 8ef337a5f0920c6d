using Microsoft.Data.Sqlite;
using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Store;

/// <summary>Writes records to a new run's database, on one thread at a time.</summary>
internal sealed class RunDatabase : IDisposable
{
    private const int LockWaitSeconds = 1;

    private readonly SqliteConnection connection;
    private readonly bool isShared;
    private readonly Dictionary<string, SqliteCommand> inserts = [];

    /// <param name="path">An empty file.</param>
    /// <param name="isShared">Other computers may open it, and they cannot see a write-ahead log's shared memory.</param>
    public RunDatabase(string path, bool isShared)
    {
        connection = StoreFormat.Open(path, SqliteOpenMode.ReadWrite);
        connection.DefaultTimeout = LockWaitSeconds;
        this.isShared = isShared;
    }

    public void Create(RunHeader header)
    {
        // With a write-ahead log, a commit survives kill -9 without waiting for the disk, and readers never block it.
        connection.Execute(isShared ? "PRAGMA journal_mode = DELETE" : "PRAGMA journal_mode = WAL");
        connection.Execute(isShared ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL");
        connection.Execute($"""
            BEGIN;
            PRAGMA application_id = {StoreFormat.ApplicationId};
            PRAGMA user_version = {StoreFormat.Version};
            {StoreFormat.Schema}
            """);
        Insert("run", StoreFormat.ToJson(header), null);
        Commit();
        Checkpoint();
    }

    /// <summary>Takes the lock at once, so that no later write can find the database busy.</summary>
    public void BeginBatch() => connection.Execute("BEGIN EXCLUSIVE");

    /// <summary>Copies the log into the database and onto the disk, which bounds what a power cut or a lost log costs.</summary>
    public void Checkpoint() => connection.Execute("PRAGMA wal_checkpoint(PASSIVE)");

    public void Commit() => connection.Execute("COMMIT");

    public void Write(object record)
    {
        switch (record)
        {
            case CycleRecord cycle:
                Insert("cycles", CycleRow.ValuesOf(cycle));
                break;
            case ReadingRecord(var meter, var window, var watts, var isOverRange):
                Insert("readings", null, meter, window.Start.TotalSeconds, window.End.TotalSeconds, watts, isOverRange);
                break;
            case RunEvent(var time, var source, var kind, var message):
                Insert("events", null, time.TotalSeconds, source, kind, message);
                break;
            default:
                using (var update = connection.CreateCommand())
                {
                    update.CommandText = "UPDATE run SET end_json = $end";
                    update.Parameters.AddWithValue("$end", StoreFormat.ToJson((RunEnd)record));
                    update.ExecuteNonQuery();
                }

                break;
        }
    }

    /// <summary>Folds the log into the database, so that the run is one file that opens on read-only media too.</summary>
    public void Seal()
    {
        try
        {
            connection.Execute("PRAGMA journal_mode = DELETE");
        }
        catch (SqliteException)
        {
            // A reader has it open, or there is no room. Everything is committed, and the log opens as it is.
        }
    }

    public void Dispose()
    {
        foreach (var insert in inserts.Values)
        {
            insert.Dispose();
        }

        connection.Dispose();
    }

    private void Insert(string table, params ReadOnlySpan<object?> values)
    {
        if (!inserts.TryGetValue(table, out var insert))
        {
            inserts[table] = insert = connection.CreateCommand();
            string[] names = [.. Enumerable.Range(0, values.Length).Select(column => $"$v{column}")];
            insert.CommandText = $"INSERT INTO {table} VALUES ({string.Join(", ", names)})";
            insert.Parameters.AddRange(names.Select(name => new SqliteParameter(name, null)));
        }

        for (var column = 0; column < values.Length; column++)
        {
            insert.Parameters[column].Value = values[column] ?? DBNull.Value;
        }

        insert.ExecuteNonQuery();
    }
}
