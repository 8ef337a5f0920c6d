using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Safety;

/// <summary>Watches every reading, credited to a cycle or not, for a draw above the trip level and for a lost meter.</summary>
/// <param name="trip">Latches RF off.</param>
/// <param name="stop">Ends the run.</param>
internal sealed class DrawWatch(Profile profile, Action<string> trip, Action<string> stop)
{
    private static readonly TimeSpan LongestTick = TimeSpan.FromMilliseconds(100);

    private readonly Lock gate = new();
    private readonly double?[] lastWatts = new double?[profile.Meters.Count];
    private readonly TimeSpan[] silence = new TimeSpan[profile.Meters.Count];

    public bool HasHeardEveryMeter
    {
        get
        {
            lock (gate)
            {
                return lastWatts.Zip(profile.Meters).All(meter => meter.First is not null || meter.Second.IsLogOnly);
            }
        }
    }

    public void Check(ReadingRecord reading)
    {
        if (profile.Meters[reading.Meter].IsLogOnly)
        {
            return;
        }

        double drawWatts;
        lock (gate)
        {
            if (reading.Watts is { } watts)
            {
                // A probe that is wired backwards must not hide the others' draw.
                lastWatts[reading.Meter] = Math.Abs(watts);
                silence[reading.Meter] = TimeSpan.Zero;
            }

            // A meter that has dropped out counts with its last value, so a partial sum trips too.
            drawWatts = lastWatts.Sum() ?? 0;
        }

        if (profile.Safety.TripWatts is not null && reading.IsOverRange)
        {
            trip($"tripped: {profile.MeterName(reading.Meter)} is over range, so the draw may be above safety.trip_w.");
        }
        else if (drawWatts > profile.Safety.TripWatts)
        {
            trip($"tripped: the draw of {drawWatts:g4} W is above safety.trip_w, {profile.Safety.TripWatts:g4} W.");
        }
    }

    /// <summary>Runs until it is cancelled, if the profile cares about a lost meter.</summary>
    public async Task WatchForLossAsync(TimeProvider time, CancellationToken cancellation)
    {
        var safety = profile.Safety;
        var tick = safety.MeterTimeout / 4 < LongestTick ? (safety.MeterTimeout / 4) + TimeSpan.FromTicks(1) : LongestTick;
        while (safety.TripWatts is not null || safety.StopsOnMeterLoss)
        {
            await time.DelayAsync(tick, cancellation);
            if (LostAfter(tick) is not { } meter)
            {
                continue;
            }

            var loss = $"{profile.MeterName(meter)} has given no valid reading for {safety.MeterTimeout.TotalSeconds} s "
                + "(safety.meter_timeout_s)";
            if (safety.StopsOnMeterLoss)
            {
                stop($"{loss}, and safety.stop_on_meter_loss is set.");
            }
            else
            {
                trip($"tripped: {loss}, so the draw cannot be held to safety.trip_w.");
            }

            return;
        }
    }

    // Counting ticks, not reading the clock, leaves out the time for which the process was suspended.
    private int? LostAfter(TimeSpan tick)
    {
        lock (gate)
        {
            for (var meter = 0; meter < silence.Length; meter++)
            {
                silence[meter] += tick;
                if (!profile.Meters[meter].IsLogOnly && silence[meter] > profile.Safety.MeterTimeout)
                {
                    return meter;
                }
            }

            return null;
        }
    }
}
