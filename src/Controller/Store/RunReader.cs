using System.Text.Json;
using Microsoft.Data.Sqlite;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Store;

/// <summary>Streams a stored run as it stood when it was opened, however often it is read and even while it is written.</summary>
internal sealed class RunReader : IDisposable
{
    // Short reads keep memory flat, and let a running writer recycle its log however slowly the pages are used.
    private const int MostPageRows = 256;
    private const int MostPageWeights = 32_768;

    private readonly string path;
    private readonly SqliteConnection connection;
    private readonly long eventCount;

    private RunReader(string path, SqliteConnection connection)
    {
        this.path = path;
        this.connection = connection;
        CheckVersion();
        using var snapshot = connection.BeginTransaction(deferred: true);
        Header = StoreFormat.FromJson<RunHeader>(connection.Execute("SELECT header_json FROM run") as string ?? "null");
        End = connection.Execute("SELECT end_json FROM run") is string ending ? StoreFormat.FromJson<RunEnd>(ending) : null;
        CycleCount = (long)connection.Execute("SELECT coalesce(max(cycle) + 1, 0) FROM cycles")!;
        ReadingCount = (long)connection.Execute("SELECT coalesce(max(id), 0) FROM readings")!;
        eventCount = (long)connection.Execute("SELECT coalesce(max(id), 0) FROM events")!;
        if (Header.Users is < 1 or > Problem.MaxUsers || Header.Antennas is < 1 or > Problem.MaxAntennas
            || Header.Subbands is < 1 or > Problem.MaxSubbands)
        {
            throw new InvalidDataException("its array has an impossible size");
        }
    }

    public RunHeader Header { get; }

    /// <summary>Null while the run goes on, and after it was killed.</summary>
    public RunEnd? End { get; }

    /// <summary>Why the run may be shorter than it was when it was written, if it may.</summary>
    public string? Warning => End is null && new FileInfo($"{path}-wal") is not { Exists: true, Length: > 0 }
        && connection.Execute("PRAGMA journal_mode") is "wal"
        ? $"This run did not end, and {path}-wal is missing or empty, so its newest cycles may be missing too. If it was "
            + "copied, copy its whole folder."
        : null;

    public long CycleCount { get; }

    public long ReadingCount { get; }

    private int PageRows => Math.Clamp(MostPageWeights / (Header.Subbands * Header.Users * Header.Antennas), 1, MostPageRows);

    public static bool IsRun(string folder) => File.Exists(Path.Combine(folder, StoreFormat.DatabaseName));

    /// <param name="folder">A run's folder, or its database.</param>
    public static RunReader Open(string folder)
    {
        var path = File.Exists(folder) ? folder : Path.Combine(folder, StoreFormat.DatabaseName);
        if (!File.Exists(path))
        {
            var what = Directory.Exists(folder) ? $"holds no {StoreFormat.DatabaseName}" : "does not exist";
            var experimentRun = Path.Combine(folder, StoreFormat.NumberedRun(1));
            var example = IsRun(experimentRun) ? $", such as {experimentRun}" : "";
            throw new InputException($"{folder} {what}. Name the folder of a run{example}.");
        }

        SqliteConnection? connection = null;
        try
        {
            connection = StoreFormat.Open(path, SqliteOpenMode.ReadOnly);
            return new RunReader(path, connection);
        }
        catch (Exception error) when (IsDamage(error))
        {
            connection?.Dispose();
            throw Damaged(path, error);
        }
    }

    /// <summary>Whether a design allowed for what the loop had learned, in any cycle.</summary>
    public bool HasOutlook() => (long)connection.Execute("PRAGMA user_version")! > 1 && HasAny("design_channel");

    /// <summary>Whether the array counted packets, in any cycle.</summary>
    public bool HasReception() => HasAny("reception_json");

    public IEnumerable<CycleRecord> Cycles() =>
        Pages("SELECT * FROM cycles WHERE cycle >= $from AND cycle < $to", CycleCount, row => CycleRow.Read(row, Header));

    public IEnumerable<ReadingRecord> Readings() => Pages(
        $"""
        SELECT meter, start_s, end_s, power_w, over_range,
            (SELECT iif(end_s <= measured_until_s AND cycle < {CycleCount}, cycle, NULL) FROM cycles
             WHERE measured_from_s <= start_s ORDER BY measured_from_s DESC LIMIT 1)
        FROM readings WHERE id > $from AND id <= $to
        """,
        ReadingCount,
        ReadReading);

    public IEnumerable<RunEvent> Events() => Pages(
        "SELECT time_s, source, kind, message FROM events WHERE id > $from AND id <= $to",
        eventCount,
        row => new RunEvent(StoreFormat.Time(row.GetDouble(0)), row.GetString(1), row.GetString(2), row.GetString(3)));

    /// <summary>Feeds the run to a sink: all cycles, then all readings, then all events.</summary>
    public void Replay(IRunSink sink)
    {
        sink.Begin(Header);
        foreach (var cycle in Cycles())
        {
            sink.Add(cycle);
        }

        foreach (var reading in Readings())
        {
            sink.Add(reading);
        }

        foreach (var happened in Events())
        {
            sink.Add(happened);
        }

        if (End is not null)
        {
            sink.End(End);
        }
    }

    public void Dispose() => connection.Dispose();

    private static bool IsDamage(Exception error) =>
        error is SqliteException or InvalidDataException or JsonException or InvalidOperationException or InvalidCastException;

    private static InputException Damaged(string path, Exception error) =>
        new($"{path} cannot be read as a run: {error.Message.TrimEnd('.')}. If it was copied, copy its whole folder.", error);

    private ReadingRecord ReadReading(SqliteDataReader row)
    {
        var meter = row.GetInt32(0);
        if (meter < 0 || meter >= Header.Meters.Count)
        {
            throw new InvalidDataException("a reading belongs to no meter");
        }

        var window = new TimeWindow(StoreFormat.Time(row.GetDouble(1)), StoreFormat.Time(row.GetDouble(2)));
        var watts = row.IsDBNull(3) ? (double?)null : row.GetDouble(3);
        var isCredited = watts is not null && !row.IsDBNull(5);
        return new ReadingRecord(meter, window, watts, row.GetBoolean(4)) { Cycle = isCredited ? row.GetInt64(5) : null };
    }

    private bool HasAny(string column)
    {
        try
        {
            return connection.Execute($"SELECT 1 FROM cycles WHERE {column} IS NOT NULL AND cycle < {CycleCount}") is not null;
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw Damaged(path, error);
        }
    }

    private void CheckVersion()
    {
        if ((long)connection.Execute("PRAGMA application_id")! != StoreFormat.ApplicationId)
        {
            throw new InvalidDataException("it is empty, or another program's database");
        }

        if ((long)connection.Execute("PRAGMA user_version")! is var version and > StoreFormat.Version)
        {
            connection.Dispose();
            throw new InputException(
                $"{path} has format version {version}, and this noma reads up to {StoreFormat.Version}. Update noma.");
        }
    }

    private IEnumerable<T> Pages<T>(string query, long count, Func<SqliteDataReader, T> read)
    {
        for (long from = 0; from < count; from += PageRows)
        {
            foreach (var record in Page(query, from, Math.Min(count, from + PageRows), read))
            {
                yield return record;
            }
        }
    }

    private List<T> Page<T>(string query, long from, long to, Func<SqliteDataReader, T> read)
    {
        try
        {
            using var command = connection.CreateCommand();
            command.CommandText = query;
            command.Parameters.AddWithValue("$from", from);
            command.Parameters.AddWithValue("$to", to);
            using var rows = command.ExecuteReader();
            var page = new List<T>(PageRows);
            while (rows.Read())
            {
                page.Add(read(rows));
            }

            return page.Count == to - from ? page : throw new InvalidDataException($"rows are missing between {from} and {to}");
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw Damaged(path, error);
        }
    }
}
