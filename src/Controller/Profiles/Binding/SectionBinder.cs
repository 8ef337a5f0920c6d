using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Profiles.Binding;

/// <summary>Builds sections from nodes. Every error names the place, the key and the fix.</summary>
internal static class SectionBinder
{
    public static T Bind<T>(Node root)
        where T : Section => (T)BindSection(root, typeof(T), path: "", typeof(T));

    public static Section Bind(MapNode keys, Type section, string path) => BindSection(keys, section, path, rootType: null);

    /// <summary>The error for a fault under this node, placed at the deepest step of its key that was written.</summary>
    public static InputException ErrorOf(Node node, string path, KeyFault fault)
    {
        var origin = node.Origin;
        Node? reached = node;
        foreach (var step in Override.PathOf(fault.Key))
        {
            var entry = (reached as MapNode)?.Find(step);
            reached = reached is ListNode list && int.TryParse(step, out var index)
                ? list.Items.ElementAtOrDefault(index)
                : entry?.Value;
            origin = entry?.Origin ?? reached?.Origin ?? origin;
        }

        return origin.Error($"{Join(path, fault.Key)} {fault.Complaint}");
    }

    public static string Join(string path, string key) => path.Length == 0 ? key : $"{path}.{key}";

    private static Section BindSection(Node node, Type declared, string path, Type? rootType)
    {
        var map = node is ScalarNode { IsBlank: true } ? new MapNode(node.Origin, []) : node as MapNode;
        if (map is null)
        {
            var example = declared.IsAbstract ? DriverAttribute.Key : KeyInfo.Of(declared)[0].Name;
            throw node.Origin.Error($"{path} must hold keys, one a line, as in '{example}: …'.");
        }

        var type = declared.IsAbstract ? ChooseDriver(map, declared, path) : declared;
        var keys = KeyInfo.Of(type);
        var unknown = map.Entries.FirstOrDefault(entry =>
            !keys.Any(key => entry.IsCalled(key.Name)) && !(declared.IsAbstract && entry.IsCalled(DriverAttribute.Key)));
        if (unknown is not null)
        {
            throw unknown.Origin.Error(UnknownKey.Explain(unknown.Key, type, path, rootType));
        }

        var section = (Section)Activator.CreateInstance(type)!;
        foreach (var key in keys)
        {
            if (Given(map, key, path) is { } entry)
            {
                key.Property.SetValue(section, BindKey(entry.Value, key, Join(path, key.Name), rootType));
            }
            else if (key.IsRequired)
            {
                throw map.Origin.Error($"{Join(path, key.Name)} is missing. Add it: {key.Rule.Description}");
            }
        }

        return section.Faults().FirstOrDefault() is { } fault ? throw ErrorOf(map, path, fault) : section;
    }

    private static MapEntry? Given(MapNode map, KeyInfo key, string path)
    {
        var entry = WithValue(map, key.Name);
        if (entry is null || key.Rule.InPlaceOf is not { } rivalName || WithValue(map, rivalName) is not { } rival)
        {
            return entry;
        }

        if (entry.Origin.IsOverride == rival.Origin.IsOverride)
        {
            throw rival.Origin.Error($"{Join(path, rivalName)} and {Join(path, key.Name)} are both given. Keep one.");
        }

        return entry.Origin.IsOverride ? entry : null;
    }

    private static MapEntry? WithValue(MapNode map, string name) =>
        map.Find(name) is { Value: not ScalarNode { IsNull: true } } entry ? entry : null;

    private static Type ChooseDriver(MapNode map, Type declared, string path)
    {
        var choices = DriverAttribute.Choices(declared);
        string[] names = [.. choices.Select(choice => choice.Driver.Name)];
        var key = Join(path, DriverAttribute.Key);
        if (map.Find(DriverAttribute.Key)?.Value is not ScalarNode driver)
        {
            var misspelt = map.Entries.FirstOrDefault(entry => Spelling.Nearest(entry.Key, [DriverAttribute.Key]) is not null);
            throw misspelt is not null && !misspelt.IsCalled(DriverAttribute.Key)
                ? misspelt.Origin.Error($"{Spelling.Quote(misspelt.Key)} is not a key of {path}. Did you mean 'driver'?")
                : map.Origin.Error($"{key} is missing. Add one of {string.Join(", ", names)}.");
        }

        return choices.FirstOrDefault(choice => choice.Driver.Name == Spelling.Normalise(driver.Text)).Section
            ?? throw driver.Origin.Error($"{key} {ScalarBinder.NotAChoice(driver.Text, names)}");
    }

    private static object BindKey(Node node, KeyInfo key, string path, Type? rootType)
    {
        if (!key.IsList)
        {
            return BindItem(node, key, path, rootType);
        }

        // A lone value is a list of one.
        var items = (node as ListNode)?.Items ?? (key.IsSection && node is ScalarNode { IsBlank: true } ? [] : [node]);
        var values = Array.CreateInstance(key.ItemType, items.Count);
        for (var index = 0; index < items.Count; index++)
        {
            values.SetValue(BindItem(items[index], key, node is ListNode ? $"{path}.{index}" : path, rootType), index);
        }

        return values;
    }

    private static object BindItem(Node node, KeyInfo key, string path, Type? rootType)
    {
        if (key.IsSection)
        {
            return BindSection(node, key.ItemType, path, rootType);
        }

        if (key.IsLate)
        {
            return node is MapNode or ScalarNode { IsBlank: true }
                ? new LateKeys(node as MapNode)
                : throw node.Origin.Error($"{path} must hold keys, one a line.");
        }

        try
        {
            return ScalarBinder.Bind(node as ScalarNode ?? throw new FormatException("must be a single value."), key);
        }
        catch (FormatException error)
        {
            throw node.Origin.Error($"{path} {error.Message}");
        }
    }
}
