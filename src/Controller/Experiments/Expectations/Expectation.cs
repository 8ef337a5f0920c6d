using System.Globalization;
using System.Text.RegularExpressions;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Experiments.Expectations;

/// <summary>A condition on a result, such as <c>floors_met&gt;=95%</c> or <c>verdict=confirmed</c>.</summary>
internal sealed partial class Expectation<TResult>
{
    private readonly Func<TResult, string?> objection;

    /// <exception cref="InputException">The text is not a condition on one of these measures.</exception>
    public Expectation(string text, IReadOnlyList<Measure<TResult>> measures)
    {
        Text = text.Trim();
        var parts = Condition().Match(Text);
        if (!parts.Success)
        {
            throw Refusal("write NAME>=VALUE, NAME<=VALUE or NAME=WORD, in quotes so that the shell leaves > and < alone");
        }

        var (name, relation, value) = (parts.Groups[1].Value.ToLowerInvariant(), parts.Groups[2].Value, parts.Groups[3].Value);
        var measure = measures.FirstOrDefault(known => known.Name == name)
            ?? measures.FirstOrDefault(known => ShortName(known) == name)
            ?? throw Refusal($"there is no '{name}'. Choose from {string.Join(", ", measures.Select(known => known.Name))}");
        objection = measure.Number is null ? OnWord(measure, relation, value) : OnNumber(measure, relation, value);
    }

    public string Text { get; }

    /// <summary>Why the result fails this expectation; null when it holds. What was not measured fails.</summary>
    public string? Failure(TResult? result)
    {
        var found = result is null ? "there is no result yet" : objection(result);
        return found is null ? null : $"expectation failed: {Text}, but {found}";
    }

    [GeneratedRegex(@"^(\w+)\s*(>=|<=|!=|==|=|>|<)\s*(\S.*)$")]
    private static partial Regex Condition();

    [GeneratedRegex("^measured_|_(bit_per_joule|w|j)$")]
    private static partial Regex Affixes();

    private static string ShortName(Measure<TResult> measure) => Affixes().Replace(measure.Name, "");

    private Func<TResult, string?> OnWord(Measure<TResult> measure, string relation, string value)
    {
        var wanted = value.ToLowerInvariant();
        if (relation is not ("=" or "==" or "!=") || !measure.Words.Contains(wanted))
        {
            throw Refusal($"{measure.Name} takes = or != and one of {string.Join(", ", measure.Words)}");
        }

        return result => measure.Word!(result) switch
        {
            null => $"{measure.Name} was not measured",
            var word when (word == wanted) == (relation != "!=") => null,
            var word => $"{measure.Name} is {word}",
        };
    }

    private Func<TResult, string?> OnNumber(Measure<TResult> measure, string relation, string value)
    {
        var bound = Bound(measure, value);
        return result => measure.Number!(result) switch
        {
            null or double.NaN => $"{measure.Name} was not measured",
            double found when Holds(found) => null,
            double found => $"{measure.Name} is {found:G7}",
        };

        bool Holds(double found) => relation switch
        {
            ">=" => found >= bound,
            "<=" => found <= bound,
            ">" => found > bound,
            "<" => found < bound,
            "!=" => found != bound,
            _ => found == bound,
        };
    }

    private double Bound(Measure<TResult> measure, string value)
    {
        var isPercentage = measure.IsShare && value.EndsWith('%');
        var digits = isPercentage ? value[..^1] : value;
        if (!double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out var bound) || !double.IsFinite(bound))
        {
            throw Refusal($"'{value}' is not a number. Write it with a decimal point and no unit, such as 0.95 or 2.5e5");
        }

        bound /= isPercentage ? 100 : 1;
        return measure.IsShare && bound is < 0 or > 1 ? throw Refusal($"{measure.Name} is a share: write 0.95 or 95%") : bound;
    }

    private InputException Refusal(string fix) => new($"--expect '{Text}': {fix}.");
}
