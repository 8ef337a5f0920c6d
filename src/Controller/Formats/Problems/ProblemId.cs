using System.Text.Json;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Problems;

/// <summary>A problem's <c>id</c>, which is text or a number.</summary>
/// <param name="Json">Exactly as it was written, to be copied to the result.</param>
/// <param name="Text">Without quotes and escapes, for a person and for matching a reply to its problem.</param>
internal readonly record struct ProblemId(string Json, string Text)
{
    /// <summary>A line's, a frame's or a request's number, as text.</summary>
    public static ProblemId Of(long number) => new($"\"{number}\"", $"{number}");

    /// <summary>Null when the object has none.</summary>
    public static ProblemId? Read(JsonElement line) => line.Find(ProblemKeys.Id) switch
    {
        null => null,
        { ValueKind: JsonValueKind.Object or JsonValueKind.Array } => throw new InputException("id must be text or a number."),
        { } id => new ProblemId(id.GetRawText(), line.Text(ProblemKeys.Id)!),
    };

    public void Write(Utf8JsonWriter json)
    {
        json.WritePropertyName(ProblemKeys.Id);
        json.WriteRawValue(Json, skipInputValidation: true);
    }
}
