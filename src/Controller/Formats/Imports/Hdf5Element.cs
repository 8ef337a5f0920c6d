using System.Reflection;
using NomaTestbed.Controller.Formats.Channels;
using PureHDF;

namespace NomaTestbed.Controller.Formats.Imports;

/// <summary>An HDF5 type that holds one real or complex number.</summary>
/// <param name="IsSwapped">The imaginary part comes first.</param>
internal sealed record Hdf5Element(NumberType Part, bool IsComplex, bool IsSwapped)
{
    public int Bytes => IsComplex ? 2 * Part.Bytes : Part.Bytes;

    /// <summary>Null for any other type. A complex number is a compound: r and i from h5py, real and imag from MATLAB.</summary>
    public static Hdf5Element? Of(IH5DataType type)
    {
        if (type.Class != H5DataTypeClass.Compound)
        {
            return NumberOf(type) is { } real ? new Hdf5Element(real, IsComplex: false, IsSwapped: false) : null;
        }

        if (type.Compound.Members.OrderBy(member => member.Offset).ToArray() is not [{ Offset: 0 } first, var second]
            || NumberOf(first.Type) is not { } part
            || NumberOf(second.Type) != part
            || second.Offset != part.Bytes
            || type.Size != 2 * part.Bytes)
        {
            return null;
        }

        var isSwapped = AreParts(second.Name, first.Name);
        return isSwapped || AreParts(first.Name, second.Name) ? new Hdf5Element(part, IsComplex: true, isSwapped) : null;
    }

    /// <summary>Hands the entries in these bytes to the collector.</summary>
    public void Copy(byte[] bytes, FrameCollector collector)
    {
        for (var start = 0; IsSwapped && start < bytes.Length; start += Bytes)
        {
            // Reversing an entry swaps its parts, and the byte order of each.
            bytes.AsSpan(start, Bytes).Reverse();
        }

        var stored = Part with { IsBigEndian = Part.IsBigEndian != IsSwapped };
        stored.Read(new MemoryStream(bytes), bytes.Length / Part.Bytes, IsComplex ? collector.AddPairs : collector.AddParts);
    }

    private static bool AreParts(string real, string imaginary) =>
        (real.ToLowerInvariant(), imaginary.ToLowerInvariant()) is ("r" or "re" or "real", "i" or "im" or "imag") or ("i", "q");

    private static NumberType? NumberOf(IH5DataType type)
    {
        if (type.Class is not (H5DataTypeClass.FloatingPoint or H5DataTypeClass.FixedPoint))
        {
            return null;
        }

        var kind = type.Class == H5DataTypeClass.FloatingPoint ? 'f' : type.FixedPoint.IsSigned ? 'i' : 'u';
        var number = new NumberType(kind, type.Size, IsBigEndian(type));
        return number.IsSupported ? number : null;
    }

    // PureHDF keeps the byte order to itself and never applies it, so a big-endian file would be read as other numbers.
    private static bool IsBigEndian(IH5DataType type)
    {
        var message = type.GetType().GetField("_dataType", BindingFlags.Instance | BindingFlags.NonPublic)!.GetValue(type)!;
        var bitField = message.GetType().GetProperty("BitField")!.GetValue(message)!;
        return bitField.GetType().GetProperty("ByteOrder")!.GetValue(bitField)!.ToString() == "BigEndian";
    }
}
