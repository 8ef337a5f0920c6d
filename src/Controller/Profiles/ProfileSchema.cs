using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Profiles;

/// <summary>The JSON Schema of a profile, for editors. It takes the usual spelling of all that the reader takes.</summary>
internal static class ProfileSchema
{
    public const string FileName = "profile.schema.json";

    private const string NumberPattern = "[+-]?[0-9.,_]+([eE][+-]?[0-9]+)?";

    private static readonly JsonSerializerOptions Layout = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string Text()
    {
        var schema = OfSection(typeof(Profile));
        schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        schema.Insert(1, "title", "NomaTestbed profile");
        return schema.ToJsonString(Layout) + "\n";
    }

    private static JsonObject OfSection(Type section)
    {
        var properties = new JsonObject();
        if (DriverAttribute.Of(section) is { } driver)
        {
            properties[DriverAttribute.Key] = new JsonObject { ["const"] = driver.Name, ["description"] = driver.Description };
        }

        var keys = KeyInfo.Of(section);
        foreach (var key in keys)
        {
            properties[key.Name] = OfKey(key, section);
        }

        var schema = new JsonObject { ["type"] = "object", ["additionalProperties"] = false, ["properties"] = properties };
        if (keys.Any(key => key.IsRequired))
        {
            schema["required"] = Words(keys.Where(key => key.IsRequired).Select(key => key.Name));
        }

        return schema;
    }

    // Conditions, not alternatives, so that an editor reports the faults of the chosen driver alone.
    private static JsonObject OfDrivers(Type abstractSection)
    {
        var choices = DriverAttribute.Choices(abstractSection);
        var conditions = choices.Select(choice => new JsonObject
        {
            ["if"] = WithDriver(new JsonObject { ["const"] = choice.Driver.Name }),
            ["then"] = OfSection(choice.Section),
        });
        var schema = WithDriver(new JsonObject { ["enum"] = Words(choices.Select(choice => choice.Driver.Name)) });
        schema["allOf"] = new JsonArray([.. conditions]);
        return schema;
    }

    private static JsonObject WithDriver(JsonObject driver) => new()
    {
        ["type"] = "object",
        ["required"] = Words([DriverAttribute.Key]),
        ["properties"] = new JsonObject { [DriverAttribute.Key] = driver },
    };

    private static JsonObject OfKey(KeyInfo key, Type section)
    {
        var schema = OfItem(key);
        if (key.IsList)
        {
            var list = new JsonObject { ["type"] = "array", ["items"] = schema };
            schema = key.IsSection ? list : new JsonObject { ["anyOf"] = new JsonArray(OfItem(key), list) };
        }

        var byDefault = key.DefaultText(section) is { } text ? $" Default: {text}." : "";
        schema.Insert(0, "description", key.Rule.Description + byDefault);
        return schema;
    }

    private static JsonObject OfItem(KeyInfo key) => key.ItemType switch
    {
        _ when key.IsLate => new JsonObject { ["type"] = "object" },
        _ when key.IsSection => key.ItemType.IsAbstract ? OfDrivers(key.ItemType) : OfSection(key.ItemType),
        _ when key.IsChoice => new JsonObject { ["enum"] = Words(key.Choices().Select(choice => choice.Name)) },
        var type when type == typeof(bool) => new JsonObject { ["type"] = "boolean" },
        var type when type == typeof(string) => new JsonObject { ["type"] = Words(["string", "number"]) },
        _ => OfNumber(key),
    };

    private static JsonObject OfNumber(KeyInfo key)
    {
        var units = string.Join('|', Quantity.SymbolsOf(key.Unit).Select(symbol => Regex.Escape(symbol).Replace("u", "[uµ]")));
        var schema = new JsonObject
        {
            ["type"] = Words([key.IsWholeNumber ? "integer" : "number", "string"]),
            ["pattern"] = units.Length == 0 ? $"^{NumberPattern}$" : $"^{NumberPattern} *({units})?$",
        };
        (string Name, double Bound)[] bounds = [("exclusiveMinimum", key.Rule.Above), ("minimum", key.Min), ("maximum", key.Max)];
        foreach (var (name, bound) in bounds.Where(limit => double.IsFinite(limit.Bound)))
        {
            schema[name] = bound;
        }

        return schema;
    }

    private static JsonArray Words(IEnumerable<string> words) => new([.. words.Select(word => JsonValue.Create(word))]);
}
