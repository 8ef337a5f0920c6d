using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Profiles.Plugins;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace ExamplePlugin;

/// <summary>Adds each cycle to a file as it happens, for <c>tail -f</c>.</summary>
public sealed record CycleFile : Plugin<IRunListener>, IRunListener
{
    [Key("path", "The file that the JSON lines are added to.", IsPath = true)]
    public required string Path { get; init; }

    public override IRunListener Create(DeviceContext context) => this;

    public void OnCycle(CycleReport cycle) => File.AppendAllLines(Path, [cycle.ToJson()]);
}
