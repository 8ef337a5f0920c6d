using System.Text.Json;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Dashboard;

/// <summary>The body of <c>POST /api/settings</c>. A quantity is a number in SI units, or text as in a profile.</summary>
internal static class SettingsRequest
{
    private const string Keys = "power_budget_w, min_sinr and design";

    /// <exception cref="InputException">It is not a set of settings. The loop checks them against the limits.</exception>
    public static LoopSettings Apply(ReadOnlyMemory<byte> body, LoopSettings settings)
    {
        try
        {
            using var document = JsonDocument.Parse(body, new() { MaxDepth = 2, AllowDuplicateProperties = false });
            return document.RootElement.EnumerateObject().Aggregate(settings, Apply);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new InputException($"The body must be one JSON object with any of {Keys}, each once.", error);
        }
    }

    private static LoopSettings Apply(LoopSettings settings, JsonProperty key) => key.Name switch
    {
        "power_budget_w" => settings with { PowerBudgetWatts = Number(key.Name, key.Value, Unit.Watts) },
        "min_sinr" => settings with { MinSinr = Floors(key, settings.MinSinr.Count) },
        "design" => settings with { Design = Design(key.Value.ToString()) },
        _ => throw new InputException($"{Spelling.Quote(key.Name)} cannot be changed. The keys are {Keys}."),
    };

    private static double[] Floors(JsonProperty key, int users)
    {
        JsonElement[] values = key.Value.ValueKind == JsonValueKind.Array ? [.. key.Value.EnumerateArray()] : [key.Value];
        var floors = Array.ConvertAll(values, value => Number(key.Name, value, Unit.Ratio));
        return floors is [var shared] ? [.. Enumerable.Repeat(shared, users)] : floors;
    }

    private static LoopDesign Design(string name)
    {
        var designs = LoopDesign.All.ToArray();
        var index = Array.FindIndex(designs, design => Spelling.Normalise(Spelling.Of(design)) == Spelling.Normalise(name));
        var names = string.Join(", ", designs.Select(design => Spelling.Of(design)));
        return index >= 0
            ? designs[index]
            : throw new InputException($"design must be one of {names}, but is {Spelling.Quote(name)}.");
    }

    private static double Number(string key, JsonElement value, Unit unit)
    {
        try
        {
            return Quantity.Parse(value.ValueKind == JsonValueKind.String ? value.GetString()! : value.GetRawText(), unit);
        }
        catch (FormatException error)
        {
            throw new InputException($"{key} {error.Message}", error);
        }
    }
}
