using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Imports;

/// <summary>The header of a NumPy array file, versions 1 to 3 (numpy.lib.format). Pickled objects are never loaded.</summary>
/// <param name="Descriptor">NumPy's type string, such as <c>&lt;c16</c>; empty for a structured type.</param>
/// <param name="IsFortranOrder">The first axis varies fastest.</param>
/// <param name="Shape">The lengths of the axes.</param>
/// <param name="Bytes">Where the data starts.</param>
internal sealed partial record NpyHeader(string Descriptor, bool IsFortranOrder, long[] Shape, int Bytes)
{
    private const int MaxTextBytes = ushort.MaxValue;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static NpyHeader Read(Stream stream)
    {
        Span<byte> start = stackalloc byte[8];
        stream.ReadExactly(start);
        if (!start.StartsWith(Magic) || start[6] is < 1 or > 3)
        {
            throw new InvalidDataException("it does not start as a NumPy array of version 1 to 3 does");
        }

        var lengthBytes = start[6] == 1 ? 2 : 4;
        Span<byte> length = [0, 0, 0, 0];
        stream.ReadExactly(length[..lengthBytes]);
        var textBytes = BinaryPrimitives.ReadUInt32LittleEndian(length);
        if (textBytes > MaxTextBytes)
        {
            throw new InputException($"the array's header has {textBytes:N0} bytes, and the limit is {MaxTextBytes:N0}.");
        }

        var text = new byte[textBytes];
        stream.ReadExactly(text);
        return Parse(Encoding.Latin1.GetString(text), start.Length + lengthBytes + text.Length);
    }

    private static NpyHeader Parse(string text, int bytes)
    {
        var (descriptor, order, shape) = (DescriptorKey().Match(text), OrderKey().Match(text), ShapeKey().Match(text));
        if (!descriptor.Success || !order.Success || !shape.Success)
        {
            throw new InvalidDataException("the array's header lacks a readable descr, fortran_order or shape");
        }

        var lengths = shape.Groups["length"].Captures;
        ChannelLimits.CheckAxes(lengths.Count);
        return new NpyHeader(
            descriptor.Groups["type"].Value,
            order.Groups["order"].Value == "True",
            [.. lengths.Select(length => long.Parse(length.ValueSpan, CultureInfo.InvariantCulture))],
            bytes);
    }

    [GeneratedRegex("""['"]descr['"] *: *(['"](?<type>[^'"]{1,32})['"]|\[)""")]
    private static partial Regex DescriptorKey();

    [GeneratedRegex("""['"]fortran_order['"] *: *(?<order>True|False)""")]
    private static partial Regex OrderKey();

    // Python 2 wrote an L after a long integer.
    [GeneratedRegex("""['"]shape['"] *: *\((?> *(?<length>[0-9]{1,18})L? *(,|(?=\))))* *\)""")]
    private static partial Regex ShapeKey();
}
