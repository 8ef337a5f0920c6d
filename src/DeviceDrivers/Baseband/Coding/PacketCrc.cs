using System.Buffers.Binary;

namespace NomaTestbed.DeviceDrivers.Baseband.Coding;

/// <summary>CRC-16/CCITT-FALSE. It starts from all ones, so the all-zero word that silence decodes to does not pass.</summary>
internal static class PacketCrc
{
    public const int Bytes = 2;

    private static readonly ushort[] Remainders = [.. Enumerable.Range(0, 256).Select(RemainderOf)];

    /// <summary>Writes the CRC of the rest of the message into its last two bytes.</summary>
    public static void Seal(Span<byte> message) =>
        BinaryPrimitives.WriteUInt16BigEndian(message[^Bytes..], Of(message[..^Bytes]));

    public static bool Holds(ReadOnlySpan<byte> message) => Of(message) == 0;

    private static ushort Of(ReadOnlySpan<byte> bytes)
    {
        var crc = ushort.MaxValue;
        foreach (var next in bytes)
        {
            crc = (ushort)((crc << 8) ^ Remainders[(crc >> 8) ^ next]);
        }

        return crc;
    }

    private static ushort RemainderOf(int highByte)
    {
        var remainder = highByte << 8;
        for (var bit = 0; bit < 8; bit++)
        {
            remainder = (remainder << 1) ^ ((remainder & 0x8000) == 0 ? 0 : 0x1021);
        }

        return (ushort)remainder;
    }
}
