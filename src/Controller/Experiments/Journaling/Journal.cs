using System.Diagnostics;
using System.Text;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>
/// Keeps an experiment's folder. Each finished step is one appended line, so that a crash can tear only the last, and
/// the same command carries on from there. Nothing in the folder is ever overwritten.
/// </summary>
internal sealed class Journal : IDisposable
{
    private const string LockName = ".lock";
    private static readonly TimeSpan SyncInterval = TimeSpan.FromSeconds(1);

    private static readonly string[] ReservedNames =
        [StoreFormat.DatabaseName, StoreFormat.ProfileName, StoredExperiment.ResultName, StoredExperiment.ReportName];

    private readonly JournalHeader header;
    private readonly FileStream folderLock;
    private readonly List<JournalEntry> entries;
    private readonly Stopwatch sinceSync = Stopwatch.StartNew();
    private FileStream? file;

    private Journal(string folder, JournalHeader header, FileStream folderLock, StoredExperiment? stored)
    {
        Folder = folder;
        this.header = header;
        this.folderLock = folderLock;
        entries = [.. stored?.Entries ?? []];
        if (stored is not null)
        {
            // A crash may have come between the header and the profile.
            if (!Path.Exists(Path.Combine(folder, StoreFormat.ProfileName)))
            {
                Publish(StoreFormat.ProfileName, stored.Header.Profile);
            }

            file = OpenAt(stored.WholeBytes);
        }
    }

    public string Folder { get; }

    /// <summary>They are told of each of the experiment's runs as it happens.</summary>
    public IReadOnlyList<IRunSink> Watchers { get; set; } = [];

    public IReadOnlyList<JournalEntry> Entries => entries;

    /// <summary>Begins the experiment, or takes it up where it stopped.</summary>
    /// <param name="outputs">The files that it will publish, so that one in the way is refused before the work.</param>
    /// <exception cref="InputException">The folder is in use, or holds something else, or the experiment is finished.</exception>
    public static Journal Open(string folder, JournalHeader header, params IEnumerable<string> outputs)
    {
        var folderLock = Lock(folder);
        try
        {
            var stored = StoredExperiment.Read(folder);
            return Objection(folder, stored, header, outputs) is { } objection
                ? throw new InputException($"{folder} {objection}. Choose another folder with --out.")
                : new Journal(folder, header, folderLock, stored);
        }
        catch
        {
            folderLock.Dispose();
            throw;
        }
    }

    public void Add(JournalEntry entry)
    {
        var journal = Begun();
        journal.Write(Line(entry));
        entries.Add(entry);

        // Every line reaches the system at once and survives a crash. Syncing guards against a power cut, and is slow.
        if (sinceSync.Elapsed > SyncInterval)
        {
            journal.Flush(flushToDisk: true);
            sinceSync.Restart();
        }
    }

    /// <summary>A folder for one more run, from the experiment's own, that no earlier run has used.</summary>
    public string NewRun()
    {
        var runs = Path.Combine(Folder, StoreFormat.RunsName);
        return Enumerable.InfiniteSequence(Directory.Exists(runs) ? Directory.GetDirectories(runs).Length + 1 : 1, 1)
            .Select(StoreFormat.NumberedRun)
            .First(run => !Path.Exists(Path.Combine(Folder, run)));
    }

    /// <summary>Writes a whole file or none. The same text may be there already, from an attempt that crashed later on.</summary>
    /// <returns>The file's path.</returns>
    public string Publish(string name, string text)
    {
        var path = Path.Combine(Folder, name);
        if (!File.Exists(path))
        {
            WriteWhole(path, Encoding.UTF8.GetBytes(text), overwrite: false);
        }
        else if (File.ReadAllText(path) != text)
        {
            throw new InputException($"{path} is in the way. Move it and run the same command again: no measurement is lost.");
        }

        return path;
    }

    /// <summary>Stores the result, which marks the experiment as finished.</summary>
    public void Finish(ExperimentResult result)
    {
        Begun().Flush(flushToDisk: true);
        Publish(StoredExperiment.ResultName, result.ToJson() + "\n");
    }

    public void Dispose()
    {
        file?.Dispose();
        folderLock.Dispose();
    }

    private static string? Objection(string folder, StoredExperiment? stored, JournalHeader header, IEnumerable<string> outputs)
    {
        if (stored is null)
        {
            var taken = ReservedNames.Concat(outputs).FirstOrDefault(name => Path.Exists(Path.Combine(folder, name)));
            return taken is null ? null : $"already holds {taken}, which is never overwritten";
        }

        if (stored.IsFinished)
        {
            return $"holds the finished result of `noma {stored.Header.Kind}`, which is never overwritten";
        }

        return stored.Header.Mismatch(header) is { } mismatch ? $"cannot be resumed: {mismatch}" : null;
    }

    // The system drops this lock with the process, so a crash leaves none behind.
    private static FileStream Lock(string folder)
    {
        if (string.IsNullOrWhiteSpace(folder) || File.Exists(folder))
        {
            throw new InputException($"'{folder}' is not a folder. Give --out the name of a new folder.");
        }

        var path = Path.Combine(folder, LockName);
        try
        {
            Directory.CreateDirectory(folder);
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (IOException error) when (File.Exists(path))
        {
            throw new InputException($"{folder} is in use by another noma. Wait for it, or choose another folder.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"'{folder}' cannot be used as a folder: {error.Message}", error);
        }
    }

    private static byte[] Line<T>(T value) => Encoding.UTF8.GetBytes(StoredJson.Write(value) + "\n");

    private static void WriteWhole(string path, byte[] bytes, bool overwrite)
    {
        var draft = $"{path}.{Guid.NewGuid():N}.tmp";
        try
        {
            using (var stream = new FileStream(draft, FileMode.CreateNew))
            {
                stream.Write(bytes);
                stream.Flush(flushToDisk: true);
            }

            File.Move(draft, path, overwrite);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    // Only now is the header written, so that a bench that would not open leaves the folder free for a mended profile.
    private FileStream Begun()
    {
        if (file is null)
        {
            var line = Line(header);
            WriteWhole(Path.Combine(Folder, StoredExperiment.JournalName), line, overwrite: true);
            file = OpenAt(line.Length);
            Publish(StoreFormat.ProfileName, header.Profile);
        }

        return file;
    }

    private FileStream OpenAt(int length)
    {
        var path = Path.Combine(Folder, StoredExperiment.JournalName);
        var stream = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.Read, bufferSize: 0);
        stream.SetLength(length);
        stream.Position = length;
        return stream;
    }
}
