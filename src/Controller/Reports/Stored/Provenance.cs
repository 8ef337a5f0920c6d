using System.Text.RegularExpressions;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Reports.Pages;
using NomaTestbed.Controller.Reports.Tables;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.Controller.Reports.Stored;

/// <summary>How every report ends: the bench, the files that it used, and the command that repeats the work.</summary>
internal sealed partial record Provenance
{
    public required IEnumerable<DeviceEntry> Devices { get; init; }

    public required IReadOnlyList<InputFileRecord> Files { get; init; }

    public required bool Simulated { get; init; }

    public required string Software { get; init; }

    public required string Profile { get; init; }

    /// <summary>The arguments that <c>noma</c> was started with.</summary>
    public required IReadOnlyList<string> Typed { get; init; }

    /// <summary>The same, but needing only what the folder holds; null for a run that is only a part of an experiment.</summary>
    public required IReadOnlyList<string>? Repeating { get; init; }

    // Quoted as a POSIX shell needs it, so that pasting it runs nothing but noma.
    public static string CommandLine(IEnumerable<string> arguments) => string.Join(' ', arguments.Prepend("noma")
        .Select(word => PlainWord().IsMatch(word) ? word : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'"));

    public void Write(HtmlPage page)
    {
        page.Heading("The bench")
            .Table(ReportTable.Of(
                "tables/devices",
                "This is what each device said it was.",
                Simulated,
                Devices,
                (new("device", "Device"), device => device.Name),
                (new("identity", "Identity"), device => device.Identity),
                (new("address", "Address") { IsOptional = true }, device => device.Address)))
            .FoldedCode($"The profile, with every default and override filled in ({StoreFormat.ProfileName})", Profile)
            .Heading("To repeat it");
        if (Repeating is not null)
        {
            page.Paragraph($"Run this in the report's folder. {Caveat()}".TrimEnd()).Code(CommandLine(Repeating));
        }

        if (Files.Count > 0)
        {
            page.Table(ReportTable.Of(
                "tables/inputs",
                "The work used these files. What a program imports or opens by itself is not among them.",
                Simulated,
                Files,
                (new("file", "File"), file => file.Path),
                (new("bytes", "Bytes"), file => file.Bytes),
                (new("sha256", "SHA-256"), file => file.Sha256),
                (new("copy", "Copy"), file => file.Copy)));
        }

        page.Paragraph($"It was started with NomaTestbed {Software} as:").Code(CommandLine(Typed));
    }

    [GeneratedRegex(@"\A[\w./:=,%+-]+\z")]
    private static partial Regex PlainWord();

    [GeneratedRegex(@"^  (trace|program): ", RegexOptions.Multiline)]
    private static partial Regex KeyThatNamesAFile();

    private string Caveat() => Files switch
    {
        [] when KeyThatNamesAFile().IsMatch(Profile) =>
            "It needs the trace or program that the profile names, of which no copy was kept.",
        _ when Files.Any(file => file.Copy is null) =>
            "On another computer, bring along each file below that has no copy, and mend its path.",
        _ => "",
    };
}
