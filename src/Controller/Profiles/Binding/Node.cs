using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Profiles.Binding;

/// <summary>Where a key or a value was written.</summary>
/// <param name="Line">Counted from 1; null on the command line.</param>
/// <param name="Folder">What relative paths written there start from.</param>
internal sealed record Origin(string Source, long? Line, string Folder)
{
    public bool IsOverride => Line is null;

    public InputException Error(string message) => new($"{this}: {message}");

    public override string ToString() => Line is null ? Source : $"{Source}, line {Line}";
}

/// <summary>A piece of a profile as it was written, before it has a meaning.</summary>
internal abstract record Node(Origin Origin);

/// <param name="IsPlain">Written without quotes, so that <c>null</c> means no value.</param>
internal sealed record ScalarNode(Origin Origin, string Text, bool IsPlain = true) : Node(Origin)
{
    public bool IsBlank => IsPlain && Text.Length == 0;

    public bool IsNull => IsPlain && MeansNull(Text);

    public static bool MeansNull(string text) => text == "~" || text.Equals("null", StringComparison.OrdinalIgnoreCase);
}

internal sealed record ListNode(Origin Origin, IReadOnlyList<Node> Items) : Node(Origin);

internal sealed record MapEntry(string Key, Origin Origin, Node Value)
{
    /// <summary>Letter case does not matter, and a hyphen or a space does for an underscore.</summary>
    public bool IsCalled(string name) => Spelling.Normalise(Key) == Spelling.Normalise(name);
}

internal sealed record MapNode(Origin Origin, IReadOnlyList<MapEntry> Entries) : Node(Origin)
{
    public MapEntry? Find(string key) => Entries.FirstOrDefault(entry => entry.IsCalled(key));
}
