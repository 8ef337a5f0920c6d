using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>A journal's first line: which experiment it belongs to.</summary>
/// <param name="Kind">The command's words, such as <c>calibrate power</c>.</param>
/// <param name="Arguments">The options that shape the experiment, as words of a command line, defaults included.</param>
/// <param name="Profile">The resolved profile's YAML.</param>
internal sealed record JournalHeader(
    int Format,
    string Kind,
    IReadOnlyList<string> Arguments,
    string BenchName,
    bool Simulated,
    string Software,
    DateTimeOffset StartedUtc,
    string Profile)
{
    /// <summary>The version of journals and results. It rises when an older reader would misread them.</summary>
    public const int CurrentFormat = 1;

    /// <summary>The arguments that <c>noma</c> was first started with.</summary>
    public IReadOnlyList<string> Typed { get; init; } = [];

    public static JournalHeader For(string kind, Profile profile, params IEnumerable<string> arguments) => new(
        CurrentFormat,
        kind,
        [.. arguments],
        profile.Name,
        profile.IsSimulated,
        Records.Software.Version,
        DateTimeOffset.UtcNow,
        profile.ToYaml())
    {
        Typed = Environment.GetCommandLineArgs()[1..],
    };

    /// <summary>Why the wanted experiment is not the one that this header began; null when it is.</summary>
    public string? Mismatch(JournalHeader wanted)
    {
        if (Kind != wanted.Kind)
        {
            return $"it was begun by `noma {Kind}`";
        }

        if (!Arguments.SequenceEqual(wanted.Arguments))
        {
            return $"it was begun with other options: {string.Join(' ', Arguments)}";
        }

        var own = Profile == wanted.Profile ? Profile : WithTodaysDefaults();
        return own == wanted.Profile ? null : $"it was begun with a different profile, {FirstChange(own, wanted.Profile)}";
    }

    private static string FirstChange(string ownProfile, string otherProfile)
    {
        const string End = "(nothing more)";
        var (was, now) = ownProfile.Split('\n').Append(End).Zip(otherProfile.Split('\n').Append(End))
            .First(lines => lines.First != lines.Second);
        return $"which had '{was.Trim()}' where this one has '{now.Trim()}'";
    }

    // An earlier release wrote no line for the keys that it did not have.
    private string WithTodaysDefaults()
    {
        try
        {
            return ProfileFile.Parse(Profile).ToYaml();
        }
        catch (InputException)
        {
            return Profile;
        }
    }
}
