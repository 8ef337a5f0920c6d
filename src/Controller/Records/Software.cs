using System.Reflection;

namespace NomaTestbed.Controller.Records;

internal static class Software
{
    /// <summary>The release, and after a plus sign the commit, where the build knew it.</summary>
    public static string Version { get; } =
        typeof(Software).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
}
