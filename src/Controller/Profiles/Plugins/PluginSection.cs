using NomaTestbed.Controller.Profiles.Binding;

namespace NomaTestbed.Controller.Profiles.Plugins;

/// <summary>The keys by which any section names a plug-in.</summary>
internal interface IPluginUse
{
    const string AssemblyText = "The plug-in's `.dll`. Without it, the program that hosts the loop.";
    const string ClassText = "The plug-in's class, if the assembly has several of this kind.";
    const string KeysText = "The plug-in's own keys.";

    string? Assembly { get; }

    string? Class { get; }

    LateKeys Keys { get; }
}

/// <summary>Names a lab's own design or sink.</summary>
internal sealed record PluginSection : Section, IPluginUse
{
    [Key("assembly", IPluginUse.AssemblyText, IsPath = true)]
    public string? Assembly { get; init; }

    [Key("class", IPluginUse.ClassText)]
    public string? Class { get; init; }

    [Key("keys", IPluginUse.KeysText)]
    public LateKeys Keys { get; init; } = new();
}
