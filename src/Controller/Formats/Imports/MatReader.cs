using System.Text;
using NomaTestbed.Controller.Formats.Channels;

namespace NomaTestbed.Controller.Formats.Imports;

/// <summary>Lists the arrays of a MAT file of version 5 to 7, by the names that MATLAB gives them: <c>s(2).H{3}</c>.</summary>
internal sealed class MatReader : IDisposable
{
    private readonly List<StoredArray> arrays = [];
    private readonly Stream file;
    private readonly bool isBigEndian;
    private long variableOffset = MatFormat.HeaderBytes;
    private long unpackedStructBytes;
    private int visited;
    private double members;
    private (MatCursor Cursor, long Offset)? reading;

    public MatReader(Stream file)
    {
        this.file = file;
        file.Position = MatFormat.HeaderBytes - 2;
        isBigEndian = file.ReadByte() == 'M';
    }

    public List<StoredArray> List()
    {
        while (variableOffset < file.Length)
        {
            using var cursor = new MatCursor(file, variableOffset, isBigEndian);
            ListArray(cursor, cursor.Variable, fieldName: null, depth: 0);
            variableOffset = cursor.NextOffset;
        }

        // MATLAB keeps the insides of objects in a last variable that has no name.
        return arrays.FindAll(array => array.Name is not ([] or ['.' or '{' or '(', ..]));
    }

    /// <summary>Checks the checksum of the variable that was read last.</summary>
    public void Verify() => reading?.Cursor.Verify();

    public void Dispose() => reading?.Cursor.Dispose();

    private static string TextOf(ReadOnlySpan<byte> bytes) =>
        Encoding.UTF8.GetString(bytes.IndexOf((byte)0) is var end and >= 0 ? bytes[..end] : bytes);

    private void ListArray(MatCursor cursor, MatTag tag, string? fieldName, int depth)
    {
        ChannelLimits.CheckArrays(fieldName?.AsSpan().ContainsAny('{', '(') ?? false ? 0 : ++visited);
        if (tag.Type != MatType.Matrix)
        {
            throw new InvalidDataException($"an element of type {(uint)tag.Type} stands where a variable belongs");
        }

        if (tag.Bytes == 0)
        {
            arrays.Add(new StoredArray(fieldName ?? "", [], "empty"));
            return;
        }

        var flags = cursor.ReadWords(tag.End)[0];
        var kind = (MatClass)(byte)flags;
        var shape = kind == MatClass.Opaque ? [] : cursor.ReadWords(tag.End);
        ChannelLimits.CheckAxes(shape.Length);
        var ownName = TextOf(cursor.ReadBytes(tag.End));
        var isLogical = (flags & MatFormat.LogicalFlag) != 0;
        var typeName = isLogical ? "logical" : kind.ToString().ToLowerInvariant();
        var array = new StoredArray(fieldName ?? ownName, [.. shape.Select(length => (long)length)], typeName);
        if (kind is MatClass.Struct or MatClass.Cell && array.Count > 0)
        {
            ListMembers(cursor, tag, array, isCell: kind == MatClass.Cell, depth + 1);
        }
        else
        {
            var isNumeric = kind is >= MatClass.Double and <= MatClass.UInt64 && !isLogical;
            arrays.Add(isNumeric ? WithNumbers(array, (flags & MatFormat.ComplexFlag) != 0, cursor.Position, tag.End) : array);
        }
    }

    private void ListMembers(MatCursor cursor, MatTag tag, StoredArray container, bool isCell, int depth)
    {
        // The way to a member leads through all the members before it.
        var unpackedBytes = unpackedStructBytes + (depth == 1 && cursor.IsCompressed ? tag.Bytes : 0);
        string[] fields = isCell ? [""] : ReadFieldNames(cursor, tag, container);
        var isSingleStruct = !isCell && container.Count == 1;
        var allMembers = members + (container.Count * Math.Max(1, fields.Length));
        var isTooMuch = depth > ChannelLimits.Nesting || unpackedBytes > ChannelLimits.UnpackedBytes
            || allMembers > ChannelLimits.Members;
        if (isTooMuch && (!isSingleStruct || ArrayStacks.IsMember(container)))
        {
            // The channel may well lie beside it.
            arrays.Add(container with { TypeName = $"{container.TypeName}, past the limits" });
            return;
        }

        ChannelLimits.CheckNesting(container.Name, depth);
        ChannelLimits.CheckUnpacked(container, unpackedBytes);
        (unpackedStructBytes, members) = (unpackedBytes, allMembers);
        foreach (var subscripts in MatSubscripts.Of(container.Shape))
        {
            var stem = container.Name + (isCell ? $"{{{subscripts}}}" : isSingleStruct ? "" : $"({subscripts})");
            foreach (var field in fields)
            {
                var member = cursor.ReadTag(tag.End);
                ListArray(cursor, member, stem + field, depth);
                cursor.SkipTo(member.End);
            }
        }
    }

    private static string[] ReadFieldNames(MatCursor cursor, MatTag tag, StoredArray structure)
    {
        var nameBytes = (int)cursor.ReadWords(tag.End)[0];
        var names = cursor.ReadBytes(tag.End);
        return names.Length > 0 && (nameBytes <= 0 || names.Length % nameBytes != 0)
            ? throw new InvalidDataException($"the field names of {structure} are cut short")
            : [.. names.Chunk(Math.Max(1, nameBytes)).Select(name => $".{TextOf(name)}")];
    }

    // The members of a stack are read in turn, so one pass through a compressed variable serves them all.
    private MatCursor CursorAt(long offset, long position)
    {
        if (reading is not var (cursor, open) || open != offset || cursor.Position > position)
        {
            Verify();
            Dispose();
            reading = (cursor = new MatCursor(file, offset, isBigEndian), offset);
        }

        cursor.SkipTo(position);
        return cursor;
    }

    private StoredArray WithNumbers(StoredArray array, bool isComplex, long start, long end)
    {
        var offset = variableOffset;
        var typeName = isComplex ? $"complex {array.TypeName}" : array.TypeName;
        array = array with { TypeName = typeName, IsComplex = isComplex, IsColumnMajor = true, DropsTrailingAxes = true };
        return array with { CopyTo = Copy };

        void Copy(FrameCollector collector)
        {
            ChannelLimits.CheckUnpacked(array, end - start);
            var cursor = CursorAt(offset, start);
            cursor.ReadNumbers(end, array, collector);
            if (isComplex)
            {
                cursor.ReadNumbers(end, array, collector);
            }

            if (cursor.Position != end)
            {
                throw new InvalidDataException($"{array} holds more numbers than its header says");
            }
        }
    }
}
