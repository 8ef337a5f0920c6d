using System.Net;
using System.Security.Cryptography;
using System.Text.RegularExpressions;
using NomaTestbed.Controller.Reports.Stored;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.EndToEnd.Tests;

/// <summary>A report's command is pasted into a shell, in a folder that has moved, after the original files have gone.</summary>
public sealed partial class RepeatTests : IDisposable
{
    private const string Design = """
        while read -r problem; do
          echo '{"weights": {"re": [[0.3, 0.1], [0.1, 0.4]], "im": [[0, 0], [0, 0]]}}'
        done
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableTheory]
    [InlineData("run simulator --set simulator.trace=hall.csv --set loop.design=external", ".")]
    [InlineData("sweep simulator --vary simulator.trace=hall.csv,../office.csv --design external,mine --cycles 1 "
        + "--program \"mine=sh ./'my design.sh'\"", "runs/0002")]
    public async Task The_command_repeats_work_that_used_a_trace_and_a_program(string arguments, string run)
    {
        var shell = OutsidePrograms.Require("sh");
        var script = folder.Write("lab/work/my design.sh", Design);
        var hash = Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(script)));
        folder.Write("lab/work/hall.csv", "1+0.5j,0.2\n0.3j,0.9\n");
        folder.Write("lab/office.csv", "0.7,0.1j\n0.4,1-0.2j\n");

        await PasteAsync("lab/work", $"noma {arguments} --set \"loop.program=sh 'my design.sh'\" --out ../../first");
        Directory.Move(folder.PathOf("first"), folder.PathOf("moved"));
        Directory.Delete(folder.PathOf("lab"), recursive: true);
        var page = File.ReadAllText(StoredReport.Write(folder.PathOf("moved")));
        await PasteAsync("moved", WebUtility.HtmlDecode(Repeating().Match(page).Groups[1].Value));

        Assert.Contains(hash, page);
        Assert.Equal(Gee($"moved/{run}"), Gee($"moved/again/{run}"));

        async Task PasteAsync(string where, string command) => (await ChildProcess.RunAsync(
            shell, "-c", $"cd \"$1\" && PATH=\"$2:$PATH\" && {command}", "sh", folder.PathOf(where), AppContext.BaseDirectory))
                .Expect(0);
    }

    [GeneratedRegex("<pre>(noma [^<]* --out again)</pre>")]
    private static partial Regex Repeating();

    private double Gee(string name)
    {
        using var run = RunReader.Open(folder.PathOf(name));
        return Assert.Single(run.Cycles()).Beams!.GeeBitsPerJoule;
    }
}
