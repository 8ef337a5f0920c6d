using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats;

/// <summary>Opens a file that the user named, and words the ways in which that fails.</summary>
internal static class InputFile
{
    public static FileStream Open(string path)
    {
        if (Directory.Exists(path))
        {
            throw new InputException($"{path} is a folder. Name a file.");
        }

        try
        {
            // Shared for writing, so that a file still open in a spreadsheet on Windows can be read.
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException($"{path}: there is no such file.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"'{path}' cannot be opened: {error.Message}", error);
        }
    }
}
