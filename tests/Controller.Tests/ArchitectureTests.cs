using System.Text.RegularExpressions;

namespace NomaTestbed.Controller.Tests;

/// <summary>Holds the arrows of docs/architecture.md, and what no formatter checks.</summary>
public partial class ArchitectureTests
{
    [Theory]
    [InlineData("Optimizer")]
    [InlineData("DeviceDrivers")]
    [InlineData("Simulator", "DeviceDrivers")]
    [InlineData("Controller", "DeviceDrivers", "Optimizer", "Simulator")]
    public void A_project_references_only_those_below_it(string project, params string[] references)
    {
        var text = File.ReadAllText(Repository.PathOf($"src/{project}/{project}.csproj"));

        Assert.Equal(references, ProjectReference().Matches(text).Select(match => match.Groups[1].Value));
    }

    [Theory]
    [InlineData(@"\bConsole\.|System\.CommandLine", "Commands")]
    [InlineData(@"Microsoft\.AspNetCore", "Dashboard")]
    [InlineData(@"DeviceDrivers\.(Bridge|Scpi|Linux|Soapy|Transports)|Simulator\.(Hardware|Emulators)", "Profiles")]
    [InlineData(@"Microsoft\.Data\.Sqlite", "Store")]
    public void Only_one_folder_of_the_controller_knows(string pattern, string folder) =>
        Assert.Equal([folder], FoldersThatMention(pattern));

    [Fact]
    public void Reports_are_built_without_the_loop() =>
        Assert.DoesNotContain("Reports", FoldersThatMention(@"Controller\.Loop\b"));

    [Fact]
    public void No_line_is_longer_than_the_editor_allows()
    {
        var tooLong =
            from path in Repository.SourceFiles("src").Concat(Repository.SourceFiles("tests"))
            from line in File.ReadLines(path).Index()
            where line.Item.Length > 130
            select $"{path}:{line.Index + 1}";

        Assert.False(tooLong.Any(), string.Join('\n', tooLong));
    }

    [Fact]
    public void Every_link_in_the_manual_leads_to_a_file()
    {
        var links = Directory.GetFiles(Repository.PathOf("docs"), "*.md").Append(Repository.PathOf("README.md"))
            .SelectMany(page => LocalLink().Matches(File.ReadAllText(page))
                .Select(match => Path.Combine(Path.GetDirectoryName(page)!, match.Groups[1].Value)))
            .ToList();

        Assert.NotEmpty(links);
        Assert.All(links, link => Assert.True(Path.Exists(link), link));
    }

    private static IEnumerable<string> FoldersThatMention(string pattern) =>
        Repository.SourceFiles("src/Controller")
            .Where(path => Regex.IsMatch(File.ReadAllText(path), pattern))
            .Select(path => Path.GetRelativePath(Repository.PathOf("src/Controller"), path).Split(Path.DirectorySeparatorChar)[0])
            .Distinct();

    [GeneratedRegex("""ProjectReference Include="\.\./(\w+)/""")]
    private static partial Regex ProjectReference();

    [GeneratedRegex(@"\]\((?!https?:)([^)#]+)")]
    private static partial Regex LocalLink();
}
