using System.IO.Compression;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Formats.Imports.Csv;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Imports;

/// <summary>Reads recorded channels, or a stored run's. A file's format is told from its first bytes.</summary>
internal static class ChannelFile
{
    private static readonly string[] Extensions = [.. ChannelFormats.BinaryExtensions, ".csv", ".tsv", ".sqlite"];
    private static readonly string[] ProblemExtensions = [".json", ".jsonl", ".ndjson"];

    /// <summary>Whether the path names recorded channels, as against a file of problems.</summary>
    /// <exception cref="InputException">It is in a format that is known, and not read.</exception>
    public static bool IsChannelSource(string path)
    {
        var extension = Path.GetExtension(path).ToLowerInvariant();
        var isNamedSo = Directory.Exists(path) || Extensions.Contains(extension) || TouchstoneReader.IsNamed(path);

        // A pipe has no length, and looking into it would use it up.
        if (!File.Exists(path) || (File.ResolveLinkTarget(path, returnFinalTarget: true) ?? new FileInfo(path)) is not FileInfo
            { Exists: true, Length: > 0 })
        {
            return isNamedSo;
        }

        using var file = InputFile.Open(path);
        var start = ChannelFormats.StartOf(file);
        var isNumbers = !start.Contains((byte)'{') && start.ContainsAnyInRange((byte)'0', (byte)'9');
        return ForeignFormats.Describe(start, extension) is { } foreign
            ? throw new InputException($"{path}: {foreign}")
            : isNamedSo || (!ProblemExtensions.Contains(extension) && (isNumbers || ChannelFormats.IsBinary(start)));
    }

    /// <summary>The frames, each [user, antenna]. There is at least one, and every entry is finite.</summary>
    public static ChannelFrames Read(string path, ChannelSelection selection)
    {
        if (Directory.Exists(path) || Path.GetFileName(path) == StoreFormat.DatabaseName)
        {
            return RunChannels.Read(path, selection);
        }

        using var file = InputFile.Open(path);
        try
        {
            return Read(file, selection);
        }
        catch (InputException error)
        {
            throw new InputException($"{path}: {error.Message}", error);
        }
        catch (Exception error) when (error is InvalidDataException or EndOfStreamException)
        {
            var cause = error is EndOfStreamException ? "it ends too soon" : error.Message.TrimEnd('.');
            throw new InputException($"{path} is damaged: {cause}. Save or copy it again.", error);
        }
    }

    private static ChannelFrames Read(FileStream file, ChannelSelection selection)
    {
        var format = ChannelFormats.Detect(file);
        if (format != ChannelFormat.Touchstone && (selection.UserPorts ?? selection.AntennaPorts) is not null)
        {
            throw new InputException($"only a Touchstone file has ports, so leave out {ChannelSelection.PortsOption}.");
        }

        switch (format)
        {
            case ChannelFormat.Touchstone:
                return TouchstoneReader.Read(file, selection);
            case ChannelFormat.Npy:
                return Choose([NumpyReader.ListNpy(file)], selection);
            case ChannelFormat.Npz:
                using (var archive = new ZipArchive(file))
                {
                    return Choose(NumpyReader.ListNpz(archive), selection);
                }

            case ChannelFormat.Mat:
                using (var reader = new MatReader(file))
                {
                    var frames = Choose(reader.List(), selection);
                    reader.Verify();
                    return frames;
                }

            case ChannelFormat.Hdf5:
                using (var reader = new Hdf5Reader(file))
                {
                    return Choose(reader.List(), selection);
                }

            default:
                return CsvReader.Read(file, selection);
        }
    }

    private static ChannelFrames Choose(IReadOnlyList<StoredArray> arrays, ChannelSelection selection) =>
        ArrayChoice.Choose(arrays, selection.Variable).ToFrames(selection);
}
