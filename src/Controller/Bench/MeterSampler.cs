using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Bench;

/// <summary>Reads one meter at its own pace for as long as the run lasts, and keeps trying when it fails.</summary>
/// <param name="deliver">Gets each reading, and whether it stands for a failed attempt.</param>
internal sealed class MeterSampler(
    int index,
    BenchMeter meter,
    Recorder recorder,
    TimeProvider time,
    Action<ReadingRecord, bool> deliver)
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(250);

    private int failures;

    public async Task RunAsync(CancellationToken cancellation)
    {
        // A meter that answers without waiting must not hold up the caller.
        await Task.Yield();
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            var start = time.Now();
            try
            {
                Deliver(await meter.Device.ReadAsync(cancellation));
            }
            catch (DeviceException error) when (!error.IsFatal)
            {
                if (failures++ == 0)
                {
                    recorder.Report(meter.Name, "meter-fault", error.Message);
                }

                deliver(new ReadingRecord(index, recorder.OnRunTime(new TimeWindow(start, time.Now())), Watts: null), true);
                await time.DelayAsync(BackOff.After(failures, FirstPause, LongestPause), cancellation);
            }
            catch (DeviceException error)
            {
                throw error.From(meter.Name);
            }
        }
    }

    private void Deliver(PowerReading reading)
    {
        var watts = reading.Watts is { } value && double.IsFinite(value) ? reading.Watts : null;
        deliver(new ReadingRecord(index, recorder.OnRunTime(reading.Window), watts, reading.IsOverRange), false);
        if (failures > 0)
        {
            recorder.Report(meter.Name, "meter-back", $"It reads again, after {failures} failed attempts.");
            failures = 0;
        }
    }
}
