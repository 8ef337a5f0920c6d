using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Profiles.Plugins;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Profiles.Drivers;

[Driver("plugin", "A lab's own array, [written in C#](plugins.md).")]
internal sealed record PluginArraySection : ArraySection, IPluginUse
{
    [Key("assembly", IPluginUse.AssemblyText, IsPath = true)]
    public string? Assembly { get; init; }

    [Key("class", IPluginUse.ClassText)]
    public string? Class { get; init; }

    [Key("keys", IPluginUse.KeysText)]
    public LateKeys Keys { get; init; } = new();

    public override IEnumerable<string> Resources => this.As<IAntennaArray>().Resources;

    public override IAntennaArray Create(DriverContext context) => this.As<IAntennaArray>().Create(context.Device);
}

[Driver("plugin", "A lab's own meter, [written in C#](plugins.md).")]
internal sealed record PluginMeterSection : MeterSection, IPluginUse
{
    [Key("assembly", IPluginUse.AssemblyText, IsPath = true)]
    public string? Assembly { get; init; }

    [Key("class", IPluginUse.ClassText)]
    public string? Class { get; init; }

    [Key("keys", IPluginUse.KeysText)]
    public LateKeys Keys { get; init; } = new();

    public override IEnumerable<string> Resources => this.As<IPowerMeter>().Resources;

    public override IPowerMeter Create(DriverContext context) => this.As<IPowerMeter>().Create(context.Device);
}
