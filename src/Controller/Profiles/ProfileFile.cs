using NomaTestbed.Controller.Formats.Text;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Profiles;

/// <summary>Reads a profile from a file, or from those built into the tool.</summary>
internal static class ProfileFile
{
    public const string SetOption = "--set";

    private const string ResourcePrefix = "profiles/";

    public static IReadOnlyList<string> BuiltInNames { get; } =
    [
        .. typeof(ProfileFile).Assembly.GetManifestResourceNames()
            .Where(resource => resource.StartsWith(ResourcePrefix, StringComparison.Ordinal))
            .Select(resource => Path.GetFileNameWithoutExtension(resource))
            .Order(StringComparer.Ordinal),
    ];

    /// <param name="pathOrName">A file, or else the name of a built-in profile.</param>
    /// <param name="assignments">Each is <c>key=value</c>.</param>
    public static Profile Read(string pathOrName, params IEnumerable<string> assignments) =>
        ReadText(pathOrName, assignments).WithPluginsLoaded();

    /// <summary>A profile from text, such as the resolved one that a run stores.</summary>
    public static Profile Parse(string yaml, params IEnumerable<string> assignments) =>
        Parse(yaml, new Origin("profile", 1, Environment.CurrentDirectory), assignments);

    public static Profile Parse(string yaml, Origin origin, IEnumerable<string> assignments, string option = SetOption)
    {
        var written = YamlReader.Read(yaml, origin);
        if (written is not MapNode)
        {
            throw written.Origin.Error("this is not a profile: it has no 'key: value' lines. `noma init` writes a starter.");
        }

        var root = assignments.Aggregate(written, (node, assignment) => Override.Apply(node, assignment, option));
        return SectionBinder.Bind<Profile>(root) with { Source = root };
    }

    public static string BuiltInText(string name)
    {
        using var stream = typeof(ProfileFile).Assembly.GetManifestResourceStream($"{ResourcePrefix}{name}.yaml")!;
        using var reader = new StreamReader(stream);
        return reader.ReadToEnd();
    }

    private static Profile ReadText(string pathOrName, IEnumerable<string> assignments)
    {
        if (File.Exists(pathOrName))
        {
            var folder = Path.GetDirectoryName(Path.GetFullPath(pathOrName))!;
            return Parse(TextFile.ReadAll(pathOrName, YamlReader.MaxCharacters), new Origin(pathOrName, 1, folder), assignments);
        }

        if (!BuiltInNames.Contains(pathOrName))
        {
            throw new InputException($"{pathOrName}: there is no such file, and no built-in profile of that name. "
                + $"The built-in ones are {string.Join(", ", BuiltInNames)}; `noma init` writes one to a file.");
        }

        // An example's addresses, frequency and power must never reach real hardware unread.
        var text = BuiltInText(pathOrName);
        return IsForSimulation(text)
            ? Parse(text, new Origin($"built-in {pathOrName}", 1, Environment.CurrentDirectory), assignments)
            : throw new InputException($"{pathOrName} is a starter for real hardware. Write it to a file with "
                + $"`noma init {pathOrName}`, and fit that to your bench.");
    }

    private static bool IsForSimulation(string builtInText) =>
        builtInText.Contains("\n  driver: simulator", StringComparison.Ordinal)
        || builtInText.Contains("\nsimulated: true", StringComparison.Ordinal);
}
