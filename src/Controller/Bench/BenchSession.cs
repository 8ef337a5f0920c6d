using System.Runtime.ExceptionServices;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Safety;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Bench;

/// <summary>
/// An open bench, as an experiment sees it: the guarded array, meters that sample by themselves, and the waits between.
/// On a simulated bench its time is virtual, so the experiment may await nothing but this session; real I/O must block.
/// </summary>
internal sealed class BenchSession
{
    private readonly BenchDevices bench;
    private readonly TimeProvider time;
    private readonly Wakeup wakeup;
    private readonly DrawTally tally;
    private readonly DrawWatch watch;
    private ExceptionDispatchInfo? failure;
    private string? tripReason;

    public BenchSession(Profile profile, TimeProvider time, IReadOnlyList<IRunSink> sinks, string? folder)
    {
        Profile = profile;
        this.time = time;
        wakeup = new Wakeup(time);
        Recorder = new Recorder(sinks, time, Fail);
        tally = new DrawTally(profile.Meters);
        watch = new DrawWatch(profile, Trip, reason => Fail(new DeviceException(reason) { IsFatal = true }));
        bench = BenchDevices.Create(profile, time, Recorder.Report, folder);
        Array = new GuardedArray(bench.Array, new PowerLimits(profile.MaxPowerWatts, profile.Link.AntennaLimitWatts), time);
        Array.Cut += wakeup.Set;
    }

    public Profile Profile { get; }

    public GuardedArray Array { get; }

    public Recorder Recorder { get; }

    /// <summary>The time since the run's start.</summary>
    public TimeSpan Now => Recorder.Now;

    /// <summary>Why the draw tripped RF off, if it did.</summary>
    public string? TripReason => Volatile.Read(ref tripReason);

    /// <summary>What has ended the run from outside the work, such as a full disk.</summary>
    public Exception? Failure => Volatile.Read(ref failure)?.SourceException;

    /// <summary>Holds the bench as it is, and feeds its watchdog.</summary>
    /// <exception cref="RfOffException">RF was cut meanwhile.</exception>
    public ValueTask DwellAsync(TimeSpan duration, CancellationToken cancellation)
    {
        var until = Now + duration;
        return WaitUntilAsync(() => until, cancellation);
    }

    /// <summary>Credits the readings that begin at or after this run time to the next <see cref="CollectDrawAsync"/>.</summary>
    public void CreditReadingsFrom(TimeSpan start) => tally.OpenAt(start);

    /// <summary>Waits for this many credited readings or failures of each meter, and at least until the run time given.</summary>
    /// <returns>Null when a meter gave no valid reading.</returns>
    public async ValueTask<MeasuredDraw?> CollectDrawAsync(int readings, TimeSpan notBefore, CancellationToken cancellation)
    {
        await WaitUntilAsync(() => tally.WorthWaitingUntil(readings, Profile.Safety.MeterTimeout), cancellation);
        await WaitUntilAsync(() => notBefore, cancellation);
        var draw = tally.Draw();
        await Array.ConfirmOnAirAsync(cancellation);
        return draw;
    }

    /// <summary>Turns RF off at once and for the rest of the run, from any thread, and records why.</summary>
    public async Task LatchOffAsync(string kind, string reason)
    {
        var muting = Array.LatchOffAsync(reason);
        Recorder.Report(RunEvent.Loop, kind, reason);
        try
        {
            await muting;
        }
        catch (DeviceException error)
        {
            // Every later cycle tries again, and so does the end of the run.
            Recorder.Report(BenchDevices.ArrayName, "mute-failed", error.Message);
        }
    }

    public void ThrowIfFailed() => Volatile.Read(ref failure)?.Throw();

    public Task<RunHeader> OpenAsync(CancellationToken cancellation) =>
        BenchOpening.OpenAsync(bench, Profile, Recorder.StartUtc, cancellation);

    /// <summary>Starts the samplers and their watch. The tasks end when they are cancelled, and never throw.</summary>
    public Task[] StartMeters(CancellationToken cancellation)
    {
        var samplers = bench.Meters.Select((meter, index) => new MeterSampler(index, meter, Recorder, time, Take));
        var sampling = samplers.Select(sampler => sampler.RunAsync(cancellation));
        return [.. sampling.Append(watch.WatchForLossAsync(time, cancellation)).Select(SuperviseAsync)];
    }

    /// <summary>Waits until every meter has shown the draw, so that the trip level is watched before anything is sent.</summary>
    public async Task AwaitProtectionAsync(CancellationToken cancellation)
    {
        while (!watch.HasHeardEveryMeter && Array.LatchReason is null)
        {
            await wakeup.WaitAsync(TimeSpan.MaxValue, cancellation);
            cancellation.ThrowIfCancellationRequested();
        }
    }

    public ValueTask ReleaseDevicesAsync() => bench.DisposeAsync();

    private async Task SuperviseAsync(Task background)
    {
        try
        {
            await background;
        }
        catch (OperationCanceledException)
        {
            // The run is ending.
        }
        catch (Exception error)
        {
            Fail(error);
        }
    }

    private void Take(ReadingRecord reading, bool isFailure)
    {
        watch.Check(reading);
        Recorder.Add(reading);
        tally.Add(reading, isFailure);
        wakeup.Set();
    }

    private void Trip(string reason)
    {
        if (Interlocked.CompareExchange(ref tripReason, reason, null) is null)
        {
            _ = LatchOffAsync("trip", reason);
        }
    }

    private void Fail(Exception error)
    {
        if (Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null) is null)
        {
            _ = Array.LatchOffAsync(error.Message);
        }
    }

    private async ValueTask WaitUntilAsync(Func<TimeSpan> runTime, CancellationToken cancellation)
    {
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            ThrowIfFailed();
            Array.ThrowIfCut();
            var (now, until, feedDue) = (time.Now(), Recorder.OnClock(runTime()), Array.FeedDue);
            if (now >= until)
            {
                return;
            }

            if (now >= feedDue)
            {
                await Array.ConfirmOnAirAsync(cancellation);
            }
            else
            {
                await wakeup.WaitAsync(until < feedDue ? until : feedDue, cancellation);
            }
        }
    }
}
