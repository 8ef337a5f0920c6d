using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text.Json;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Store;

/// <summary>A file that a run depended on.</summary>
/// <param name="Copy">From the folder of the run, or of its experiment; null when the file was only hashed.</param>
internal sealed record InputFileRecord(string Path, long Bytes, string Sha256, string? Copy);

/// <summary>A profile key that names files.</summary>
/// <param name="Portable">The same value in terms of the copies.</param>
internal sealed record InputRecord(string Key, string Value, string Portable, IReadOnlyList<InputFileRecord> Files);

/// <summary>
/// Keeps a hash of each trace and program that a run uses, and a copy of small ones, so that it can be repeated.
/// </summary>
internal sealed class KeptInputs
{
    public const string ListName = "inputs.json";
    public const int MostCopiedBytes = 16 << 20;

    private const string CopiesName = "inputs";
    private const int HashLettersInPath = 8;

    // A sweep has thousands of runs on the same files.
    private static readonly ConcurrentDictionary<(string Path, long Bytes, DateTime Written), string> Hashes = new();

    private readonly Dictionary<string, (string Source, byte[] Bytes)> copies = [];

    public List<InputRecord> Records { get; } = [];

    /// <summary>Empty for a run that used no file, and for one of store format 1.</summary>
    public static IReadOnlyList<InputRecord> Read(string runFolder)
    {
        var path = Path.Combine(runFolder, ListName);
        try
        {
            var records = File.Exists(path) ? StoreFormat.FromJson<List<InputRecord>>(File.ReadAllText(path)) : [];
            var isWhole = records.TrueForAll(record =>
                record is { Key: not null, Value: not null, Portable: not null, Files: { } files } && !files.Contains(null));
            return isWhole ? records : throw new InvalidDataException("A record lacks a part.");
        }
        catch (Exception error) when (error is JsonException or InvalidDataException)
        {
            throw new InputException($"{path} is damaged. Restore it, or move it away.", error);
        }
    }

    /// <summary>Reads the file now, so that its copy is what the run began with.</summary>
    /// <returns>Null when it cannot be read, which whoever uses it will report.</returns>
    public InputFileRecord? Take(string path, bool mayCopy)
    {
        try
        {
            var file = new FileInfo(path);
            file = file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? file;

            // A pipe or a device has no length, and must not be read here.
            return file.Length == 0 ? null
                : mayCopy && file.Length <= MostCopiedBytes ? Copied(Path.GetFullPath(path))
                : new(Path.GetFullPath(path), file.Length,
                    Hashes.GetOrAdd((file.FullName, file.Length, file.LastWriteTimeUtc), Hash), null);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <param name="copiesFolder">An experiment's runs share their copies, which are named by their contents.</param>
    public void Save(string runFolder, string copiesFolder)
    {
        foreach (var (name, (source, bytes)) in copies.Where(copy => !File.Exists(Path.Combine(copiesFolder, copy.Key))))
        {
            var path = Path.Combine(copiesFolder, name);
            var draft = $"{path}.tmp";
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.WriteAllBytes(draft, bytes);
            if (!OperatingSystem.IsWindows() && File.Exists(source))
            {
                File.SetUnixFileMode(draft, File.GetUnixFileMode(source));
            }

            File.Move(draft, path, overwrite: true);
        }

        if (Records.Count > 0)
        {
            File.WriteAllText(Path.Combine(runFolder, ListName), StoreFormat.ToJson(Records) + "\n");
        }
    }

    private static string Hash((string Path, long Bytes, DateTime Written) file)
    {
        using var stream = File.OpenRead(file.Path);
        return Convert.ToHexStringLower(SHA256.HashData(stream));
    }

    private InputFileRecord Copied(string path)
    {
        var bytes = File.ReadAllBytes(path);
        var hash = Convert.ToHexStringLower(SHA256.HashData(bytes));

        // A name that no shell, list of values or other system takes apart.
        var name = string.Concat(
            Path.GetFileName(path).Select(letter => char.IsAsciiLetterOrDigit(letter) || letter is '.' or '-' ? letter : '_'));
        var copy = $"{CopiesName}/{hash[..HashLettersInPath]}/{name}";
        copies[copy] = (path, bytes);
        return new InputFileRecord(path, bytes.Length, hash, copy);
    }
}
