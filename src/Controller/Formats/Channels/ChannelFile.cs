using System.IO.Compression;
using NomaTestbed.Controller.Formats.Channels.Csv;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Channels;

/// <summary>Reads recorded channels, or a stored run's. A file's format is told from its first bytes.</summary>
internal static class ChannelFile
{
    private static readonly string[] Extensions = [.. ChannelFormats.BinaryExtensions, ".csv", ".tsv", ".sqlite"];

    /// <summary>Whether the path names recorded channels, as against a file of problems.</summary>
    public static bool IsChannelSource(string path) =>
        Directory.Exists(path) || Extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase);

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
        switch (ChannelFormats.Detect(file))
        {
            case ChannelFormat.Npy:
                return Choose([NumpyReader.ListNpy(file)], selection);
            case ChannelFormat.Npz:
                using (var archive = new ZipArchive(file))
                {
                    return Choose(NumpyReader.ListNpz(archive), selection);
                }

            case ChannelFormat.Mat:
                return Choose(MatReader.List(file), selection);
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
