using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Safety;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Experiments;

/// <param name="Problem">What is wrong and what to do about it; null for a device that is ready.</param>
internal sealed record DeviceCheck(
    string Name,
    DeviceIdentity? Identity = null,
    ArrayLayout? Layout = null,
    PowerReading? Reading = null,
    string? Problem = null);

/// <summary>Opens every device of a profile and reads each meter once. It never sounds or applies, so RF stays off.</summary>
internal static class BenchCheck
{
    public static async Task<DeviceCheck[]> RunAsync(
        Profile profile, Action<string, DeviceEvent> report, CancellationToken cancellation)
    {
        using var benchLock = new BenchLock(profile.Devices.SelectMany(device => device.Resources));
        await using var bench = BenchDevices.Create(profile, TimeProvider.System, report);

        // Side by side, so that silent devices time out together.
        var meters = bench.Meters.Select(meter => CheckMeterAsync(meter, profile, cancellation));
        var checks = await Task.WhenAll(meters.Prepend(CheckArrayAsync(bench.Array, cancellation)));
        if (checks[0].Layout is { } layout)
        {
            // These throw if the profile does not suit the array, as they would in a run.
            LoopSettings.From(profile, layout);
            profile.PerUser("link.noise_w", profile.Link.NoiseWatts ?? [1], layout.Users);
        }

        return checks;
    }

    private static async Task<DeviceCheck> CheckArrayAsync(IAntennaArray array, CancellationToken cancellation)
    {
        try
        {
            return new DeviceCheck(BenchDevices.ArrayName, await array.OpenAsync(cancellation), array.Layout);
        }
        catch (DeviceException error)
        {
            return new DeviceCheck(BenchDevices.ArrayName, Problem: error.Message);
        }
    }

    private static async Task<DeviceCheck> CheckMeterAsync(BenchMeter meter, Profile profile, CancellationToken cancellation)
    {
        var check = new DeviceCheck(meter.Name);
        try
        {
            check = check with { Identity = await meter.Device.OpenAsync(cancellation) };
            var reading = await meter.Device.ReadAsync(cancellation);
            return check with { Reading = reading, Problem = ProblemWith(reading, meter.Section.IsLogOnly, profile.Safety) };
        }
        catch (DeviceException error)
        {
            return check with { Problem = error.Message + (check.Identity is null ? "" : " Check its model and channel.") };
        }
    }

    private static string? ProblemWith(PowerReading reading, bool isLogOnly, SafetySection safety) => reading switch
    {
        { IsOverRange: true } => "Its reading is over range. Choose a higher range on the instrument.",
        { Watts: null } => "It marks its reading as invalid. Check the channel, and that it is switched on and wired in.",
        _ when isLogOnly => null,
        _ when reading.Watts > safety.TripWatts =>
            $"That is above safety.trip_w ({safety.TripWatts} W), so a run would trip at once. Check the load.",
        _ when reading.Window.Duration > safety.MeterTimeout =>
            "It updates so slowly that a run would count it as lost. Speed it up, or raise safety.meter_timeout_s.",
        _ => null,
    };
}
