using System.Text.RegularExpressions;
using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>How every report ends: the bench, its faults, and the command that repeats the work.</summary>
internal sealed partial record Provenance
{
    public required IEnumerable<DeviceEntry> Devices { get; init; }

    public required IReadOnlyList<RunSummary> Runs { get; init; }

    public required string Software { get; init; }

    public required string Profile { get; init; }

    /// <summary>The arguments that <c>noma</c> was started with.</summary>
    public required IReadOnlyList<string> Typed { get; init; }

    /// <summary>The same, but needing only what the folder holds; null for a run that is only a part of an experiment.</summary>
    public required IReadOnlyList<string>? Repeating { get; init; }

    public void Write(HtmlPage page)
    {
        var devices = Devices.Select(device => new[] { device.Name, device.Identity, device.Address ?? "none" });
        page.Heading("The bench")
            .Table(["Device", "Identity", "Address"], devices)
            .FoldedCode("The profile, with every default and override filled in", Profile)
            .Heading("Faults");
        var faults = Runs.SelectMany(Faults)
            .GroupBy(fault => (fault.Source, fault.Kind))
            .Select(kind => kind.First() with { Count = kind.Sum(fault => fault.Count) })
            .ToList();
        if (faults.Count == 0)
        {
            page.Paragraph("None was recorded.");
        }
        else
        {
            page.Table(
                ["Source", "Kind", "Times", "The first"],
                faults.Select(fault => new[] { fault.Source, fault.Kind, $"{fault.Count}", fault.Message }));
        }

        page.Heading("To repeat it");
        if (Repeating is not null)
        {
            page.Paragraph("From this report's folder:").Code(CommandLine(Repeating));
        }

        page.Paragraph($"It was started with NomaTestbed {Software} as:").Code(CommandLine(Typed));
    }

    private static IEnumerable<Fault> Faults(RunSummary run)
    {
        foreach (var (first, count) in run.Events)
        {
            yield return new Fault(first.Source, first.Kind, count, first.Message);
        }

        foreach (var status in Enum.GetValues<CycleStatus>().Except([CycleStatus.Solved]).Where(status => run.Count(status) > 0))
        {
            var reason = run.FirstReason(status) ?? "The floors did not fit.";
            yield return new Fault(RunEvent.Loop, $"{Spelling.Of(status)} cycle", run.Count(status), reason);
        }

        if (run.Energy.NullReadings > 0)
        {
            yield return new Fault("meters", "null reading", run.Energy.NullReadings, "A reading was invalid, or did not come.");
        }

        if (run.End?.Outcome != RunOutcome.Done)
        {
            var reason = run.End is null ? "It was killed, or is still going." : run.End.Reason ?? "It was stopped by a signal.";
            yield return new Fault("run", "cut short", 1, reason);
        }
    }

    // Quoted as a POSIX shell needs it, so that pasting it runs nothing but noma.
    private static string CommandLine(IEnumerable<string> arguments) => string.Join(' ', arguments.Prepend("noma")
        .Select(word => PlainWord().IsMatch(word) ? word : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'"));

    [GeneratedRegex(@"\A[\w./:=,%+-]+\z")]
    private static partial Regex PlainWord();

    private sealed record Fault(string Source, string Kind, long Count, string Message);
}
