using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Profiles.Binding;

/// <summary>Works out what a user meant by a key that its section does not have.</summary>
internal static class UnknownKey
{
    public static string Explain(string typed, Type section, string path, Type? rootType)
    {
        string[] keys = [.. KeyInfo.Of(section).Select(key => key.Name)];
        var driver = DriverAttribute.Of(section) is { } chosen ? $" with driver {chosen.Name}" : "";
        var complaint = $"{Spelling.Quote(typed)} is not a key of {(path.Length == 0 ? "a profile" : path)}{driver}.";
        var homes = rootType is null ? [] : HomesOf(Spelling.Normalise(typed), rootType, "");
        if (homes.FirstOrDefault() is { } home && !HasTwin(typed, keys))
        {
            return $"{complaint} It belongs {home}; check its indentation.";
        }

        return Spelling.Suggestion(typed, keys) is { } suggestion
            ? $"{complaint} {suggestion}"
            : keys.Length == 0 ? $"{complaint} It has none." : $"{complaint} The keys are {string.Join(", ", keys)}.";
    }

    // The same word with its unit left off, or another unit, is a better guess than a key of another section.
    private static bool HasTwin(string typed, string[] keys) =>
        keys.Any(key => key.StartsWith(Spelling.Normalise(typed) + "_", StringComparison.Ordinal));

    private static IEnumerable<string> HomesOf(string name, Type section, string path)
    {
        var driver = DriverAttribute.Of(section) is { } chosen ? $" with driver {chosen.Name}" : "";
        var keys = KeyInfo.Of(section);
        if (keys.Any(key => key.Name == name))
        {
            yield return path.Length == 0 ? "at the top level" : $"under {path}{driver}";
        }

        foreach (var key in keys.Where(key => key.IsSection))
        {
            foreach (var home in key.SectionTypes().SelectMany(kind => HomesOf(name, kind, SectionBinder.Join(path, key.Name))))
            {
                yield return home;
            }
        }
    }
}
