using NomaTestbed.Controller.Vocabulary;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace NomaTestbed.Controller.Profiles.Binding;

/// <summary>Turns YAML into nodes that know their lines, within limits that hold however aliases multiply.</summary>
internal sealed class YamlReader
{
    public const int MaxCharacters = 250_000;
    public const int MaxDepth = 16;
    public const int MaxValues = 20_000;

    private const string MergeKey = "<<";

    private readonly Parser parser;
    private readonly Origin source;
    private readonly Dictionary<string, (Node Node, int Values)> anchors = [];
    private int values;

    private YamlReader(string text, Origin source)
    {
        parser = new Parser(new StringReader(text));
        this.source = source;
    }

    public static Node Read(string text, Origin source)
    {
        // Word processors and web pages put no-break spaces where indentation was.
        var reader = new YamlReader(text.Replace('\u00A0', ' '), source);
        reader.RefuseDeepBrackets(text);
        try
        {
            return reader.ReadDocument();
        }
        catch (YamlException error)
        {
            throw IndentingTab(text, source) ?? reader.At(error.Start).Error(
                $"this is not valid YAML ({error.Message.TrimEnd('.')}). Each line needs 'key: value', indented like its "
                + "neighbours; start a title or a remark with #.");
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            // The scanner reports some malformed input this way, without a position.
            var place = reader.At(reader.parser.Current?.End ?? Mark.Empty);
            throw place.Error("the YAML here or just below is not valid. Check its brackets and quotes.");
        }
    }

    // The scanner does not say where it met the tab.
    private static InputException? IndentingTab(string text, Origin source)
    {
        var index = Array.FindIndex(
            text.Split('\n'), line => line.TrimStart(' ').StartsWith('\t') && line.Trim() is not ("" or ['#', ..]));
        return index < 0 ? null : (source with { Line = index + 1 }).Error("this line is indented with a tab. Use spaces.");
    }

    // The scanner looks ahead through every open bracket before it yields anything, in quadratic time.
    private void RefuseDeepBrackets(string text)
    {
        const int MaxOpenBrackets = 200;
        var open = 0;
        foreach (var letter in text)
        {
            open = Math.Max(0, open + letter switch { '[' or '{' => 1, ']' or '}' => -1, _ => 0 });
            if (open > MaxOpenBrackets)
            {
                throw source.Error($"the nesting is too deep: the limit is {MaxDepth} levels.");
            }
        }
    }

    private Node ReadDocument()
    {
        parser.Consume<StreamStart>();
        Node? document = null;
        while (parser.TryConsume<DocumentStart>(out _))
        {
            var node = ReadNode(depth: 0);
            parser.Consume<DocumentEnd>();
            if (node is not ScalarNode { IsBlank: true })
            {
                document = document is null ? node : throw node.Origin.Error("a second document starts here. Remove the '---'.");
            }
        }

        return document ?? new ScalarNode(source, "");
    }

    private Node ReadNode(int depth)
    {
        if (parser.TryConsume<AnchorAlias>(out var alias))
        {
            if (!anchors.TryGetValue(alias.Value.Value, out var anchored))
            {
                var name = Spelling.Quote(alias.Value.Value);
                throw At(alias.Start).Error($"no anchor above is called {name}. Quote text that starts with *.");
            }

            Count(anchored.Values, alias.Start);
            return anchored.Node;
        }

        var start = parser.Consume<NodeEvent>();
        var origin = At(start.Start);
        if (depth > MaxDepth)
        {
            throw origin.Error($"the nesting is too deep: the limit is {MaxDepth} levels.");
        }

        var valuesBefore = values;
        Count(1, start.Start);
        Node node = start switch
        {
            Scalar scalar => new ScalarNode(origin, scalar.Value, scalar.Style == ScalarStyle.Plain),
            SequenceStart => ReadList(origin, depth),
            _ => ReadMap(origin, depth),
        };
        if (!start.Anchor.IsEmpty)
        {
            anchors[start.Anchor.Value] = (node, values - valuesBefore);
        }

        return node;
    }

    private ListNode ReadList(Origin origin, int depth)
    {
        var items = new List<Node>();
        while (!parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(ReadNode(depth + 1));
        }

        return new ListNode(origin, items);
    }

    private MapNode ReadMap(Origin origin, int depth)
    {
        var entries = new OrderedDictionary<string, MapEntry>();
        var merged = new List<MapEntry>();
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            var keyNode = ReadNode(depth + 1);
            var key = keyNode as ScalarNode ?? throw keyNode.Origin.Error("a key must be a word.");
            var value = ReadNode(depth + 1);
            if (key.Text == MergeKey && value is MapNode shared)
            {
                merged.AddRange(shared.Entries);
            }
            else if (!entries.TryAdd(Spelling.Normalise(key.Text), new MapEntry(key.Text, key.Origin, value)))
            {
                var first = entries[Spelling.Normalise(key.Text)].Origin;
                throw key.Origin.Error($"{Spelling.Quote(key.Text)} is given twice; it is also at {first}. Keep one.");
            }
        }

        merged.ForEach(entry => entries.TryAdd(Spelling.Normalise(entry.Key), entry));
        return new MapNode(origin, [.. entries.Values]);
    }

    private void Count(int added, Mark mark)
    {
        values += added;
        if (values > MaxValues)
        {
            throw At(mark).Error($"there are too many values: the limit is {MaxValues}, with aliases expanded.");
        }
    }

    private Origin At(Mark mark) => source.IsOverride ? source : source with { Line = mark.Line };
}
