using System.Text;
using System.Text.Json.Nodes;
using NomaTestbed.Controller.Formats.Exports;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Reports.Stored;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.Controller.Tests.Store;

/// <summary>Each folder in Format1 and Format2 is a run and its exports, as they were written. Never regenerate one.</summary>
public class StoredRunTests
{
    [Theory]
    [InlineData(1, "simulator")]
    [InlineData(1, "virtual-sdr")]
    [InlineData(2, "simulator")]
    public async Task A_run_of_each_format_opens_whole(int format, string name)
    {
        using var folder = new TempFolder();
        var stored = Repository.PathOf($"tests/Controller.Tests/Store/Format{format}/{name}");
        File.Copy(Path.Combine(stored, StoreFormat.DatabaseName), folder.PathOf(StoreFormat.DatabaseName));

        using var run = RunReader.Open(folder.Root);

        Assert.Equal(name, ProfileFile.Parse(run.Header.ProfileYaml).Name);
        Assert.Contains("<svg ", File.ReadAllText(StoredReport.Write(folder.Root)));
        foreach (var table in Enum.GetValues<RunTable>())
        {
            var then = File.ReadAllLines(Path.Combine(stored, $"{table}.jsonl".ToLowerInvariant()));
            var now = await ExportAsync(run, table);
            Assert.Equal(then.Length, now.Length);
            Assert.All(then.Zip(now), rows => AssertKeepsEveryField(rows.First, rows.Second));
        }
    }

    private static async Task<string[]> ExportAsync(RunReader run, RunTable table)
    {
        using var bytes = new MemoryStream();
        await new RunExport(run, table, ExportFormat.Jsonl).WriteAsync(bytes, CancellationToken.None);
        return Encoding.UTF8.GetString(bytes.ToArray()).Split('\n', StringSplitOptions.RemoveEmptyEntries);
    }

    private static void AssertKeepsEveryField(string then, string now)
    {
        var fields = JsonNode.Parse(now)!.AsObject();
        foreach (var (key, value) in JsonNode.Parse(then)!.AsObject())
        {
            Assert.True(fields.TryGetPropertyValue(key, out var kept), $"{key} is gone.");
            if (value is JsonValue number && number.TryGetValue<double>(out var expected))
            {
                // A figure derived through a logarithm may differ in its last bit on another machine.
                Assert.Equal(expected, (double)kept!, 1e-12 * Math.Abs(expected));
            }
            else
            {
                Assert.Equal(value?.ToJsonString(), kept?.ToJsonString());
            }
        }
    }
}
