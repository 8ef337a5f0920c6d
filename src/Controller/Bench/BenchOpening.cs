using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Bench;

/// <summary>Opens a bench's devices, and writes down what they say they are.</summary>
internal static class BenchOpening
{
    /// <summary>The array goes first, so that RF is off from the start.</summary>
    public static async Task<RunHeader> OpenAsync(
        BenchDevices bench, Profile profile, DateTimeOffset startUtc, Action arrayOpened, CancellationToken cancellation)
    {
        var array = await OpenAsync(BenchDevices.ArrayName, profile.Array.Driver, bench.Array, cancellation);
        arrayOpened();
        var meters = new List<DeviceRecord>();
        foreach (var (name, section, device) in bench.Meters)
        {
            meters.Add(await OpenAsync(name, section.Driver, device, cancellation) with { IsLogOnly = section.IsLogOnly });
        }

        return new RunHeader
        {
            Name = profile.Name,
            StartUtc = startUtc,
            SoftwareVersion = Software.Version,
            Arguments = Environment.GetCommandLineArgs()[1..],
            ProfileYaml = profile.ToYaml(),
            Seed = profile.Array.IsInProcess ? profile.Simulator.Seed : null,
            IsSimulated = profile.IsSimulated,
            Antennas = bench.Array.Layout.Antennas,
            Users = bench.Array.Layout.Users,
            Subbands = bench.Array.Layout.Subbands,
            IsPowerCalibrated = bench.Array.Layout.IsPowerCalibrated,
            Array = array,
            Meters = meters,
        };
    }

    private static async Task<DeviceRecord> OpenAsync(string name, string driver, IDevice device, CancellationToken cancellation)
    {
        try
        {
            var identity = await device.OpenAsync(cancellation);
            return new DeviceRecord(name, driver, identity.Description, identity.Address);
        }
        catch (DeviceException error)
        {
            throw error.From(name);
        }
    }
}
