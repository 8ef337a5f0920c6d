using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Exports;

/// <summary>A file that gets its name only once it is whole, and takes that of another only if asked to.</summary>
internal sealed class NewFile : IDisposable
{
    private const int BufferBytes = 1 << 16;

    private readonly string path;
    private readonly bool replaces;

    public NewFile(string path, bool replaces)
    {
        (this.path, this.replaces) = (path, replaces && File.Exists(path));
        if (Path.Exists(path) && !this.replaces)
        {
            throw new InputException($"{path} exists, and an export never overwrites unasked. Give --out a new file, or add "
                + "--force, which replaces an earlier export that has the format's own extension.");
        }

        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            var partial = Path.EndsInDirectorySeparator(path)
                ? throw new InputException($"{path} names a folder. Give --out a file.")
                : $"{path}.{Environment.ProcessId}.partial";
            Stream = new FileStream(partial, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, BufferBytes);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"'{path}' cannot be created: {error.Message}", error);
        }
    }

    public FileStream Stream { get; }

    public void Keep()
    {
        Stream.Dispose();
        File.Move(Stream.Name, path, replaces);
    }

    public void Dispose()
    {
        try
        {
            Stream.Dispose();
        }
        finally
        {
            File.Delete(Stream.Name);
        }
    }
}
