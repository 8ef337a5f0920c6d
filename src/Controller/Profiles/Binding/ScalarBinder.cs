using System.Globalization;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Profiles.Binding;

/// <summary>Gives one written value its key's type, and checks its range.</summary>
internal static class ScalarBinder
{
    /// <exception cref="FormatException">The message is a sentence that lacks only its subject.</exception>
    public static object Bind(ScalarNode node, KeyInfo key)
    {
        if (node.IsBlank)
        {
            throw new FormatException("has no value. Give one, or remove the key.");
        }

        if (key.ItemType == typeof(string))
        {
            return key.Rule.IsPath ? FullPath(node) : node.Text;
        }

        if (key.ItemType == typeof(bool))
        {
            return Switch(node.Text);
        }

        if (key.IsChoice)
        {
            return Choice(node.Text, key);
        }

        var number = Number(node.Text, key);
        return key.IsDuration ? Duration(number) : Convert.ChangeType(number, key.ItemType, CultureInfo.InvariantCulture);
    }

    // Rounded up to a tick, so that what was checked to be above zero stays so.
    private static TimeSpan Duration(double seconds) =>
        TimeSpan.FromTicks(Math.Max(seconds > 0 ? 1 : 0, (long)Math.Round(seconds * TimeSpan.TicksPerSecond)));

    private static string FullPath(ScalarNode node)
    {
        if (node.Text.Length == 0 || node.Text.Contains('\0', StringComparison.Ordinal))
        {
            throw new FormatException("must be a path.");
        }

        var home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        return Path.GetFullPath(node.Text is ['~', '/', .. var rest] ? Path.Combine(home, rest) : node.Text, node.Origin.Folder);
    }

    private static bool Switch(string text) => Spelling.Normalise(text) switch
    {
        "true" or "yes" or "on" or "1" => true,
        "false" or "no" or "off" or "0" => false,
        _ => throw new FormatException($"must be true or false, but is {Spelling.Quote(text)}."),
    };

    private static object Choice(string text, KeyInfo key)
    {
        var choices = key.Choices().ToList();
        string[] names = [.. choices.Select(choice => choice.Name)];
        return choices.Find(choice => Spelling.Normalise(choice.Name) == Spelling.Normalise(text)).Value
            ?? throw new FormatException($"{NotAChoice(text, names)} {key.Rule.ChoiceHint}".TrimEnd());
    }

    public static string NotAChoice(string text, IReadOnlyList<string> choices)
    {
        var guess = Spelling.Suggestion(text, choices) is { } suggestion ? $" {suggestion}" : "";
        return $"must be one of {string.Join(", ", choices)}, but is {Spelling.Quote(text)}.{guess}";
    }

    private static double Number(string text, KeyInfo key)
    {
        var number = Quantity.Parse(text, key.Unit);
        var broken = number switch
        {
            _ when key.IsWholeNumber && !double.IsInteger(number) => "a whole number",
            _ when number <= key.Rule.Above => $"above {key.Rule.Above}",
            _ when number < key.Min => $"at least {key.Min}",
            _ when number > key.Max => $"at most {key.Max}",
            _ => null,
        };
        if (broken is null)
        {
            return number;
        }

        var percentHint = key.Unit == Unit.Fraction && number is > 1 and <= 100 ? $" For a percentage, write {number} %." : "";
        throw new FormatException($"must be {broken}, but is {Spelling.Quote(text)}.{percentHint}");
    }
}
