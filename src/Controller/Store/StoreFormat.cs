using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.Data.Sqlite;

namespace NomaTestbed.Controller.Store;

/// <summary>The files and tables of a stored run. Any change here needs a new version, and a reader for the old ones.</summary>
internal static class StoreFormat
{
    public const int Version = 2;

    /// <summary>"NOMA" in ASCII.</summary>
    public const int ApplicationId = 0x4E4F4D41;

    public const string DatabaseName = "run.sqlite";

    /// <summary>A copy of the stored profile that <c>noma run</c> can take.</summary>
    public const string ProfileName = "resolved-profile.yaml";

    /// <summary>The folder that holds an experiment's runs, within its own.</summary>
    public const string RunsName = "runs";

    /// <summary>Format 1 is the same, but its cycles end at <c>measured_until_s</c>.</summary>
    public const string Schema = """
        CREATE TABLE run (header_json TEXT NOT NULL, end_json TEXT);
        CREATE TABLE cycles (
            cycle INTEGER PRIMARY KEY, time_s REAL NOT NULL, status TEXT NOT NULL, reason TEXT,
            design TEXT NOT NULL, min_sinr BLOB NOT NULL, power_budget_w REAL NOT NULL, antenna_limit_w REAL,
            pa_efficiency REAL NOT NULL, static_w REAL NOT NULL, per_antenna_w REAL NOT NULL,
            pa_exponent REAL NOT NULL, pa_reference_w REAL NOT NULL, bandwidth_hz REAL NOT NULL,
            channel BLOB, noise_w BLOB, error_variance BLOB, target_sinr BLOB, solve_us REAL, cycle_us REAL,
            weights BLOB, decoding_order BLOB, sinr BLOB,
            transmit_power_w REAL, sum_rate_bps REAL, total_power_w REAL, gee_bit_per_joule REAL,
            sent_weights BLOB, sent_power_w REAL, sent_s REAL,
            measured_sinr BLOB, reception_json TEXT, duty_cycle REAL,
            measured_power_w REAL, measured_from_s REAL, measured_until_s REAL,
            cause TEXT, pa_per_chain INTEGER NOT NULL, choose_antennas INTEGER NOT NULL,
            link_gap REAL, link_payload_share REAL, link_top_bits REAL,
            design_channel BLOB, design_variance BLOB, cancellation_residue REAL, distortion BLOB, link_yield REAL,
            plan TEXT, cancels BLOB, antennas_on BLOB, common_weights BLOB, common_rate_bps BLOB,
            csi_age_s REAL, data_share REAL);
        CREATE INDEX cycles_by_measurement ON cycles (measured_from_s) WHERE measured_from_s IS NOT NULL;
        CREATE TABLE readings (
            id INTEGER PRIMARY KEY, meter INTEGER NOT NULL, start_s REAL NOT NULL, end_s REAL NOT NULL,
            power_w REAL, over_range INTEGER NOT NULL);
        CREATE TABLE events (
            id INTEGER PRIMARY KEY, time_s REAL NOT NULL, source TEXT NOT NULL, kind TEXT NOT NULL, message TEXT NOT NULL);
        """;

    private static readonly JsonSerializerOptions JsonOptions = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
    };

    /// <summary>An experiment's run, counted from 1, as a path from the experiment's folder.</summary>
    public static string NumberedRun(int number) => $"{RunsName}/{number:0000}";

    public static SqliteConnection Open(string path, SqliteOpenMode mode)
    {
        // A pooled connection would hold the file open after it is disposed.
        var settings = new SqliteConnectionStringBuilder { DataSource = Path.GetFullPath(path), Mode = mode, Pooling = false };
        var connection = new SqliteConnection(settings.ToString());
        connection.Open();
        return connection;
    }

    public static object? Execute(this SqliteConnection connection, string sql)
    {
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        return command.ExecuteScalar();
    }

    public static string ToJson<T>(T value) => JsonSerializer.Serialize(value, JsonOptions);

    public static T FromJson<T>(string json) =>
        JsonSerializer.Deserialize<T>(json, JsonOptions) ?? throw new InvalidDataException("a record is null");

    /// <summary>The inverse of TotalSeconds, to the tick.</summary>
    public static TimeSpan Time(double seconds) => TimeSpan.FromTicks((long)Math.Round(seconds * TimeSpan.TicksPerSecond));
}
