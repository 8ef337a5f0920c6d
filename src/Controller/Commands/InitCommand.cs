using System.CommandLine;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands;

internal sealed class InitCommand : ICliCommand
{
    private const string StandardOutput = "-";

    private readonly Argument<string> bench = new("BENCH")
    {
        Description = $"The kind of bench: {string.Join(", ", ProfileFile.BuiltInNames)}.",
        DefaultValueFactory = _ => "simulator",
    };

    private readonly Option<string> output = new("--out")
    {
        Description = $"The file to write, or {StandardOutput} to print it.",
        HelpName = "FILE",
        DefaultValueFactory = _ => "profile.yaml",
    };

    public string Example => "noma init simulator --out my-bench.yaml";

    public Command Build()
    {
        var command = new Command("init", "Write a commented starter profile, with a schema for your editor.") { bench, output };
        command.SetAction(Run);
        return command;
    }

    private static void WriteNew(string path, string text)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            using var writer = new StreamWriter(File.Open(path, FileMode.CreateNew));
            writer.Write(text);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause = Path.Exists(path) ? "exists, and is left as it is." : $"cannot be written: {error.Message}";
            throw new InputException($"'{path}' {cause} Give --out another name.", error);
        }
    }

    private int Run(ParseResult parsed)
    {
        var (typed, path) = (parsed.GetRequiredValue(bench), parsed.GetRequiredValue(output));
        var name = ProfileFile.BuiltInNames.FirstOrDefault(known => Spelling.Normalise(known) == Spelling.Normalise(typed))
            ?? throw new InputException($"The bench {ScalarBinder.NotAChoice(typed, ProfileFile.BuiltInNames)}");
        var starter = ProfileFile.BuiltInText(name);
        if (path == StandardOutput)
        {
            Console.Write(starter);
            return ExitCode.Done;
        }

        WriteNew(path, $"# yaml-language-server: $schema={ProfileSchema.FileName}\n{starter}");
        var schemaPath = Path.Combine(Path.GetDirectoryName(path)!, ProfileSchema.FileName);
        if (!Path.Exists(schemaPath))
        {
            WriteNew(schemaPath, ProfileSchema.Text());
        }

        Console.WriteLine($"Wrote {path}. Fit it to your bench, then: noma check {path}");
        return ExitCode.Done;
    }
}
