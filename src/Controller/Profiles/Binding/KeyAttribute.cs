using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Profiles.Binding;

/// <summary>
/// Makes a property a profile key. Its initial value is the default, and a <c>required</c> property must be given. It may
/// be a string, bool, int, double, TimeSpan, enum or <see cref="Section"/>, a nullable one, or an IReadOnlyList of them.
/// The reader, the writer, the JSON Schema and the reference page all come from these attributes.
/// </summary>
[AttributeUsage(AttributeTargets.Property)]
public sealed class KeyAttribute(string name, string description) : Attribute
{
    public string Name => name;

    public string Description => description;

    /// <summary>A TimeSpan is always in seconds.</summary>
    public Unit Unit { get; init; }

    public double Min { get; init; } = double.NegativeInfinity;

    /// <summary>A lower bound that is itself left out.</summary>
    public double Above { get; init; } = double.NegativeInfinity;

    public double Max { get; init; } = double.PositiveInfinity;

    /// <summary>A relative path starts from the profile's folder, or from the current one on the command line.</summary>
    public bool IsPath { get; init; }

    /// <summary>Added to the error when a choice is not one of the key's.</summary>
    public string? ChoiceHint { get; init; }

    /// <summary>A key of the same section that says the same in another way. An override of one drops the other.</summary>
    public string? InPlaceOf { get; init; }
}
