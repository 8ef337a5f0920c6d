using System.Globalization;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Store;

/// <summary>A new folder for a run that was given none. No other process gets the same one, even in the same second.</summary>
internal sealed class DefaultFolder : IDisposable
{
    private const int LongestName = 40;

    private readonly FileStream claim;

    public DefaultFolder(string parent, string name, DateTime start)
    {
        var letters = name.Take(LongestName).Select(letter => char.IsLetterOrDigit(letter) ? letter : '-');
        var stamp = start.ToString("yyyyMMdd-HHmmss", CultureInfo.InvariantCulture);
        var stem = System.IO.Path.Combine(parent, $"{string.Concat(letters)}-{stamp}");
        for (var copy = 1; ; copy++)
        {
            Path = copy == 1 ? stem : $"{stem}-{copy}";
            if (TryClaim(Path) is { } claimed)
            {
                claim = claimed;
                return;
            }
        }
    }

    public string Path { get; }

    /// <summary>A bench that did not open leaves nothing behind.</summary>
    public void Dispose()
    {
        claim.Dispose();
        if (Directory.Exists(Path) && !Directory.EnumerateFileSystemEntries(Path).Any())
        {
            Directory.Delete(Path);
        }
    }

    // Creating a folder succeeds for everyone who tries, but creating a new file in it for one only.
    private static FileStream? TryClaim(string folder)
    {
        var (path, isCreated) = (System.IO.Path.Combine(folder, ".claim"), false);
        if (System.IO.Path.Exists(folder))
        {
            return null;
        }

        try
        {
            isCreated = Directory.CreateDirectory(folder).Exists;
            return new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read, 0, FileOptions.DeleteOnClose);
        }
        catch (IOException) when (isCreated && File.Exists(path))
        {
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"A run cannot be created in {folder}: {error.Message} Give --out another folder.", error);
        }
    }
}
