using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Exports;

/// <summary>A file that gets its name only once it is whole, and never takes that of another.</summary>
internal sealed class NewFile : IDisposable
{
    private const int BufferBytes = 1 << 16;

    private readonly string path;

    public NewFile(string path)
    {
        this.path = path;
        if (Path.Exists(path))
        {
            throw new InputException($"{path} exists, and an export never overwrites. Remove it, or give --out a new file.");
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
        File.Move(Stream.Name, path, overwrite: false);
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
