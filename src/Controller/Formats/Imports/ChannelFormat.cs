using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Imports;

internal enum ChannelFormat
{
    Npy,
    Npz,
    Mat,

    /// <summary>HDF5, which MAT v7.3 is too.</summary>
    Hdf5,
    Touchstone,
    Csv,
}

/// <summary>Tells a file's format from its first bytes, and names the cause when it is one that cannot be read.</summary>
internal static class ChannelFormats
{
    public static readonly string[] BinaryExtensions = [".npy", ".npz", ".mat", ".h5", ".hdf5", ".hdf", ".parquet"];

    private const int StartBytes = 4096;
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
        var start = StartOf(file);
        return start[..Math.Min(start.Length, MatFormat.HeaderBytes)] switch
        {
            [] => throw new InputException("the file is empty."),
            _ when start.StartsWith(NpyHeader.Magic) => ChannelFormat.Npy,
            [.., 0, 1, (byte)'I', (byte)'M'] or [.., 1, 0, (byte)'M', (byte)'I'] => ChannelFormat.Mat,
            _ when IsHdf5(file) => ChannelFormat.Hdf5,
            _ when ForeignFormats.Describe(start, extension) is { } foreign => throw new InputException(foreign),
            [(byte)'P', (byte)'K', 3 or 5, 4 or 6, ..] => ChannelFormat.Npz,
            _ when WhyUnreadable(start, extension) is { } why => throw new InputException(why),
            _ when TouchstoneReader.IsNamed(file.Name) => ChannelFormat.Touchstone,
            _ => ChannelFormat.Csv,
        };
    }

    public static ReadOnlySpan<byte> StartOf(FileStream file)
    {
        var buffer = new byte[StartBytes];
        return buffer.AsSpan(0, RandomAccess.Read(file.SafeFileHandle, buffer, 0));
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
        _ when extension == ".mat" => "this is not a MAT file of version 5 to 7.3. Save it again: save(FILE, 'H', '-v7').",
        _ when BinaryExtensions.Contains(extension) => $"this is not a {extension} file. Save or copy it again.",
        [(byte)'{', ..] => "this is JSON, not recorded channels. To replay a run, name its folder.",
        _ when IsBinary(start) => "this is a binary file in a format that is not read. Load it with the program that wrote it, "
            + "and save the complex array as .npy, .mat or CSV.",
        _ => null,
    };

    // Text in UTF-16 or UTF-32 is full of NULs too, but has no other control codes.
    public static bool IsBinary(ReadOnlySpan<byte> start) =>
        start.Contains((byte)0) && start.ContainsAnyInRange((byte)1, (byte)8);
}
