using System.Diagnostics.CodeAnalysis;
using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Safety;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Experiments.Checking;

/// <param name="Problem">What is wrong and what to do about it; null for a device that is ready.</param>
internal sealed record DeviceCheck(
    string Name,
    DeviceIdentity? Identity = null,
    ArrayLayout? Layout = null,
    PowerReading? Reading = null,
    string? Problem = null,
    string? Warning = null);

/// <summary>Opens every device of a profile and reads each meter once. It never sounds or applies, so RF stays off.</summary>
internal static class BenchCheck
{
    private const string NominalWatts = "Its watts are only nominal, so the gain is what protects your equipment, "
        + "until `noma calibrate rf` has measured them.";

    private const string NoDraw = "It reads no draw. That is right only if its load is switched off along with the RF. "
        + "Otherwise check its channel, and that its output is on.";

    [SuppressMessage("ApiDesign", "RS0030", Justification = "A check always runs on the system's clock.")]
    public static async Task<DeviceCheck[]> RunAsync(
        Profile profile, Action<string, DeviceEvent> report, CancellationToken cancellation)
    {
        using var benchLock = new BenchLock(profile.Devices.SelectMany(device => device.Resources));
        await using var bench = BenchDevices.Create(profile, TimeProvider.System, report);

        // Side by side, so that silent devices time out together.
        var plugin = new DeviceContext(TimeProvider.System, happened => report(ControlLoop.PluginName, happened));
        var array = CheckArrayAsync(bench.Array, profile, plugin, cancellation);
        var meters = bench.Meters.Select(meter => CheckMeterAsync(meter, profile, cancellation));
        return WithTrip(await Task.WhenAll(meters.Prepend(array)), profile);
    }

    /// <exception cref="Vocabulary.InputException">The profile does not suit the array, as a run would find.</exception>
    private static async Task<DeviceCheck> CheckArrayAsync(
        IAntennaArray array, Profile profile, DeviceContext plugin, CancellationToken cancellation)
    {
        var check = new DeviceCheck(BenchDevices.ArrayName);
        try
        {
            check = check with { Identity = await array.OpenAsync(cancellation), Layout = array.Layout };
            ControlLoop.Prepare(profile, array.Layout, plugin).Planners.Dispose();
            if (array.PilotWatts is { } pilotWatts)
            {
                Guard.ApprovePilots(pilotWatts, BenchSession.CeilingOf(profile));
            }

            return check with { Warning = array.Layout.IsPowerCalibrated ? null : NominalWatts };
        }
        catch (Exception error) when (error is DeviceException or RfOffException)
        {
            return check with { Problem = error.Message };
        }
    }

    /// <summary>Has the run's own watch judge the readings, since it is their sum that trips.</summary>
    private static DeviceCheck[] WithTrip(DeviceCheck[] checks, Profile profile)
    {
        var hasTripped = false;
        var watch = new DrawWatch(profile, trip: _ => hasTripped = true, stop: _ => { });
        foreach (var (meter, check) in checks[1..].Index().Where(pair => pair.Item.Problem is null))
        {
            watch.Check(new ReadingRecord(meter, check.Reading!.Window, check.Reading.Watts));
            if (hasTripped)
            {
                var problem = $"That takes the draw above safety.trip_w ({profile.Safety.TripWatts} W), so a run would trip";
                checks[meter + 1] = check with { Problem = $"{problem} at once. Check the load." };
                break;
            }
        }

        return checks;
    }

    private static async Task<DeviceCheck> CheckMeterAsync(BenchMeter meter, Profile profile, CancellationToken cancellation)
    {
        var check = new DeviceCheck(meter.Name);
        try
        {
            check = check with { Identity = await meter.Device.OpenAsync(cancellation) };
            var reading = await meter.Device.ReadAsync(cancellation);
            var problem = ProblemWith(reading, meter.Section, profile.Safety);
            var isIdle = problem is null && !meter.Section.IsLogOnly && reading.Watts < MeterWatch.NothingWatts;
            return check with { Reading = reading, Problem = problem, Warning = isIdle ? NoDraw : null };
        }
        catch (DeviceException error)
        {
            return check with { Problem = error.Message + (check.Identity is null ? "" : " Check its model and channel.") };
        }
    }

    private static string? ProblemWith(PowerReading reading, MeterSection meter, SafetySection safety) => reading switch
    {
        { IsOverRange: true } => "Its reading is over range. Choose a higher range on the instrument.",
        { Watts: null } => "It marks its reading as invalid. Check the channel, and that it is switched on and wired in.",
        _ when meter.IsLogOnly => null,
        _ when MeterWatch.Backwards(meter, reading.Watts) is { } problem => problem,
        _ when reading.Window.Duration > safety.MeterTimeout =>
            "It updates so slowly that a run would count it as lost. Speed it up, or raise safety.meter_timeout_s.",
        _ => null,
    };
}
