using System.Text.RegularExpressions;

namespace NomaTestbed.Controller.Tests;

/// <summary>Holds the floors of docs/architecture.md. A folder uses another when it names its namespace or its types.</summary>
public partial class FloorTests
{
    private static readonly string[][] Floors =
    [
        ["Records", "Vocabulary"],
        ["Formats", "Store", "Statistics"],
        ["Safety", "Profiles"],
        ["Planning", "Bench"],
        ["Loop"],
        ["Experiments"],
        ["Hosting", "Reports"],
        ["Commands", "Dashboard"],
    ];

    private static readonly Source[] Sources =
        [.. Repository.SourceFiles("src").Select(Source.Read).Where(file => file.Folder != "")];

    [Fact]
    public void A_folder_is_a_namespace() =>
        Assert.All(Sources, file => Assert.Contains($"namespace NomaTestbed.{file.Folder};", file.Code));

    [Fact]
    public void A_folder_of_the_controller_uses_only_its_own_floor_and_those_under_it()
    {
        var uses = Uses().Where(use => FloorOf(use.From) is not null && FloorOf(use.To) is not null).ToList();

        Assert.NotEmpty(uses);
        Assert.Equal("", string.Join('\n', uses.Where(use => FloorOf(use.To) > FloorOf(use.From))));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(int.MaxValue)]
    public void No_folder_comes_back_to_itself_through_those_that_it_uses(int depth)
    {
        var uses = Uses().Select(use => (From: Cut(use.From), To: Cut(use.To), use.Where))
            .Where(use => use.From != use.To)
            .DistinctBy(use => (use.From, use.To))
            .ToList();

        // What is left when every folder that uses nothing, or that nothing uses, has been peeled off lies on a cycle.
        while (uses.RemoveAll(use => !uses.Exists(next => next.From == use.To) || !uses.Exists(last => last.To == use.From)) > 0)
        {
        }

        Assert.True(uses.Count == 0, string.Join('\n', uses));

        string Cut(string folder) => string.Join('.', folder.Split('.').Take(depth));
    }

    [Fact]
    public void No_two_types_have_one_name()
    {
        var twins = Sources.SelectMany(file => file.Types.Select(type => (Type: type, file.Folder)))
            .Distinct()
            .GroupBy(entry => entry.Type.Name)
            .Where(group => group.Count() > 1);

        Assert.False(twins.Any(), string.Join(", ", twins.Select(group => group.Key)));
    }

    private static int? FloorOf(string folder)
    {
        if (folder.Split('.') is not ["Controller", var top, ..])
        {
            return null;
        }

        var floor = Array.FindIndex(Floors, names => names.Contains(top));
        Assert.True(floor >= 0, $"{top} is on no floor.");
        return floor;
    }

    // The types of an enclosing namespace need no `using`, so they are looked for by name.
    private static IEnumerable<(string From, string To, string Where)> Uses() =>
        from file in Sources
        from other in Sources
        where other.Folder != file.Folder
        let isEnclosing = file.Folder.StartsWith($"{other.Folder}.", StringComparison.Ordinal)
        where (isEnclosing && other.Types.Any(type => file.Words.Contains(type.Name))) || file.Imports.Contains(other.Folder)
        select (file.Folder, other.Folder, file.Name);

    [GeneratedRegex(@"^(?:public|internal)[a-z ]* (?:class|record|struct|interface|enum) ([A-Z]\w*)(<)?", RegexOptions.Multiline)]
    private static partial Regex TopLevelType();

    [GeneratedRegex(@"^using (?:static |\w+ = )?NomaTestbed\.([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex Import();

    [GeneratedRegex("""//.*|"(?:[^"\\\n]|\\.)*"|^namespace .*""", RegexOptions.Multiline)]
    private static partial Regex Prose();

    [GeneratedRegex(@"(?<![.\w])[A-Z]\w*")]
    private static partial Regex Word();

    private sealed record TypeName(string Name, bool IsGeneric);

    private sealed record Source(
        string Name, string Folder, string Code, HashSet<string> Imports, HashSet<string> Words, TypeName[] Types)
    {
        public static Source Read(string path)
        {
            var code = File.ReadAllText(path);
            var folders = Path.GetRelativePath(Repository.PathOf("src"), path).Split(Path.DirectorySeparatorChar)[..^1];
            return new Source(
                Path.GetFileName(path),
                code.Contains("namespace ", StringComparison.Ordinal) ? string.Join('.', folders) : "",
                code,
                [.. Import().Matches(code).Select(match => match.Groups[1].Value)],
                [.. Word().Matches(Prose().Replace(code, "")).Select(match => match.Value)],
                [.. TopLevelType().Matches(code).Select(match => new TypeName(match.Groups[1].Value, match.Groups[2].Success))]);
        }
    }
}
