using System.Buffers.Binary;
using System.IO.Compression;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Imports;

/// <summary>A MAT element's tag.</summary>
/// <param name="End">The cursor's position after the element and its padding.</param>
internal readonly record struct MatTag(MatType Type, long Bytes, long End);

/// <summary>Reads forward through one variable of a MAT file, unpacking it on the way if it is compressed.</summary>
internal sealed class MatCursor : IDisposable
{
    private const int MaxDescriptionBytes = 1 << 20;

    private readonly Stream data;
    private readonly bool isBigEndian;
    private readonly byte[] scratch = new byte[8192];

    /// <summary>Starts at the variable whose tag stands at this offset.</summary>
    public MatCursor(Stream file, long offset, bool isBigEndian)
    {
        this.isBigEndian = isBigEndian;
        data = file;
        file.Position = offset;
        var (type, bytes) = ((MatType)ReadUInt32(), ReadUInt32());
        NextOffset = file.Position + bytes;
        if (NextOffset > file.Length)
        {
            throw new EndOfStreamException();
        }

        Position = 0;
        IsCompressed = type == MatType.Compressed;
        data = IsCompressed ? new ZLibStream(file, CompressionMode.Decompress, leaveOpen: true) : file;
        Variable = IsCompressed ? ReadTag(long.MaxValue) : new MatTag(type, bytes, bytes);
        ChannelLimits.CheckDeflated(Variable.Bytes, bytes);
    }

    public MatTag Variable { get; }

    public bool IsCompressed { get; }

    /// <summary>Where the next variable starts in the file.</summary>
    public long NextOffset { get; }

    /// <summary>Unpacked bytes read so far.</summary>
    public long Position { get; private set; }

    /// <summary>Reads the tag of an element that must lie before this position.</summary>
    public MatTag ReadTag(long end)
    {
        // In the small format, the size shares the first word with the type, and the data is the second word.
        var first = ReadUInt32();
        var isSmall = first > ushort.MaxValue;
        var bytes = isSmall ? first >> 16 : ReadUInt32();
        if (Position + bytes > end || (isSmall && bytes > sizeof(uint)))
        {
            throw new InvalidDataException("a part of a variable is larger than the variable");
        }

        var stop = Position + (isSmall ? sizeof(uint) : MatFormat.Padded(bytes));
        return new MatTag((MatType)(first & ushort.MaxValue), bytes, Math.Min(stop, end));
    }

    /// <summary>Reads a whole element that describes an array: its flags, shape or names.</summary>
    public byte[] ReadBytes(long end)
    {
        var tag = ReadTag(end);
        if (tag.Bytes > MaxDescriptionBytes)
        {
            throw new InputException($"a variable's header has {tag.Bytes:N0} bytes, and the limit is {MaxDescriptionBytes:N0}.");
        }

        var bytes = new byte[tag.Bytes];
        Read(bytes);
        SkipTo(tag.End);
        return bytes;
    }

    public uint[] ReadWords(long end)
    {
        var bytes = ReadBytes(end);
        if (bytes.Length == 0 || bytes.Length % sizeof(uint) != 0)
        {
            throw new InvalidDataException("a variable's header is cut short");
        }

        return [.. bytes.Chunk(sizeof(uint)).Select(word => ToUInt32(word))];
    }

    /// <summary>Reads one part of an array. MATLAB stores it in the smallest type that holds it, whatever its class.</summary>
    public void ReadNumbers(long end, StoredArray array, FrameCollector collector)
    {
        var tag = ReadTag(end);
        var type = TypeOf(tag.Type);
        if (tag.Bytes != array.Count * type.Bytes)
        {
            throw new InvalidDataException($"{array} needs {array.Count * type.Bytes:N0} bytes, but has {tag.Bytes:N0}");
        }

        type.Read(data, (long)array.Count, collector.AddParts);
        Position += tag.Bytes;
        SkipTo(tag.End);
    }

    public void SkipTo(long position)
    {
        if (!IsCompressed)
        {
            data.Position += position - Position;
            Position = position;
        }

        while (Position < position)
        {
            Read(scratch.AsSpan(0, (int)Math.Min(scratch.Length, position - Position)));
        }
    }

    /// <summary>Unpacks to the variable's end, which is where zlib checks its checksum.</summary>
    public void Verify()
    {
        SkipTo(Variable.End);
        if (IsCompressed && data.ReadByte() >= 0)
        {
            throw new InvalidDataException("a variable is longer than its header says");
        }
    }

    public void Dispose()
    {
        if (IsCompressed)
        {
            data.Dispose();
        }
    }

    private NumberType TypeOf(MatType type) => type switch
    {
        MatType.Double => new('f', 8, isBigEndian),
        MatType.Single => new('f', 4, isBigEndian),
        MatType.Int8 => new('i', 1, isBigEndian),
        MatType.Int16 => new('i', 2, isBigEndian),
        MatType.Int32 => new('i', 4, isBigEndian),
        MatType.Int64 => new('i', 8, isBigEndian),
        MatType.UInt8 => new('u', 1, isBigEndian),
        MatType.UInt16 => new('u', 2, isBigEndian),
        MatType.UInt32 => new('u', 4, isBigEndian),
        MatType.UInt64 => new('u', 8, isBigEndian),
        _ => throw new InvalidDataException($"an array's numbers have the unknown type {(uint)type}"),
    };

    private void Read(Span<byte> bytes)
    {
        data.ReadExactly(bytes);
        Position += bytes.Length;
    }

    private uint ReadUInt32()
    {
        Span<byte> word = stackalloc byte[sizeof(uint)];
        Read(word);
        return ToUInt32(word);
    }

    private uint ToUInt32(ReadOnlySpan<byte> word) =>
        isBigEndian ? BinaryPrimitives.ReadUInt32BigEndian(word) : BinaryPrimitives.ReadUInt32LittleEndian(word);
}
