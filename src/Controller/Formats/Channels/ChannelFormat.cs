using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Channels;

internal enum ChannelFormat
{
    Npy,
    Npz,
    Mat,

    /// <summary>HDF5, which MAT v7.3 is too.</summary>
    Hdf5,
    Csv,
}

/// <summary>Tells a file's format from its first bytes, and names the cause when it is one that cannot be read.</summary>
internal static class ChannelFormats
{
    public static readonly string[] BinaryExtensions = [".npy", ".npz", ".mat", ".h5", ".hdf5", ".hdf", ".parquet"];

    private const int FirstUserBlockBytes = 512;

    private static ReadOnlySpan<byte> Hdf5Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 0x0D, 0x0A, 0x1A, 0x0A];

    /// <summary>Leaves the file at its start.</summary>
    public static ChannelFormat Detect(FileStream file)
    {
        if (!file.CanSeek)
        {
            throw new InputException("channels cannot be read from a pipe. Save them to a file.");
        }

        var extension = Path.GetExtension(file.Name).ToLowerInvariant();
        var buffer = new byte[MatFormat.HeaderBytes];
        ReadOnlySpan<byte> start = buffer.AsSpan(0, RandomAccess.Read(file.SafeFileHandle, buffer, 0));
        return start switch
        {
            [] => throw new InputException("the file is empty."),
            _ when start.StartsWith(NpyHeader.Magic) => ChannelFormat.Npy,
            [(byte)'P', (byte)'K', 3 or 5, 4 or 6, ..] => ChannelFormat.Npz,
            [.., 0, 1, (byte)'I', (byte)'M'] or [.., 1, 0, (byte)'M', (byte)'I'] => ChannelFormat.Mat,
            _ when IsHdf5(file) => ChannelFormat.Hdf5,
            _ when WhyUnreadable(start, extension) is { } why => throw new InputException(why),
            _ => ChannelFormat.Csv,
        };
    }

    // HDF5 specification, II.A: the signature stands at 0, 512, 1024, 2048 and so on.
    private static bool IsHdf5(FileStream file)
    {
        Span<byte> found = stackalloc byte[Hdf5Signature.Length];
        for (long offset = 0; offset + found.Length <= file.Length; offset = Math.Max(2 * offset, FirstUserBlockBytes))
        {
            RandomAccess.Read(file.SafeFileHandle, found, offset);
            if (found.SequenceEqual(Hdf5Signature))
            {
                return true;
            }
        }

        return false;
    }

    private static string? WhyUnreadable(ReadOnlySpan<byte> start, string extension) => start switch
    {
        _ when start.StartsWith("# Created by Octave"u8) || start.StartsWith("Octave-1-"u8) =>
            "this is Octave's own format. Save it as a MAT file: save('-v7', FILE, 'H').",
        _ when start.StartsWith("version https://git-lfs"u8) => "this is a Git LFS pointer, not the data. Run git lfs pull.",
        _ when start.StartsWith("PAR1"u8) => "channels are not read from Parquet. Name the run's folder instead.",
        [0x1F, 0x8B, ..] => "the file is compressed with gzip. Unpack it first.",
        _ when extension == ".mat" => "this is not a MAT file of version 5 to 7.3. Save it again: save(FILE, 'H', '-v7').",
        _ when BinaryExtensions.Contains(extension) => $"this is not a {extension} file. Save or copy it again.",
        [(byte)'{', ..] => "this is JSON, not recorded channels. To replay a run, name its folder.",
        _ => null,
    };
}
