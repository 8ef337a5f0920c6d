using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Profiles.Binding;

/// <summary>One key of a section, with the shape of its value.</summary>
internal sealed class KeyInfo
{
    /// <summary>No duration may pass this, which is within what a system timer accepts.</summary>
    private const double MaxSeconds = 1e6;

    private static readonly ConcurrentDictionary<Type, KeyInfo[]> Known = new();

    private KeyInfo(PropertyInfo property, KeyAttribute rule)
    {
        Property = property;
        Rule = rule;
        var type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;
        IsList = type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>);
        ItemType = IsList ? type.GetGenericArguments()[0] : type;
    }

    public PropertyInfo Property { get; }

    public KeyAttribute Rule { get; }

    public string Name => Rule.Name;

    public bool IsList { get; }

    /// <summary>The type of the value, or of each value in a list.</summary>
    public Type ItemType { get; }

    public bool IsSection => ItemType.IsSubclassOf(typeof(Section));

    public bool IsLate => ItemType == typeof(LateKeys);

    public bool IsRequired => Property.IsDefined(typeof(RequiredMemberAttribute));

    public bool IsWholeNumber => ItemType == typeof(int) || ItemType == typeof(long);

    public bool IsChoice => ItemType.IsEnum || ItemType.IsAssignableTo(typeof(IChoice));

    public bool IsDuration => ItemType == typeof(TimeSpan);

    public Unit Unit => IsDuration ? Unit.Seconds : Rule.Unit;

    public double Min => Math.Max(Rule.Min, IsDuration ? 0 : IsWholeNumber ? int.MinValue : double.NegativeInfinity);

    public double Max => Math.Min(Rule.Max, IsDuration ? MaxSeconds : IsWholeNumber ? int.MaxValue : double.PositiveInfinity);

    /// <summary>The section's own keys in the order of their declaration, then those that it inherits.</summary>
    public static IReadOnlyList<KeyInfo> Of(Type section) => Known.GetOrAdd(section, Reflect);

    /// <summary>Each spelling of a key that is a choice, with its value.</summary>
    public IEnumerable<(string Name, object Value)> Choices()
    {
        var all = ItemType.IsEnum ? Enum.GetValues(ItemType) : (IEnumerable)ItemType.GetProperty("All")!.GetValue(null)!;
        return all.Cast<object>().Select(choice => (SectionWriter.Text(choice), choice));
    }

    /// <summary>The sections that this key can hold: its one type, or one for each driver.</summary>
    public IEnumerable<Type> SectionTypes() =>
        ItemType.IsAbstract ? DriverAttribute.Choices(ItemType).Select(choice => choice.Section) : [ItemType];

    /// <summary>The key's default in a section of this type, as a profile spells it; null when it has none.</summary>
    public string? DefaultText(Type section) =>
        (IsSection || IsLate || IsRequired ? null : Property.GetValue(Activator.CreateInstance(section))) switch
        {
            null or ICollection { Count: 0 } => null,
            string text => text.Length == 0 ? null : text,
            IEnumerable items => ListText([.. items.Cast<object>().Select(SectionWriter.Text)]),
            var value => SectionWriter.Text(value),
        };

    private static string ListText(string[] items) => items is [var only] ? only : $"[{string.Join(", ", items)}]";

    private static KeyInfo[] Reflect(Type section) =>
    [
        .. section.GetProperties()
            .Where(property => property.IsDefined(typeof(KeyAttribute)))
            .OrderBy(property => property.DeclaringType != section)
            .ThenBy(property => property.MetadataToken)
            .Select(property => new KeyInfo(property, property.GetCustomAttribute<KeyAttribute>()!)),
    ];
}
