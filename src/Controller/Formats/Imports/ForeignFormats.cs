using System.Text;
using System.Text.RegularExpressions;

namespace NomaTestbed.Controller.Formats.Imports;

/// <summary>Names the formats that channels come in and that are not read, each with a way to convert it.</summary>
internal static partial class ForeignFormats
{
    private const string ThenSave = "then save the complex array with numpy.save.";
    private const string Csiread = $"Read it with the Python package csiread or CSIKit, {ThenSave}";

    /// <param name="start">The file's first few kilobytes.</param>
    public static string? Describe(ReadOnlySpan<byte> start, string extension) => start switch
    {
        _ when start.StartsWith("# Created by Octave"u8) || start.StartsWith("Octave-1-"u8) =>
            "this is Octave's own format. Save it as a MAT file: save('-v7', FILE, 'H').",
        _ when start.StartsWith("version https://git-lfs"u8) => "this is a Git LFS pointer, not the data. Run git lfs pull.",
        _ when start.StartsWith("PAR1"u8) => "channels are not read from Parquet. Name the run's folder instead.",
        [0x1F, 0x8B, ..] => "the file is compressed with gzip. Unpack it first.",
        [0x80, >= 2 and <= 5, ..] =>
            $"this is a Python pickle, which is not read because it can run code. Load it in Python, {ThenSave}",
        [(byte)'P', (byte)'K', ..] when start.IndexOf("data.pkl"u8) >= 0 =>
            $"this is a PyTorch file. Load it with torch.load, {ThenSave}",
        [(byte)'P', (byte)'K', ..] when extension is ".xlsx" or ".xlsm" or ".ods" => Spreadsheet,
        [0xD0, 0xCF, 0x11, 0xE0, ..] => Spreadsheet,
        [0xD4, 0xC3, 0xB2, 0xA1, ..] or [0xA1, 0xB2, 0xC3, 0xD4, ..] or [0x4D, 0x3C, 0xB2, 0xA1, ..]
            or [0x0A, 0x0D, 0x0D, 0x0A, ..] =>
            $"this is a packet capture, as Nexmon's CSI is, which is not read. {Csiread}",

        // Each record of the Linux 802.11n CSI Tool is a big-endian length, then a code.
        [< 0x09, _, 0xBB or 0xC1, ..] => $"this is a Wi-Fi CSI capture from an Intel 5300, which is not read. {Csiread}",
        _ when extension == ".csi" =>
            "this is a PicoScenes capture, which is not read. Export it as a MAT file with its toolbox.",
        _ when extension is ".sigmf-meta" or ".sigmf-data" or ".cfile" or ".iq" =>
            $"this is a recording of samples, not channels. Estimate the channels from it, {ThenSave}",
        _ when start.IndexOf((byte)'{') < 0 && Esp32Row().IsMatch(Encoding.Latin1.GetString(start)) =>
            $"this is a Wi-Fi CSI log as an ESP32 writes it, which is not read. {Csiread}",
        _ => null,
    };

    private static string Spreadsheet => "this is a spreadsheet. Save its sheet as CSV.";

    // A row that ends in a bracketed list of whole numbers: the subcarriers' imaginary and real parts.
    [GeneratedRegex("""CSI.*[,;]"?\[-?[0-9]+([ ,]-?[0-9]+){7}""", RegexOptions.NonBacktracking)]
    private static partial Regex Esp32Row();
}
