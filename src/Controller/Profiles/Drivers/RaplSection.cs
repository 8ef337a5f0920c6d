using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Linux;

namespace NomaTestbed.Controller.Profiles.Drivers;

[Driver("rapl", "The energy counters of this computer's processors, on Linux.")]
internal sealed record RaplSection : MeterSection
{
    [Key("address", "`package` sums all packages. Or a zone's name (`package-0`, `dram`, `psys`), or its folder.")]
    public string Address { get; init; } = RaplZones.AllPackages;

    [Key("interval_s", "Each reading is the mean over this time.", Min = 0.01, Max = 60)]
    public TimeSpan Interval { get; init; } = TimeSpan.FromMilliseconds(100);

    [Key("root", "The folder that holds `intel-rapl:0`, `intel-rapl:1`…", IsPath = true)]
    public string Root { get; init; } = RaplZones.SystemRoot;

    public override IEnumerable<KeyFault> FaultsIn(Profile profile)
    {
        var earlier = profile.Meters.TakeWhile(meter => !ReferenceEquals(meter, this)).ToList();
        var twin = earlier.OfType<RaplSection>().FirstOrDefault(other =>
            !other.IsLogOnly && other.Root == Root && RaplZones.Overlap(other.Address, Address));
        if (!IsLogOnly && twin is not null)
        {
            yield return new($"meters.{earlier.Count}.address",
                $"overlaps {Spelling.Quote(twin.Address)} of an earlier meter, so it would count twice. Make one log_only.");
        }
    }

    public override IPowerMeter Create(DriverContext context) => new RaplMeter(Address, Root, Interval, context.Device.Time);
}
