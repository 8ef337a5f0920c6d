using System.IO.Compression;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using NomaTestbed.Controller.Formats.Exports;
using PureHDF;

namespace NomaTestbed.Controller.Tests.Formats.Channels;

/// <summary>The known channel in every format, made without any outside program.</summary>
internal static class SampleFiles
{
    private static readonly Complex[] Entries =
        [.. Enumerable.Range(0, 60).Select(i => KnownChannel.At(i / 12, i / 4 % 3, i % 4))];

    public static byte[] Of(string format, TempFolder folder) => format switch
    {
        "npy" => [.. NpyHeader("(5, 3, 4)"), .. MemoryMarshal.AsBytes<Complex>(Entries)],
        "npz" => Exported(folder, NpzWriter.Write),
        "mat" => Exported(folder, MatWriter.Write),
        "compressed mat" => Compress(Exported(folder, MatWriter.Write)),
        "hdf5" => Hdf5(),
        "wide csv" => Exported(folder, CsvWriter.Write),
        _ => Encoding.UTF8.GetBytes("frame;user;antenna;h\n" + string.Concat(
            Entries.Select((entry, i) => $"{i / 12};{i / 4 % 3};{i % 4};({entry.Real}{entry.Imaginary}j)\n"))),
    };

    public static byte[] NpyHeader(string shape)
    {
        var text = Encoding.ASCII.GetBytes($"{{'descr': '<c16', 'fortran_order': False, 'shape': {shape}, }}\n");
        return [0x93, .. "NUMPY"u8, 1, 0, .. BitConverter.GetBytes((ushort)text.Length), .. text];
    }

    private static byte[] Exported(TempFolder folder, Action<ExportTable<int>, FileStream> write)
    {
        var fields = new FieldList<int>().Matrix("channel", [3, 4], KnownChannel.Frame);
        using (var file = File.Create(folder.PathOf("exported")))
        {
            write(new(fields, Enumerable.Range(0, 5), new Dictionary<string, string>()), file);
        }

        return File.ReadAllBytes(folder.PathOf("exported"));
    }

    private static byte[] Compress(byte[] mat)
    {
        var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            zlib.Write(mat.AsSpan(128));
        }

        return [.. mat[..128], .. BitConverter.GetBytes(15), .. BitConverter.GetBytes((int)packed.Length), .. packed.ToArray()];
    }

    private static byte[] Hdf5()
    {
        var entries = Array.ConvertAll(Entries, entry => new Pair { Re = entry.Real, Im = entry.Imaginary });
        using var file = new MemoryStream();
        new H5File { ["lab"] = new H5Group { ["H"] = new H5Dataset(entries, fileDims: [5, 3, 4]) } }.Write(file);
        return file.ToArray();
    }

    private struct Pair
    {
        public double Re;
        public double Im;
    }
}
