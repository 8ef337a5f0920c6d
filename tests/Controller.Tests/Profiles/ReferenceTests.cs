using System.Text;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Tests.Profiles;

/// <summary>Keeps the schema and the reference page in step with the keys. NOMA_UPDATE_REFERENCE=1 rewrites both.</summary>
public class ReferenceTests
{
    private const string TableHead = "| key | value | default | meaning |\n|---|---|---|---|\n";

    private const string Validate = """
        import json, sys, jsonschema, yaml
        schema = json.load(open(sys.argv[1], encoding="utf-8"))
        jsonschema.Draft7Validator.check_schema(schema)
        for path in sys.argv[2:]:
            errors = jsonschema.Draft7Validator(schema).iter_errors(yaml.safe_load(open(path, encoding="utf-8")))
            print(json.dumps([error.message for error in errors]))
        """;

    private static readonly string SchemaPath = Repository.PathOf($"hardware-profiles/{ProfileSchema.FileName}");

    [Fact]
    public void The_schema_file_is_current() => AssertCurrent(SchemaPath, ProfileSchema.Text());

    [Fact]
    public void The_reference_page_is_current()
    {
        var page = new StringBuilder("# Profile keys\n\n");
        page.Append("Every key of a [profile](profiles.md). A test writes this page from the code.\n");
        Describe(page, typeof(Profile), path: "", homes: []);

        AssertCurrent(Repository.PathOf("docs/profile-keys.md"), page.ToString());
    }

    [SkippableFact]
    public async Task An_independent_validator_takes_the_shipped_profiles_and_refuses_wrong_ones()
    {
        var python = OutsidePrograms.RequirePython("jsonschema", "yaml");
        using var folder = new TempFolder();
        (string Right, string Wrong)[] slips =
            [("min_sinr", "min_snr"), ("2 W", "2 ms"), (": gee", ": oma"), ("window_s", "channel"), ("seed: 1", "seed: 1.5")];
        var wrong = slips.Select((slip, index) =>
            folder.Write($"{index}.yaml", ProfileFile.BuiltInText("simulator").Replace(slip.Right, slip.Wrong)));
        var shipped = ProfileFile.BuiltInNames.Select(Repository.Profile);
        var schema = folder.Write("schema.json", ProfileSchema.Text());

        var result = await ChildProcess.RunAsync(python, ["-c", Validate, schema, .. wrong, .. shipped]);

        var errors = result.Expect(0).JsonLines().Select(line => line.AsArray().Select(error => (string)error!)).ToArray();
        Assert.All(errors[..slips.Length], Assert.NotEmpty);

        // A starter for a radio leaves these two to the user.
        Assert.All(errors[slips.Length..].SelectMany(messages => messages), message =>
            Assert.Matches("^'(frequency_hz|max_gain_db)' is a required", message));
    }

    private static void AssertCurrent(string path, string expected)
    {
        if (Environment.GetEnvironmentVariable("NOMA_UPDATE_REFERENCE") is not null)
        {
            File.WriteAllText(path, expected);
        }

        Assert.True(File.ReadAllText(path) == expected, $"{path} is out of date. Run the tests with NOMA_UPDATE_REFERENCE=1.");
    }

    private static void Describe(StringBuilder page, Type section, string path, Dictionary<Type, string> homes)
    {
        var driver = DriverAttribute.Of(section);
        var title = path.Length == 0 ? "Top level" : driver is null ? $"`{path}`" : $"`{path}` with `driver: {driver.Name}`";
        page.Append($"\n## {title}\n\n{(driver is null ? "" : driver.Description + "\n\n")}");
        var keys = KeyInfo.Of(section).Where(key => driver is null || key.Property.DeclaringType == section).ToList();
        page.Append(keys.Count == 0 ? "It has no keys of its own.\n" : TableHead);
        var newSections = keys.FindAll(key => key.IsSection && homes.TryAdd(key.ItemType, SectionBinder.Join(path, key.Name)));
        foreach (var key in keys)
        {
            var value = key.IsSection && !newSections.Contains(key) ? $"as `{homes[key.ItemType]}`" : ValueOf(key);
            var byDefault = key.IsRequired ? "required" : section.IsAbstract ? null : key.DefaultText(section);
            page.Append($"| `{key.Name}` | {value} | {byDefault} | {key.Rule.Description.Replace("|", "\\|")} |\n");
        }

        foreach (var key in newSections)
        {
            var hasSharedKeys = key.ItemType.IsAbstract && KeyInfo.Of(key.ItemType).Count > 0;
            foreach (var inner in hasSharedKeys ? key.SectionTypes().Prepend(key.ItemType) : key.SectionTypes())
            {
                Describe(page, inner, homes[key.ItemType], homes);
            }
        }
    }

    private static string ValueOf(KeyInfo key)
    {
        var item = key switch
        {
            { IsSection: true } or { IsLate: true } => "section",
            { IsChoice: true } => string.Join(", ", key.Choices().Select(choice => $"`{choice.Name}`")),
            { IsWholeNumber: true } => "whole number",
            _ when key.ItemType == typeof(bool) => "`true`, `false`",
            _ when key.ItemType == typeof(string) => key.Rule.IsPath ? "path" : "text",
            { Unit: Unit.None } => "number",
            _ => Spelling.Of(key.Unit).Replace('-', ' '),
        };
        return !key.IsList ? item : key.IsSection ? "list of sections" : $"{item}, or a list";
    }
}
