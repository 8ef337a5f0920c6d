using System.Text.Json;
using System.Text.Json.Nodes;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Reports.Tables;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>The findings of an experiment with no page of its own, such as an RF calibration, key by key.</summary>
internal static class OtherResultSection
{
    private static readonly string[] ShownElsewhere = ["format", "simulated", "headline", "notes"];

    public static void Write(HtmlPage page, StoredExperiment stored)
    {
        var result = stored.Result<ExperimentResult>();
        var keys = stored.Result<JsonObject>().Where(key => !ShownElsewhere.Contains(key.Key)).ToList();
        page.Verdict(Tone.Neutral, "measured", result.Headline, result.Notes)
            .Heading("The result")
            .Facts(keys.Where(key => !IsTable(key.Value)).Select(key => (key.Key, Text(key.Value))));
        foreach (var (name, table) in keys.Where(key => IsTable(key.Value)))
        {
            var rows = table!.AsArray().OfType<JsonObject>().ToList();
            List<TableColumn> columns = [.. rows[0].Select(cell => new TableColumn(cell.Key, cell.Key))];
            var cells = rows.Select(row => columns.Select(column => Cell(row[column.Key])).ToArray());
            var fileName = PlotText.Key(name, unit: null);
            page.Table(new ReportTable($"tables/{fileName}", $"These are the result's `{name}`.", columns,
                [.. cells])
            { Simulated = result.Simulated });
        }
    }

    private static bool IsTable(JsonNode? node) => node is JsonArray and [JsonObject, ..];

    private static object? Cell(JsonNode? node) => node?.GetValueKind() switch
    {
        null => null,
        JsonValueKind.Number => node.AsValue().TryGetValue<long>(out var count) ? count : (object)node.GetValue<double>(),
        _ => Text(node),
    };

    private static string Text(JsonNode? node) => node switch
    {
        null => Figures.Missing,
        JsonArray list => string.Join(", ", list.Select(Text)),
        JsonObject keys => string.Join(", ", keys.Select(key => $"{key.Key} {Text(key.Value)}")),
        _ when node.GetValueKind() == JsonValueKind.Number => $"{node.GetValue<double>():G6}",
        _ => node.ToString(),
    };
}
