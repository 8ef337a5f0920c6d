namespace NomaTestbed.Controller.Profiles.Binding;

/// <summary>Keys whose section is known only once a plug-in is loaded. Reading a stored profile loads none.</summary>
internal sealed class LateKeys(MapNode? written = null)
{
    public MapNode? Written => written;

    public Section? Bound { get; set; }

    public bool IsEmpty => Written is null && Bound is null;
}
