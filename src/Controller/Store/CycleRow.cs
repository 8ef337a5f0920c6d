using System.Collections.Frozen;
using Microsoft.Data.Sqlite;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Store;

/// <summary>A cycle as a row of the <c>cycles</c> table, both ways, in the order of its columns.</summary>
internal static class CycleRow
{
    public static object?[] ValuesOf(CycleRecord cycle)
    {
        var (goal, model, csi, beams) = (cycle.Goal, cycle.Goal.PowerModel, cycle.Csi, cycle.Beams);
        return
        [
            cycle.Cycle, cycle.Time.TotalSeconds, Spelling.Of(cycle.Status), cycle.Reason,
            Spelling.Of(goal.Design), Blobs.Of(goal.MinSinr), goal.PowerBudgetWatts, goal.AntennaLimitWatts,
            model.PaEfficiency, model.StaticWatts, model.PerAntennaWatts,
            model.PaExponent, model.PaReferenceWatts, goal.BandwidthHertz,
            Blobs.Of(csi?.Channel), Blobs.Of(csi?.NoiseWatts), Blobs.Of(csi?.ErrorVariance),
            Blobs.Of(cycle.TargetSinr), cycle.SolveMicroseconds, cycle.CycleMicroseconds,
            Blobs.Of(beams?.Weights), beams?.DecodingOrder?.Select(user => (byte)user).ToArray(), Blobs.Of(beams?.Sinr),
            beams?.TransmitPowerWatts, beams?.SumRateBitsPerSecond, beams?.TotalPowerWatts, beams?.GeeBitsPerJoule,
            Blobs.Of(cycle.Sent?.Weights), cycle.Sent?.PowerWatts, cycle.Sent?.Since.TotalSeconds,
            Blobs.Of(cycle.MeasuredSinr), cycle.Reception is null ? null : StoreFormat.ToJson(cycle.Reception),
            cycle.DutyCycle,
            cycle.Draw?.Watts, cycle.Draw?.Window.Start.TotalSeconds, cycle.Draw?.Window.End.TotalSeconds,
        ];
    }

    public static CycleRecord Read(SqliteDataReader reader, int users)
    {
        var row = new Cursor(reader, users);
        return new CycleRecord
        {
            Cycle = (long)row.Number(),
            Time = row.Time(),
            Status = Names<CycleStatus>.Parse(row.Text()),
            Reason = row.Text(),
            Goal = ReadGoal(row),
            Csi = ReadCsi(row, users),
            TargetSinr = row.OptionalPerUser(),
            SolveMicroseconds = row.OptionalNumber(),
            CycleMicroseconds = row.OptionalNumber(),
            Beams = ReadBeams(row, users),
            Sent = ReadSent(row, users),
            MeasuredSinr = row.Blob() is { } measured ? Blobs.OptionalDoubles(measured, users) : null,
            Reception = row.Text() is { } reception ? StoreFormat.FromJson<StreamReception[]>(reception) : null,
            DutyCycle = row.OptionalNumber(),
            Draw = row.OptionalNumber() is { } watts ? new MeasuredDraw(watts, new TimeWindow(row.Time(), row.Time())) : null,
        };
    }

    private static CycleGoal ReadGoal(Cursor row) => new(
        Names<LoopDesign>.Parse(row.Text()),
        row.PerUser(),
        row.Number(),
        row.OptionalNumber(),
        new PowerModel(row.Number(), row.Number(), row.Number()) { PaExponent = row.Number(), PaReferenceWatts = row.Number() },
        row.Number());

    private static Csi? ReadCsi(Cursor row, int users) =>
        row.Group(3) is { } channel ? new Csi(Blobs.Matrix(channel, users), row.PerUser(), row.OptionalPerUser()) : null;

    private static Beams? ReadBeams(Cursor row, int users)
    {
        if (row.Group(7) is not { } weights)
        {
            return null;
        }

        var order = row.Blob()?.Select(user => (int)user).ToArray();
        return new Beams(
            Blobs.Matrix(weights, users), order, row.PerUser(), row.Number(), row.Number(), row.Number(), row.Number());
    }

    private static SentWeights? ReadSent(Cursor row, int users) =>
        row.Group(3) is { } weights ? new SentWeights(Blobs.Matrix(weights, users), row.Number(), row.Time()) : null;

    private static class Names<T>
        where T : struct, Enum
    {
        private static readonly FrozenDictionary<string, T> Values =
            Enum.GetValues<T>().ToFrozenDictionary(value => Spelling.Of(value));

        public static T Parse(string? name) =>
            Values.TryGetValue(name ?? "", out var value) ? value : throw new InvalidDataException("a cycle has an unknown name");
    }

    /// <summary>Takes a row's columns one after another.</summary>
    private sealed class Cursor(SqliteDataReader reader, int users)
    {
        private int column = -1;

        public double Number() => reader.GetDouble(++column);

        public TimeSpan Time() => StoreFormat.Time(Number());

        public double? OptionalNumber() => reader.IsDBNull(++column) ? null : reader.GetDouble(column);

        public string? Text() => reader.IsDBNull(++column) ? null : reader.GetString(column);

        public byte[]? Blob() => reader.IsDBNull(++column) ? null : reader.GetFieldValue<byte[]>(column);

        public double[] PerUser() => Blobs.Doubles(Blob() ?? [], users);

        public double[]? OptionalPerUser() => Blob() is { } blob ? Blobs.Doubles(blob, users) : null;

        /// <summary>The first of some columns that are null together; when it is, the others are skipped.</summary>
        public byte[]? Group(int columns)
        {
            var first = Blob();
            column += first is null ? columns - 1 : 0;
            return first;
        }
    }
}
