using System.Numerics;
using System.Text.Json;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Formats.Problems;

/// <summary>
/// Reads the values of one line's JSON object. Each fault is an <see cref="InputException"/> that names the key.
/// </summary>
internal static class JsonFields
{
    /// <summary>The largest problem, with its result beside it as in an exported cycle, takes a fifth of this.</summary>
    public const int MaxLineCharacters = 2_000_000;

    public const int MaxDepth = 16;

    private static readonly JsonDocumentOptions Options = new()
    {
        MaxDepth = MaxDepth,
        AllowTrailingCommas = true,
        AllowDuplicateProperties = false,
    };

    public static JsonDocument ParseObject(string line)
    {
        if (!line.AsSpan().TrimStart().StartsWith('{'))
        {
            throw new InputException("it is not a JSON object. Write one whole {…} on each line, with no list around them.");
        }

        try
        {
            return JsonDocument.Parse(line.AsMemory().Trim(), Options);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            var place = error is JsonException { BytePositionInLine: { } position } ? $" at column {position + 1}" : "";
            var cause = error.Message.Split(" LineNumber:")[0].Split(". ")[0].TrimEnd('.');
            const string Advice = "Write one whole object on each line, with finite numbers.";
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

    /// <summary><c>{"re": [[…]], "im": [[…]]}</c> as [user, antenna].</summary>
    public static Matrix<Complex>? Matrix(this JsonElement parent, string key)
    {
        if (parent.Find(key) is not { } value)
        {
            return null;
        }

        if (value.ValueKind != JsonValueKind.Object || value.Find("re") is not { } re || value.Find("im") is not { } im)
        {
            throw new InputException($$"""{{key}} must be {"re": [[…]], "im": [[…]]}, each with a list for each user.""");
        }

        var (realShape, imaginaryShape) = (ShapeOf(re, $"{key}.re"), ShapeOf(im, $"{key}.im"));
        if (realShape != imaginaryShape)
        {
            throw new InputException($"{key}.re is {realShape.Users} × {realShape.Antennas}, but {key}.im is "
                + $"{imaginaryShape.Users} × {imaginaryShape.Antennas}. Give them the same shape.");
        }

        var entries = Entries(re, $"{key}.re").Zip(Entries(im, $"{key}.im"), (real, imaginary) => new Complex(real, imaginary));
        return Matrix<Complex>.Build.DenseOfRowMajor(realShape.Users, realShape.Antennas, entries.ToArray());
    }

    /// <summary>Text from a file or a program, cut short and with nothing that a terminal would obey.</summary>
    public static string Printable(string text, int maxCharacters = 200) =>
        Spelling.Printable(text.Length > maxCharacters ? $"{text[..maxCharacters]}…" : text);

    private static double NumberOf(JsonElement value, string key) =>
        value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out var number) && double.IsFinite(number)
            ? number
            : throw new InputException($"{key} needs a plain, finite number, but has {Printable(value.GetRawText(), 40)}.");

    private static IEnumerable<double> Entries(JsonElement rows, string key) =>
        rows.EnumerateArray().SelectMany(row => row.EnumerateArray()).Select(entry => NumberOf(entry, key));

    private static (int Users, int Antennas) ShapeOf(JsonElement rows, string key)
    {
        if (rows.ValueKind != JsonValueKind.Array || rows.GetArrayLength() == 0
            || rows.EnumerateArray().Any(row => row.ValueKind != JsonValueKind.Array || row.GetArrayLength() == 0))
        {
            throw new InputException($"{key} must hold one list of numbers for each user, such as [[1, 0.5], [0.2, 1]].");
        }

        var (users, antennas) = (rows.GetArrayLength(), rows[0].GetArrayLength());
        if (rows.EnumerateArray().Any(row => row.GetArrayLength() != antennas))
        {
            throw new InputException($"{key} has rows of different lengths. Give each user one number for each antenna.");
        }

        return users <= Problem.MaxUsers && antennas <= Problem.MaxAntennas
            ? (users, antennas)
            : throw new InputException($"{key} has {users} users (rows) and {antennas} antennas (columns). The limits are "
                + $"{Problem.MaxUsers} users and {Problem.MaxAntennas} antennas.");
    }
}
