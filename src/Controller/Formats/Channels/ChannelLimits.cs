using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Channels;

/// <summary>The stated limits of a channel file, checked from headers before anything is allocated or unpacked.</summary>
internal static class ChannelLimits
{
    /// <summary>Entries of the frames that are kept: 512 MiB.</summary>
    public const long KeptEntries = 1 << 25;

    /// <summary>Bytes that one array may unpack to, unselected subcarriers included.</summary>
    public const long UnpackedBytes = 2_000_000_000;

    public const long TextBytes = 256 << 20;
    public const int LineCharacters = 1 << 20;

    public const int Arrays = 4096;

    /// <summary>Members of all the cells and struct arrays of a file. One that would pass it is listed, but not opened.</summary>
    public const int Members = 1 << 18;

    public const int Axes = 16;
    public const int Nesting = 8;

    /// <summary>Deflate cannot do better than this (RFC 1951: 258 bytes in two bits), so a larger claim is false.</summary>
    private const int DeflateRatio = 1032;

    public static void CheckArrays(int count)
    {
        if (count > Arrays)
        {
            throw new InputException($"it holds more than the limit of {Arrays:N0} arrays. Save the channel on its own.");
        }
    }

    public static void CheckText(long bytes)
    {
        if (bytes > TextBytes)
        {
            throw new InputException($"it has {bytes:N0} bytes, and the limit for text is {TextBytes:N0}. Save it as .npy.");
        }
    }

    public static void CheckAxes(long count)
    {
        if (count > Axes)
        {
            throw new InputException($"an array has {count} axes, and the limit is {Axes}.");
        }
    }

    public static void CheckNesting(string name, int depth)
    {
        if (depth > Nesting)
        {
            throw new InputException($"'{Excerpt.Of(name)}' is nested deeper than the limit of {Nesting} levels.");
        }
    }

    public static void CheckDeflated(double unpackedBytes, long packedBytes)
    {
        if (unpackedBytes > (double)packedBytes * DeflateRatio)
        {
            throw new InvalidDataException($"{packedBytes:N0} bytes cannot unpack to the {unpackedBytes:N0} that it claims");
        }
    }

    public static void CheckUnpacked(StoredArray array, double bytes)
    {
        if (bytes > UnpackedBytes)
        {
            throw new InputException(
                $"{array} unpacks to {bytes:N0} bytes, and the limit is {UnpackedBytes:N0}. Save a part of it.");
        }
    }
}
