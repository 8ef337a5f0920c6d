using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Sweeps;
using NomaTestbed.Controller.Formats.Exports;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Vocabulary;
using Row = System.Collections.Generic.OrderedDictionary<string, System.Text.Json.Nodes.JsonNode?>;

namespace NomaTestbed.Controller.Experiments.Tables;

/// <summary>The points of an experiment, finished or not, as one table.</summary>
internal sealed record ExperimentExport(StoredExperiment Stored, ExportFormat Format) : TableExport(Format)
{
    private const int LongestMatName = 63;

    public override string Rows => "points";

    public override Task<long> WriteAsync(Stream output, CancellationToken cancellation)
    {
        var rows = Points().Select(cells => new Row(cells)).ToList();
        if (rows.Count == 0)
        {
            throw new InputException($"{Stored.Folder} holds no points of `noma {Stored.Header.Kind}`. Its runs can be exported "
                + "one by one: name one of the folders under its runs.");
        }

        var fields = new FieldList<Row>();
        foreach (var name in rows[0].Keys)
        {
            AddField(fields, name, [.. rows.Select(row => row[name]).OfType<JsonNode>()]);
        }

        var notes = NotesOf(Stored.Header.Software, Stored.Header.Profile);
        return WriteAsync(output, new ExportTable<Row>(fields, rows, notes), rows.Count, jsonLine: null, cancellation);
    }

    // A varied key holds its values as they were typed, which are numbers unless they have a unit.
    private static double? NumberOf(JsonNode? cell) => cell?.GetValueKind() switch
    {
        null => null,
        JsonValueKind.True => 1,
        JsonValueKind.False => 0,
        _ => double.TryParse($"{cell}", NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : null,
    };

    private void AddField(FieldList<Row> fields, string key, List<JsonNode> known)
    {
        var name = Format == ExportFormat.Mat ? key.Replace('.', '_')[..Math.Min(key.Length, LongestMatName)] : key;
        if (key is "simulated" or "is_power_nominal" or "is_trusted")
        {
            fields.Flag(name, row => NumberOf(row[key]) == 1);
        }
        else if (key is "reason" or "runs" || known.Exists(cell => NumberOf(cell) is null))
        {
            fields.Text(name, row => row[key]?.ToString());
        }
        else
        {
            fields.Number(name, row => NumberOf(row[key]));
        }
    }

    private IEnumerable<IEnumerable<KeyValuePair<string, JsonNode?>>> Points()
    {
        var (entries, simulated) = (Stored.Entries, Stored.Header.Simulated);
        if (entries.OfType<SweepPlanEntry>().FirstOrDefault() is { } sweep)
        {
            return SweepResult.Of(sweep.Plan, entries.OfType<SweepEntry>(), simulated).Points.Select(FlatRow.Of);
        }

        return [.. MeasuredPoints().Select(FlatRow.Of), .. entries.OfType<RfAntennaEntry>().Select(FlatRow.Of)];
    }

    private IEnumerable<PointRow> MeasuredPoints()
    {
        var (stages, isNominal) = (new Dictionary<string, Stage>(), false);
        foreach (var entry in Stored.Entries)
        {
            isNominal |= entry is RunEntry { IsPowerNominal: true };
            if (entry is StageEntry planned)
            {
                stages[planned.Name] = planned.Stage;
            }
            else if (entry is PointEntry point)
            {
                var arm = stages.GetValueOrDefault(point.Stage)?.Arms.ElementAtOrDefault(point.Observation.Arm);
                yield return new PointRow(point, point.Observation, arm)
                {
                    Simulated = Stored.Header.Simulated,
                    IsPowerNominal = isNominal,
                };
            }
        }
    }

    /// <summary>One cycle of a green test or a calibration.</summary>
    private sealed class PointRow(PointEntry point, Observation seen, Arm? arm)
    {
        public string Stage => point.Stage;

        public int Block => seen.Block;

        public int Arm => seen.Arm;

        public string? Design => arm?.Design.Name;

        public double? PowerBudgetWatts => arm?.BudgetWatts;

        public double? PriceShift => arm?.Price?.Shift;

        public int Antennas => seen.Antennas;

        public double? TransmitPowerWatts => seen.TransmitWatts;

        public double? ModelledPowerWatts => seen.ModelledWatts;

        public double? MeasuredPowerWatts => seen.DrawWatts;

        public double? MeasuredRateBitsPerSecond => seen.RateBitsPerSecond;

        public double? MeasuredGeeBitsPerJoule => seen.RateBitsPerSecond / seen.DrawWatts;

        public bool? FloorsFit => seen.FloorsFit;

        public bool? FloorsMet => seen.FloorsMet;

        public string? Reason => point.Loss ?? seen.NoAnswer;

        public bool Simulated { get; init; }

        public bool IsPowerNominal { get; init; }
    }
}
