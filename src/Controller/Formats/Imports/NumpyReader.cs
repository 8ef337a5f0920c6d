using System.IO.Compression;
using System.IO.Hashing;
using NomaTestbed.Controller.Formats.Channels;

namespace NomaTestbed.Controller.Formats.Imports;

/// <summary>Lists the arrays of NumPy's .npy and .npz files.</summary>
internal static class NumpyReader
{
    private const string Extension = ".npy";

    public static StoredArray ListNpy(Stream file) => Describe("", NpyHeader.Read(file), file.Length, read => read(file));

    public static List<StoredArray> ListNpz(ZipArchive archive)
    {
        ChannelLimits.CheckArrays(archive.Entries.Count);
        return [.. archive.Entries.Select(ListEntry)];
    }

    private static StoredArray ListEntry(ZipArchiveEntry entry)
    {
        // macOS adds a ._ twin of every file that it zips.
        if (!entry.FullName.EndsWith(Extension, StringComparison.OrdinalIgnoreCase) || entry.Name is ['.', '_', ..])
        {
            return new StoredArray(entry.FullName, [], "not a NumPy array");
        }

        using var start = entry.Open();
        return Describe(entry.FullName[..^Extension.Length], NpyHeader.Read(start), entry.Length, read =>
        {
            ChannelLimits.CheckDeflated(entry.Length, entry.CompressedLength);

            // ZipArchive does not check an entry's CRC, and a stored entry has no other guard against damage.
            var checksum = new Crc32();
            using var data = new WatchedStream(entry.Open(), bytes => checksum.Append(bytes));
            NpyHeader.Read(data);
            read(data);
            if (checksum.GetCurrentHashAsUInt32() != entry.Crc32)
            {
                throw new InvalidDataException($"the checksum of '{Excerpt.Of(entry.FullName)}' is wrong");
            }
        });
    }

    private static StoredArray Describe(string name, NpyHeader header, long fileBytes, Action<Action<Stream>> withData)
    {
        var descriptor = header.Descriptor;
        var array = new StoredArray(name, header.Shape, descriptor.Length == 0 ? "records" : Excerpt.Of(descriptor));
        if (descriptor is not [var order and ('<' or '>' or '|'), var kind, .. var size] || !byte.TryParse(size, out var bytes))
        {
            return array;
        }

        var isComplex = kind == 'c';
        var type = new NumberType(isComplex ? 'f' : kind, isComplex ? bytes / 2 : bytes, IsBigEndian: order == '>');
        if (!type.IsSupported)
        {
            return array;
        }

        array = array with { TypeName = type.NameOf(isComplex), IsComplex = isComplex, IsColumnMajor = header.IsFortranOrder };
        var dataBytes = fileBytes - header.Bytes;
        return array with { CopyTo = collector => withData(data => Copy(data, dataBytes, array, type, collector)) };
    }

    private static void Copy(Stream data, long dataBytes, StoredArray array, NumberType type, FrameCollector collector)
    {
        var numbers = (long)array.Count * (array.IsComplex ? 2 : 1);
        ChannelLimits.CheckUnpacked(array, numbers * type.Bytes);
        if (numbers * type.Bytes != dataBytes)
        {
            throw new InvalidDataException($"{array} needs {numbers * type.Bytes:N0} bytes, but {dataBytes:N0} follow");
        }

        type.Read(data, numbers, array.IsComplex ? collector.AddPairs : collector.AddParts);
    }
}
