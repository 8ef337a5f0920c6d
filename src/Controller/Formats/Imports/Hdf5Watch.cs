using System.Runtime.CompilerServices;

namespace NomaTestbed.Controller.Formats.Imports;

/// <summary>Stands between PureHDF and the file, and makes up for what the library leaves out.</summary>
internal sealed class Hdf5Watch(FileStream file)
{
    private const long ListingReads = 3_000_000;
    private const int CostOfReadingNothing = 1000;
    private const byte CompoundVersion4 = 0x46;
    private const byte EnumVersion4 = 0x48;
    private const byte OneVersion = 0x10;

    private long readsLeft = ListingReads;

    public Stream Open() => new WatchedStream(file, bytes =>
    {
        StopLoops(bytes);
        LowerTypeVersion(bytes);
    });

    /// <summary>The index of a dataset's chunks can be as large as the file allows.</summary>
    public void AllowForData() => readsLeft = ListingReads + (16 * file.Length);

    // PureHDF follows a file's addresses without looking for loops or for the file's end.
    private void StopLoops(ReadOnlySpan<byte> bytes)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        readsLeft -= bytes.IsEmpty ? CostOfReadingNothing : 1;
        if (readsLeft < 0)
        {
            throw new InvalidDataException("its structure does not come to an end");
        }
    }

    // With libver="latest", h5py marks its complex and bool types as version 4, which PureHDF refuses although they are laid out
    // as in version 3. A type starts with its version and class, then the number of its members and its size.
    private void LowerTypeVersion(Span<byte> bytes)
    {
        if (bytes is not [CompoundVersion4 or EnumVersion4])
        {
            return;
        }

        Span<byte> next = stackalloc byte[7];
        if (next[..RandomAccess.Read(file.SafeFileHandle, next, file.Position)] is [> 0, 0, 0, > 0, _, 0, 0])
        {
            bytes[0] -= OneVersion;
        }
    }
}
