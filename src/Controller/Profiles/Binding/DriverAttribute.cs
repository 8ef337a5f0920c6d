using System.Reflection;

namespace NomaTestbed.Controller.Profiles.Binding;

/// <summary>Names the value of the <c>driver</c> key that selects this kind of section.</summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class DriverAttribute(string name, string description) : Attribute
{
    public const string Key = "driver";

    public string Name => name;

    public string Description => description;

    public static DriverAttribute? Of(Type section) => section.GetCustomAttribute<DriverAttribute>();

    /// <summary>The drivers that can stand for an abstract section, by name.</summary>
    public static IReadOnlyList<(DriverAttribute Driver, Type Section)> Choices(Type abstractSection) =>
    [
        .. abstractSection.Assembly.GetCustomAttribute<DriverCatalogAttribute>()!.Sections
            .Where(section => section.IsSubclassOf(abstractSection))
            .Select(section => (Driver: Of(section)!, Section: section))
            .OrderBy(choice => choice.Driver.Name, StringComparer.Ordinal),
    ];
}
