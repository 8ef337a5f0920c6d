using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Profiles;

internal sealed record BenchMeter(string Name, MeterSection Section, IPowerMeter Device);

/// <summary>A profile's devices, built but not yet opened.</summary>
internal sealed record BenchDevices(IAntennaArray Array, IReadOnlyList<BenchMeter> Meters) : IAsyncDisposable
{
    public const string ArrayName = RunEvent.Array;

    /// <param name="report">Gets each event, with the name of its device.</param>
    /// <param name="outputFolder">Where devices may leave files.</param>
    public static BenchDevices Create(
        Profile profile, TimeProvider time, Action<string, DeviceEvent> report, string? outputFolder = null)
    {
        var shared = new Dictionary<string, object>();
        var array = profile.Array.Create(ContextOf(ArrayName, ArrayName));
        var meters = new List<BenchMeter>();
        foreach (var (index, section) in profile.Meters.Index())
        {
            var name = profile.MeterName(index);
            meters.Add(new BenchMeter(name, section, section.Create(ContextOf($"meters.{index}", name))));
        }

        return new BenchDevices(array, meters);

        DriverContext ContextOf(string key, string name)
        {
            var device = new DeviceContext(time, happened => report(name, happened)) { OutputFolder = outputFolder };
            return new DriverContext(profile, key, device, shared);
        }
    }

    /// <summary>The array goes first: some radios keep their carrier until they are released.</summary>
    public async ValueTask DisposeAsync()
    {
        await Array.DisposeAsync();
        foreach (var meter in Meters)
        {
            await meter.Device.DisposeAsync();
        }
    }
}
