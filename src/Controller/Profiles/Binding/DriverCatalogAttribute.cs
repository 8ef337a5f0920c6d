namespace NomaTestbed.Controller.Profiles.Binding;

/// <summary>Lists the sections that carry a <see cref="DriverAttribute"/>, so that the binder need not know any.</summary>
[AttributeUsage(AttributeTargets.Assembly)]
internal sealed class DriverCatalogAttribute(params Type[] sections) : Attribute
{
    public IReadOnlyList<Type> Sections => sections;
}
