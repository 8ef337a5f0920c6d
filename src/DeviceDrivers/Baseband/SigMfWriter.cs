using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband;

/// <summary>Saves recordings as SigMF 1.0: a file of raw samples, and one that describes it.</summary>
internal sealed class SigMfWriter(string folder, double sampleRateHz, double frequencyHz)
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    /// <param name="name">The files' name without its extension.</param>
    /// <param name="samples">As the radio delivered them.</param>
    /// <param name="hardware">The radio and its channel.</param>
    /// <param name="firstTick">The radio's sample count at the first sample.</param>
    /// <param name="time">When the recording was made.</param>
    /// <param name="format">What a receiver must be told about the frame (docs/waveform.md).</param>
    public void Write(
        string name, ReadOnlySpan<Complex32> samples, string hardware, long firstTick, DateTimeOffset time, JsonObject format)
    {
        var capture = new JsonObject
        {
            ["core:sample_start"] = 0,
            ["core:global_index"] = firstTick,
            ["core:frequency"] = frequencyHz,
            ["core:datetime"] = time.UtcDateTime,
        };
        var meta = new JsonObject
        {
            ["global"] = new JsonObject
            {
                ["core:datatype"] = "cf32_le",
                ["core:version"] = "1.0.0",
                ["core:sample_rate"] = sampleRateHz,
                ["core:hw"] = hardware,
                ["core:recorder"] = "NomaTestbed",
                ["core:description"] = name,
                ["core:extensions"] =
                    new JsonArray(new JsonObject { ["name"] = "noma", ["version"] = "1.0.0", ["optional"] = true }),
                ["noma:frame"] = format,
            },
            ["captures"] = new JsonArray(capture),
            ["annotations"] = new JsonArray(),
        };
        Directory.CreateDirectory(folder);
        File.WriteAllBytes(Path.Combine(folder, $"{name}.sigmf-data"), MemoryMarshal.AsBytes(samples));
        File.WriteAllText(Path.Combine(folder, $"{name}.sigmf-meta"), meta.ToJsonString(Indented));
    }
}
