using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Reports.Stored;

namespace NomaTestbed.Controller.Tests.Reports;

/// <summary>The folders in Format1 were written by the first release, and cut down. They must never be regenerated.</summary>
public class StoredFormatTests
{
    [Theory]
    [InlineData("green", "misses this bench", 6)]
    [InlineData("calibration", "as in class B", 4)]
    [InlineData("sweep", "The best measured GEE of 2 points", 6)]
    public void An_experiment_of_format_1_still_gets_its_report(string name, string finding, int plots)
    {
        using var folder = new TempFolder();
        foreach (var file in Directory.GetFiles(Repository.PathOf($"tests/Controller.Tests/Reports/Format1/{name}")))
        {
            File.Copy(file, folder.PathOf(Path.GetFileName(file)));
        }

        var finished = File.ReadAllText(StoredReport.Write(folder.Root));
        var figures = Directory.GetFiles(folder.PathOf("figures"), "*.svg");
        File.Delete(folder.PathOf(StoredExperiment.ResultName));
        var unfinished = File.ReadAllText(StoredReport.Write(folder.Root));

        Assert.Contains(finding, finished);
        Assert.Equal(plots, finished.AsSpan().Count("<svg "));
        Assert.Equal(plots, figures.Length);
        Assert.All(figures, AssertHasMarkedCsv);
        Assert.All(Directory.GetFiles(folder.PathOf("tables"), "*.tex"), AssertHasMarkedCsv);
        Assert.DoesNotContain("not measured", finished);
        Assert.Contains("Points measured so far: 2.", unfinished);
    }

    private static void AssertHasMarkedCsv(string path)
    {
        Assert.Contains("SIMULATED", File.ReadAllText(path));
        var lines = File.ReadAllLines(Path.ChangeExtension(path, "csv"));
        Assert.EndsWith(",simulated", lines[0]);
        Assert.All(lines[1..], line => Assert.EndsWith(",true", line));
    }
}
