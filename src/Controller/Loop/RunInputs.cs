using NomaTestbed.Controller.Planning;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Plugins;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.Controller.Loop;

/// <summary>
/// Finds the files that a profile depends on: its trace, its plug-ins, and those on its program's command line.
/// </summary>
internal static class RunInputs
{
    public static KeptInputs Of(Profile profile)
    {
        var inputs = new KeptInputs();
        if (profile is { Array.IsInProcess: true, Simulator.Trace: { } trace })
        {
            AddTrace(inputs, trace);
        }

        if (profile.Loop.Program is { } program)
        {
            AddProgram(inputs, program);
        }

        (string Key, IPluginUse? Use)[] plugins =
        [
            ("array", profile.Array as IPluginUse),
            ("loop.plugin", profile.Loop.Plugin),
            .. profile.Meters.Select((meter, index) => ($"meters.{index}", meter as IPluginUse)),
            .. profile.Sinks.Select((sink, index) => ($"sinks.{index}", (IPluginUse?)sink)),
        ];
        foreach (var (key, use) in plugins.Where(plugin => File.Exists(plugin.Use?.Assembly)))
        {
            AddPlugin(inputs, $"{key}.assembly", use!.Assembly!);
        }

        return inputs;
    }

    // A copy would not work without the libraries beside it.
    private static void AddPlugin(KeptInputs inputs, string key, string path)
    {
        var isAlone = Directory.GetFiles(Path.GetDirectoryName(path)!, "*.dll").Length == 1;
        if (inputs.Take(path, mayCopy: isAlone) is { } file)
        {
            inputs.Records.Add(new(key, path, file.Copy ?? path, [file]));
        }
    }

    // A run that serves as a trace is whole in its database, unless some of it is still in the log beside that.
    private static void AddTrace(KeptInputs inputs, string trace)
    {
        var isRun = Directory.Exists(trace);
        var path = isRun ? Path.Combine(trace, StoreFormat.DatabaseName) : trace;
        if (inputs.Take(path, mayCopy: new FileInfo($"{path}-wal") is not { Exists: true, Length: > 0 }) is { } file)
        {
            var portable = file.Copy is not { } copy ? trace : isRun ? copy[..copy.LastIndexOf('/')] : copy;
            inputs.Records.Add(new("simulator.trace", trace, portable, [file]));
        }
    }

    private static void AddProgram(KeptInputs inputs, string commandLine)
    {
        var words = ExternalProgram.Words(commandLine);
        var files = words.Select((word, index) => File.Exists(word) ? inputs.Take(word, !IsInterpreter(index)) : null).ToList();
        var portable = words.Zip(files, (word, file) => Quoted(file?.Copy ?? file?.Path ?? word));
        inputs.Records.Add(new("loop.program", commandLine, string.Join(' ', portable), [.. files.OfType<InputFileRecord>()]));

        // Such as venv/bin/python, which does not work apart from its installation.
        bool IsInterpreter(int index) =>
            index == 0 && words.Length > 1 && Path.GetFileName(Path.GetDirectoryName(words[0])) is "bin" or "Scripts";
    }

    private static string Quoted(string word) =>
        word.Length > 0 && !word.Any(letter => char.IsWhiteSpace(letter) || letter is '"' or '\'')
            ? word
            : $"\"{word.Replace("\"", "\"'\"'\"", StringComparison.Ordinal)}\"";
}
