using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Profiles.Emulation;

/// <summary>The profile that points at the emulators. It replaces only an earlier one of its kind.</summary>
internal static class EmulatedProfileFile
{
    public const string DefaultName = "emulated.yaml";

    private const string Heading =
        "# Written by `noma emulate`, and replaced when it runs again. The addresses last as long as it does.\n";

    /// <param name="path">A file, or a folder to put it in.</param>
    /// <returns>The file's full path.</returns>
    public static string Write(Profile profile, string path)
    {
        try
        {
            var isFolder = Directory.Exists(path) || Path.EndsInDirectorySeparator(path);
            path = Path.GetFullPath(isFolder ? Path.Combine(path, DefaultName) : path);
            if (File.Exists(path) && !IsReplaceable(path))
            {
                throw new InputException($"{path} exists, and `noma emulate` did not write it. Give another file with --out.");
            }

            // Whole or not at all, for a script that waits for it.
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            var unfinished = $"{path}.{Environment.ProcessId}.tmp";
            File.WriteAllText(unfinished, Heading + profile.ToYaml());
            File.Move(unfinished, path, overwrite: true);
            return path;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"Cannot write the profile to {path}: {error.Message} Give another file with --out.", error);
        }
    }

    // An empty file is as mktemp leaves it. One under /dev only looks empty.
    private static bool IsReplaceable(string path)
    {
        if (path.StartsWith("/dev/", StringComparison.Ordinal) && !path.StartsWith("/dev/shm/", StringComparison.Ordinal))
        {
            return false;
        }

        using var reader = new StreamReader(path);
        var start = new char[Heading.Length];
        return new string(start, 0, reader.ReadBlock(start)) is "" or Heading;
    }
}
