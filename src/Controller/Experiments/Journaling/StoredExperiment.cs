using System.Text.Json;
using NomaTestbed.Controller.Formats;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>An experiment's folder as it stands, finished or not. It can be read while it is written.</summary>
/// <param name="WholeBytes">The journal's length without a last line that a crash cut short.</param>
internal sealed record StoredExperiment(string Folder, JournalHeader Header, IReadOnlyList<JournalEntry> Entries, int WholeBytes)
{
    public const string JournalName = "journal.jsonl";
    public const string ResultName = "result.json";
    public const string ReportName = "report.html";

    private const int MostBytes = 256 << 20;

    public bool IsFinished => File.Exists(Path.Combine(Folder, ResultName));

    /// <summary>Null when the folder has no journal, or one that was never begun.</summary>
    /// <exception cref="InputException">The journal is damaged, or newer than this program.</exception>
    public static StoredExperiment? Read(string folder)
    {
        var path = Path.Combine(folder, JournalName);
        if (!File.Exists(path) || Bytes(path) is not { Length: > 0 } bytes)
        {
            return null;
        }

        var wholeBytes = Array.LastIndexOf(bytes, (byte)'\n') + 1;
        var whole = bytes.AsSpan(0, Math.Max(0, wholeBytes - 1));
        JournalHeader? header = null;
        List<JournalEntry> entries = [];
        foreach (var line in whole.Split((byte)'\n'))
        {
            if (header is null)
            {
                header = ParseVersioned<JournalHeader>(whole[line], $"{path}:1");
            }
            else
            {
                entries.Add(Parse<JournalEntry>(whole[line], $"{path}:{entries.Count + 2}"));
            }
        }

        return new StoredExperiment(folder, header!, entries, wholeBytes);
    }

    public T Result<T>()
    {
        var path = Path.Combine(Folder, ResultName);
        return ParseVersioned<T>(Bytes(path), path);
    }

    private static byte[] Bytes(string path)
    {
        using var file = InputFile.Open(path);
        var length = file.Length;
        var bytes = length <= MostBytes ? new byte[length] : throw new InputException($"{path} is over {MostBytes >> 20} MB.");
        return bytes[..file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)];
    }

    private static T ParseVersioned<T>(ReadOnlySpan<byte> json, string place)
    {
        var format = Parse<Versioned>(json, place).Format;
        return format == JournalHeader.CurrentFormat
            ? Parse<T>(json, place)
            : throw new InputException($"{place} has format {format}, which this noma cannot read. Update noma.");
    }

    private static T Parse<T>(ReadOnlySpan<byte> json, string place)
    {
        try
        {
            return JsonSerializer.Deserialize<T>(json, StoredJson.Options) ?? throw new JsonException();
        }
        catch (Exception error) when (error is JsonException or NotSupportedException or InvalidOperationException)
        {
            throw new InputException($"{place} is damaged, or not from noma. Restore it, or use another folder.", error);
        }
    }

    private sealed record Versioned(int Format);
}
