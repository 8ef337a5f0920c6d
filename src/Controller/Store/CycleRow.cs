using System.Collections.Frozen;
using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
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
        var (goal, model, csi, outlook, beams) = (cycle.Goal, cycle.Goal.PowerModel, cycle.Csi, cycle.Outlook, cycle.Beams);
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
            cycle.Cause is { } cause ? Spelling.Of(cause) : null, model.PaPerChain, goal.ChoosesAntennas,
            goal.Delivery?.Gap, goal.Delivery?.PayloadShare, goal.Delivery?.TopBitsPerSymbol,
            Blobs.Of(outlook?.Channel), Blobs.Of(outlook?.Variance), outlook?.CancellationResidue, Blobs.Of(outlook?.Distortion),
            outlook?.LinkYield,
            beams is null ? null : Spelling.Of(beams.Kind), Blobs.Of(beams?.Cancels), Blobs.Of(beams?.AntennasOn),
            Blobs.Of(beams?.Common?.Weights), Blobs.Of(beams?.Common?.RateBitsPerSecond),
            cycle.CsiAge?.TotalSeconds, cycle.DataShare,
        ];
    }

    public static CycleRecord Read(SqliteDataReader reader, RunHeader header)
    {
        var row = new Cursor(reader, header);
        var cycle = new CycleRecord
        {
            Cycle = (long)row.Number(),
            Time = row.Time(),
            Status = Names<CycleStatus>.Parse(row.Text()),
            Reason = row.Text(),
            Goal = ReadGoal(row),
            Csi = ReadCsi(row),
            TargetSinr = row.OptionalPerUser(),
            SolveMicroseconds = row.OptionalNumber(),
            CycleMicroseconds = row.OptionalNumber(),
            Beams = ReadBeams(row),
            Sent = ReadSent(row),
            MeasuredSinr = row.Blob() is { } measured ? Blobs.OptionalDoubles(measured, header.Users) : null,
            Reception = row.Text() is { } reception ? StoreFormat.FromJson<StreamReception[]>(reception) : null,
            DutyCycle = row.OptionalNumber(),
            Draw = row.Has(3) ? new MeasuredDraw(row.Number(), new TimeWindow(row.Time(), row.Time())) : null,
        };
        return row.HasEnded ? cycle : WithFormat2(cycle, row);
    }

    private static CycleRecord WithFormat2(CycleRecord cycle, Cursor row) => cycle with
    {
        Cause = row.Text() is { } cause ? Names<CycleCause>.Parse(cause) : null,
        Goal = cycle.Goal with
        {
            PowerModel = cycle.Goal.PowerModel with { PaPerChain = row.Number() != 0 },
            ChoosesAntennas = row.Number() != 0,
            Delivery = row.Has(3) ? new LinkCurve(row.Number(), row.Number(), row.Number()) : null,
        },
        Outlook = row.Has(5)
            ? new Outlook(row.ForEachUser(), row.PerUser(), row.Number(), row.PerUser()) { LinkYield = row.Number() }
            : null,
        Beams = row.Has(5) ? WithPlan(cycle.Beams ?? throw new InvalidDataException("a plan has no weights"), row) : cycle.Beams,
        CsiAge = row.Has(1) ? row.Time() : null,
        DataShare = row.OptionalNumber(),
    };

    private static Beams WithPlan(Beams beams, Cursor row)
    {
        // The plan's name is there for those who query the database. It follows from the rest.
        row.Text();
        return beams with
        {
            Cancels = Blobs.Lists(row.Blob() ?? [], beams.Sinr.Count),
            AntennasOn = Blobs.Flags(row.Blob() ?? [], beams.Weights.ColumnCount),
            Common = row.Has(2) ? new CommonStream(row.ForEachSubband(), row.PerUser()) : null,
        };
    }

    private static CycleGoal ReadGoal(Cursor row) => new(
        LoopDesign.Named(row.Text() ?? "") ?? throw new InvalidDataException("a design has an unknown name"),
        row.PerUser(),
        row.Number(),
        row.OptionalNumber(),
        new PowerModel(row.Number(), row.Number(), row.Number()) { PaExponent = row.Number(), PaReferenceWatts = row.Number() },
        row.Number());

    private static Csi? ReadCsi(Cursor row) =>
        row.Has(3) ? new Csi(row.ForEachUser(), row.PerUser(), row.OptionalPerUser()) : null;

    private static Beams? ReadBeams(Cursor row) => row.Has(7)
        ? new Beams(row.ForEachUser(), row.Order(), row.PerUser(), row.Number(), row.Number(), row.Number(), row.Number())
        : null;

    private static SentWeights? ReadSent(Cursor row) =>
        row.Has(3) ? new SentWeights(row.ForEachAntenna(), row.Number(), row.Time()) : null;

    private static class Names<T>
        where T : struct, Enum
    {
        private static readonly FrozenDictionary<string, T> Values =
            Enum.GetValues<T>().ToFrozenDictionary(value => Spelling.Of(value));

        public static T Parse(string? name) =>
            Values.TryGetValue(name ?? "", out var value) ? value : throw new InvalidDataException("a cycle has an unknown name");
    }

    /// <summary>Takes a row's columns one after another.</summary>
    private sealed class Cursor(SqliteDataReader reader, RunHeader header)
    {
        private int column = -1;

        public bool HasEnded => column + 1 == reader.FieldCount;

        public double Number() => reader.GetDouble(++column);

        public TimeSpan Time() => StoreFormat.Time(Number());

        public double? OptionalNumber() => reader.IsDBNull(++column) ? null : reader.GetDouble(column);

        public string? Text() => reader.IsDBNull(++column) ? null : reader.GetString(column);

        public byte[]? Blob() => reader.IsDBNull(++column) ? null : reader.GetFieldValue<byte[]>(column);

        public double[] PerUser() => Blobs.Doubles(Blob() ?? [], header.Users);

        public double[]? OptionalPerUser() => Blob() is { } blob ? Blobs.Doubles(blob, header.Users) : null;

        public int[]? Order() => Blob()?.Select(user => (int)user).ToArray();

        public Matrix<Complex> ForEachUser() => Blobs.Matrix(Blob() ?? [], header.Subbands * header.Users);

        public Matrix<Complex> ForEachSubband() => Blobs.Matrix(Blob() ?? [], header.Subbands);

        /// <summary>A row for each stream on each subband, however many streams there are.</summary>
        public Matrix<Complex> ForEachAntenna()
        {
            var blob = Blob() ?? [];
            var (rows, own) = (blob.Length / (2 * sizeof(double) * header.Antennas), header.Subbands * header.Users);
            return Blobs.Matrix(blob, rows == own + header.Subbands ? rows : own);
        }

        /// <summary>Whether some columns that are null together hold values. If not, they are skipped.</summary>
        public bool Has(int columns)
        {
            var isNull = reader.IsDBNull(column + 1);
            column += isNull ? columns : 0;
            return !isNull;
        }
    }
}
