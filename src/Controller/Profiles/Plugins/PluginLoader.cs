using System.Collections.Concurrent;
using System.Diagnostics;
using System.Reflection;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Profiles.Plugins;

/// <summary>Finds a plug-in's class and checks its keys.</summary>
internal static class PluginLoader
{
    private static readonly ConcurrentDictionary<Assembly, bool> Loaded = new();

    /// <summary>The plug-in of a profile that has been through <see cref="Load"/>.</summary>
    public static Plugin<T> As<T>(this IPluginUse use)
        where T : class => (Plugin<T>)use.Keys.Bound!;

    /// <param name="path">The section's key in the profile.</param>
    /// <param name="error">Words a complaint about a key, with its line.</param>
    public static void Load<T>(this IPluginUse use, string path, Func<string, string, InputException> error)
        where T : class
    {
        try
        {
            var assembly = use.Assembly switch
            {
                null => Assembly.GetEntryAssembly()!,
                var file when File.Exists(file) => Assembly.LoadFrom(file),
                _ => throw error($"{path}.assembly", $"names {use.Assembly}, which does not exist. Build the plug-in first."),
            };
            var type = Choose<T>(assembly, use, (key, complaint) => error($"{path}.{key}", complaint));
            Loaded[assembly] = true;
            use.Keys.Bound = use.Keys.Written is { } written
                ? SectionBinder.Bind(written, type, $"{path}.keys")
                : BindNothing(type, (key, complaint) => error($"{path}.keys.{key}", complaint));
        }
        catch (Exception fault) when (fault is not InputException)
        {
            throw error($"{path}.assembly", $"cannot be used as a plug-in: {fault.GetBaseException().Message.Trim()} "
                + "It must be a .NET library, built against this version of NomaTestbed.Hosting or an earlier one.");
        }
    }

    /// <summary>The name of the plug-in that an exception came from, if it came from one.</summary>
    public static string? Blame(Exception error) => new StackTrace(error).GetFrames()
        .Select(frame => frame.GetMethod()?.DeclaringType?.Assembly)
        .FirstOrDefault(assembly => assembly is not null && Loaded.ContainsKey(assembly))
        ?.GetName().Name;

    private static Type Choose<T>(Assembly assembly, IPluginUse use, Func<string, string, InputException> error)
        where T : class
    {
        Type[] offered = [.. assembly.GetExportedTypes().Where(type => !type.IsAbstract && type.IsSubclassOf(typeof(Plugin<T>)))];
        string[] names = [.. offered.Select(type => type.Name)];
        return (offered, use.Class) switch
        {
            ([], _) when use.Assembly is null => throw error("assembly", "is missing. Add the path of the plug-in's .dll."),
            ([], _) => throw error("assembly", $"holds no public class that derives from Plugin<{typeof(T).Name}>."),
            ([var only], null) => only,
            (_, null) => throw error("class", $"is missing. Add one of {string.Join(", ", names)}."),
            (_, var name) => Array.Find(offered, type => type.FullName == name)
                ?? Array.Find(offered, type => type.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
                ?? throw error("class", ScalarBinder.NotAChoice(name, names)),
        };
    }

    private static Section BindNothing(Type type, Func<string, string, InputException> error)
    {
        var section = (Section)Activator.CreateInstance(type)!;
        var missing = KeyInfo.Of(type).Where(key => key.IsRequired)
            .Select(key => new KeyFault(key.Name, $"is missing. Add it: {key.Rule.Description}"));
        return (missing.FirstOrDefault() ?? section.Faults().FirstOrDefault()) is { } fault
            ? throw error(fault.Key, fault.Complaint)
            : section;
    }
}
