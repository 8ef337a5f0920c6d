using System.Text.Json;
using System.Text.Json.Nodes;

namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>A record's JSON as the cells of one row of a table.</summary>
internal static class FlatRow
{
    private const string IntervalSuffix = "_interval";

    /// <summary>The keys of its inner objects come first. An interval is two cells, and any other list is one.</summary>
    public static List<KeyValuePair<string, JsonNode?>> Of<T>(T record)
    {
        var keys = JsonSerializer.SerializeToNode(record, StoredJson.Options)!.AsObject();
        return
        [
            .. keys.Select(key => key.Value).OfType<JsonObject>().SelectMany(inner => inner),
            .. keys.Where(key => key.Value is not JsonObject).SelectMany(Cells),
        ];
    }

    private static KeyValuePair<string, JsonNode?>[] Cells(KeyValuePair<string, JsonNode?> key)
    {
        if (key.Key.EndsWith(IntervalSuffix, StringComparison.Ordinal))
        {
            var name = key.Key[..^IntervalSuffix.Length];
            return [new($"{name}_low", key.Value?[0]), new($"{name}_high", key.Value?[1])];
        }

        return [key.Value is JsonArray list ? new(key.Key, string.Join(' ', list)) : key];
    }
}
