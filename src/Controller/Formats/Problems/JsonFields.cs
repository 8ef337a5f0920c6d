using System.Text.Json;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Formats.Problems;

/// <summary>
/// Reads the values of one line's JSON object. Each fault is an <see cref="InputException"/> that names the key.
/// </summary>
internal static class JsonFields
{
    /// <summary>The largest channel fits, with every digit of its numbers.</summary>
    public const int MaxLineCharacters = 64_000_000;

    public const int MaxDepth = 16;

    private static readonly JsonDocumentOptions Options = new()
    {
        MaxDepth = MaxDepth,
        AllowTrailingCommas = true,
        AllowDuplicateProperties = false,
    };

    /// <param name="text">One line, or several.</param>
    /// <param name="firstLine">The number of its first line in its file.</param>
    public static JsonDocument ParseObject(string text, int firstLine = 1)
    {
        if (!text.AsSpan().TrimStart().StartsWith('{'))
        {
            throw new InputException("it is not a JSON object. Write one whole {…} on each line.");
        }

        try
        {
            return JsonDocument.Parse(text.AsMemory().Trim(), Options);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            var place = error switch
            {
                JsonException { LineNumber: > 0 and var lines } => $" at line {firstLine + lines}",
                JsonException { BytePositionInLine: { } position } => $" at column {position + 1}",
                _ => "",
            };
            var cause = error.Message.Split(" LineNumber:")[0].Split(". ")[0].TrimEnd('.');
            const string Advice = "Write each object whole, with finite numbers.";
            throw new InputException($"it is not valid JSON{place}: {Printable(cause)}. {Advice}", error);
        }
    }

    /// <summary>The key's value, unless it is absent or null.</summary>
    public static JsonElement? Find(this JsonElement parent, string key) =>
        parent.TryGetProperty(key, out var value) && value.ValueKind != JsonValueKind.Null ? value : null;

    public static double? Number(this JsonElement parent, string key) =>
        parent.Find(key) is { } value ? NumberOf(value, key) : null;

    /// <summary>A string's content, or any other value as it was written.</summary>
    public static string? Text(this JsonElement parent, string key)
    {
        try
        {
            return parent.Find(key)?.ToString();
        }
        catch (InvalidOperationException error)
        {
            throw new InputException($"{key} has a \\u escape that is half of a pair.", error);
        }
    }

    /// <summary>One number, or a list with one for each user.</summary>
    public static PerUser? PerUser(this JsonElement parent, string key, Func<double, double>? convert = null)
    {
        convert ??= number => number;
        return parent.Find(key) switch
        {
            null => default(PerUser?),
            { ValueKind: JsonValueKind.Array } list =>
                (PerUser)list.EnumerateArray().Select(item => convert(NumberOf(item, key))).ToArray(),
            { } value => (PerUser)convert(NumberOf(value, key)),
        };
    }

    public static bool? Flag(this JsonElement parent, string key) => parent.Find(key) is { } value ? FlagOf(value, key) : null;

    /// <summary>A list with one item for each user or antenna, or for each of whatever <paramref name="each"/> names.</summary>
    public static T[]? List<T>(this JsonElement parent, string key, int count, string each, Func<JsonElement, string, T> read) =>
        parent.Find(key) switch
        {
            null => null,
            { ValueKind: JsonValueKind.Array } list when list.GetArrayLength() == count =>
                [.. list.EnumerateArray().Select(item => read(item, key))],
            _ => throw new InputException($"{key} must be a list of {count}, one for each {each}."),
        };

    /// <summary>Text from a file or a program, cut short and with nothing that a terminal would obey.</summary>
    public static string Printable(string text, int maxCharacters = 200) =>
        Spelling.Printable(text.Length > maxCharacters ? $"{text[..maxCharacters]}…" : text);

    public static double NumberOf(JsonElement value, string key) =>
        value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out var number) && double.IsFinite(number)
            ? number
            : throw new InputException($"{key} needs a plain, finite number, but has {Printable(value.GetRawText(), 40)}.");

    /// <summary>MATLAB and NumPy often write 1 and 0 for true and false.</summary>
    public static bool FlagOf(JsonElement value, string key) => value.ValueKind switch
    {
        JsonValueKind.True or JsonValueKind.False => value.GetBoolean(),
        JsonValueKind.Number when value.TryGetDouble(out var number) && number is 0 or 1 => number == 1,
        _ => throw new InputException($"{key} needs true or false, but has {Printable(value.GetRawText(), 40)}."),
    };
}
