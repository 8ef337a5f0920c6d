using System.Globalization;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Profiles.Binding;

/// <summary>One <c>key=value</c> from the command line, such as <c>meters.0.channel=2</c>.</summary>
internal static class Override
{
    /// <param name="option">The option that carried it, for messages.</param>
    public static Node Apply(Node root, string assignment, string option)
    {
        var origin = new Origin($"{option} {Spelling.Quote(assignment)}", Line: null, Environment.CurrentDirectory);
        var sides = assignment.Split('=', 2, StringSplitOptions.TrimEntries);
        var path = PathOf(sides[0]);
        if (sides.Length < 2 || path.Length is 0 or > YamlReader.MaxDepth)
        {
            throw origin.Error("write key=value, such as link.power_budget_w=5.");
        }

        var isYaml = sides[1] is ['[' or '{' or '"' or '\'', ..];
        return Replace(root, path, isYaml ? YamlReader.Read(sides[1], origin) : new ScalarNode(origin, sides[1]), origin);
    }

    /// <summary>The steps of <c>meters.0.channel</c> or <c>meters[0].channel</c>.</summary>
    public static string[] PathOf(string key) => key.Split(['.', '[', ']'], StringSplitOptions.RemoveEmptyEntries);

    private static Node Replace(Node? node, ReadOnlySpan<string> path, Node value, Origin origin)
    {
        if (path.IsEmpty)
        {
            return value;
        }

        var step = path[0];
        var isIndex = int.TryParse(step, NumberStyles.None, CultureInfo.InvariantCulture, out var index);
        if (node is ListNode || isIndex)
        {
            List<Node> items = [.. (node as ListNode)?.Items ?? []];
            if (!isIndex || index > items.Count)
            {
                throw origin.Error(
                    $"{Spelling.Quote(step)} must be a place in a list of {items.Count}, from 0, as in meters.0.channel.");
            }

            var item = Replace(items.ElementAtOrDefault(index), path[1..], value, origin);
            return new ListNode(node?.Origin ?? origin, [.. items.Take(index), item, .. items.Skip(index + 1)]);
        }

        var map = node as MapNode ?? new MapNode(origin, []);
        var old = map.Find(step);
        var keyOrigin = old is not null && path.Length > 1 ? old.Origin : origin;
        var entry = new MapEntry(step, keyOrigin, Replace(old?.Value, path[1..], value, origin));
        return map with { Entries = [.. map.Entries.Where(other => !ReferenceEquals(other, old)), entry] };
    }
}
