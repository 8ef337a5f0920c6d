using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>A profile key, and the values that a sweep gives it, as they were typed.</summary>
internal sealed record SweepAxis(string Key, IReadOnlyList<string> Values)
{
    public const string Option = "--vary";
    public const string DesignKey = "loop.design";

    /// <summary>Reads <c>key=a,b,c</c>. A comma within brackets or quotes belongs to its value.</summary>
    public static SweepAxis Parse(string text)
    {
        var sides = text.Split('=', 2, StringSplitOptions.TrimEntries);
        var key = string.Join('.', Override.PathOf(sides[0]).Select(Spelling.Normalise));
        var values = sides.Length == 2 ? Split(sides[1]).ToList() : [""];
        if (key.Length == 0 || values.Contains(""))
        {
            throw new InputException($"{Option} {Spelling.Quote(text)}: write key=a,b,c, such as link.power_budget_w=0.5,1,2.");
        }

        return values.CountBy(value => value).FirstOrDefault(value => value.Value > 1).Key is { } repeated
            ? throw new InputException($"{Option} {Spelling.Quote(text)}: {Spelling.Quote(repeated)} comes twice. Write decimals "
                + "with a point, and use --repeats to measure each value again.")
            : new SweepAxis(key, values);
    }

    public override string ToString() => $"{Key}={string.Join(',', Values)}";

    private static IEnumerable<string> Split(string list)
    {
        var (start, depth, quote) = (0, 0, (char?)null);
        for (var at = 0; at < list.Length; at++)
        {
            var letter = list[at];
            if (quote is not null)
            {
                quote = letter == quote ? null : quote;
            }
            else if (letter is '"' or '\'' && (depth > 0 || list.AsSpan(start, at - start).IsWhiteSpace()))
            {
                quote = letter;
            }
            else if (letter == ',' && depth == 0)
            {
                yield return list[start..at].Trim();
                start = at + 1;
            }
            else
            {
                depth += letter is '[' or '{' ? 1 : letter is ']' or '}' ? -1 : 0;
            }
        }

        yield return list[start..].Trim();
    }
}
