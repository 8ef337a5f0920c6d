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
    /// <summary>A slow serial link may take half of this over one large channel.</summary>
    private static readonly TimeSpan LongestCall = TimeSpan.FromSeconds(60);

    private static readonly TimeSpan StallPoll = TimeSpan.FromMilliseconds(250);

    private readonly BenchDevices bench;
    private readonly RfKeeper keeper;
    private readonly TimeProvider time;
    private readonly string? folder;
    private readonly Wakeup wakeup;
    private readonly DrawTally tally;
    private readonly DrawWatch watch;
    private ExceptionDispatchInfo? failure;
    private string? tripReason;

    public BenchSession(Profile profile, TimeProvider time, string? folder)
    {
        Profile = profile;
        (this.time, this.folder) = (time, folder);
        wakeup = new Wakeup(time);
        Recorder = new Recorder(time, Fail);
        Meters = new MeterWatch(profile, Recorder);
        tally = new DrawTally(profile.Meters);
        watch = new DrawWatch(profile, Trip, reason => Fail(new DeviceException(reason) { IsFatal = true }));
        bench = BenchDevices.Create(profile, time, Recorder.Report, folder);
        keeper = new RfKeeper(bench.Array, time, () => Now);
        keeper.Changed += Recorder.Add;
        keeper.Unanswered += GiveUpOnSilence;
        Array = new GuardedArray(bench.Array, CeilingOf(profile), time, keeper);
        Array.Cut += wakeup.Set;
    }

    /// <summary>Raised on any thread when <see cref="Failure"/> is set.</summary>
    public event Action? Failed;

    public Profile Profile { get; }

    public GuardedArray Array { get; }

    public Recorder Recorder { get; }

    public MeterWatch Meters { get; }

    /// <summary>The time since the run's start.</summary>
    public TimeSpan Now => Recorder.Now;

    /// <summary>Why the draw tripped RF off, if it did.</summary>
    public string? TripReason => Volatile.Read(ref tripReason);

    /// <summary>What has ended the run from outside the work, such as a full disk.</summary>
    public Exception? Failure => Volatile.Read(ref failure)?.SourceException;

    public static PowerLimits CeilingOf(Profile profile) => new(profile.MaxPowerWatts, profile.Link.AntennaLimitWatts);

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
        Meters.NoteDraw(tally.Means(), isRfOn: Array.Rf.Output == RfOutput.On);
        await Array.ConfirmOnAirAsync(cancellation);
        return draw;
    }

    /// <summary>Turns RF off at once and for the rest of the run, from any thread, and records why.</summary>
    /// <inheritdoc cref="GuardedArray.LatchOffAsync" path="/returns"/>
    public Task<RfState> LatchOffAsync(string kind, string reason)
    {
        var muting = Array.LatchOffAsync(reason);
        Recorder.Report(RunEvent.Loop, kind, reason);
        return muting;
    }

    /// <summary>Keeps RF off for as long as the run cannot be recorded.</summary>
    public async ValueTask AwaitRecordingAsync(CancellationToken cancellation)
    {
        if (Recorder.Stall is not { } stall)
        {
            return;
        }

        var since = Now;
        Recorder.Report(RunEvent.Loop, "recording-stalled", $"{stall} The loop mutes, and waits until it can record again.");
        do
        {
            try
            {
                await Array.MuteAsync();
            }
            catch (DeviceException)
            {
                // The RF's state tells of it, and the next round tries again.
            }

            await time.DelayAsync(StallPoll, cancellation);
            ThrowIfFailed();
        }
        while (Recorder.Stall is not null);
        Recorder.Report(RunEvent.Loop, "recording-back", $"Recording goes on, after {(Now - since).TotalSeconds:0.#} s.");
    }

    /// <summary>What the run lends to a plug-in that is not a device.</summary>
    public DeviceContext ContextOf(string name) =>
        new(time, happened => Recorder.Report(name, happened)) { OutputFolder = folder };

    public void ThrowIfFailed() => Volatile.Read(ref failure)?.Throw();

    public Task<RunHeader> OpenAsync(CancellationToken cancellation) =>
        BenchOpening.OpenAsync(bench, Profile, Recorder.StartUtc, keeper.Opened, cancellation);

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

    /// <summary>The array goes first: some radios keep their carrier until they are released.</summary>
    public IEnumerable<(string Name, IDevice Device)> DevicesToRelease() =>
        [(BenchDevices.ArrayName, bench.Array), .. bench.Meters.Select(meter => (meter.Name, meter.Device))];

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
        reading = Meters.Admit(reading, isRfOn: Array.Rf.Output != RfOutput.Off);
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
            Failed?.Invoke();
        }
    }

    private void GiveUpOnSilence(TimeSpan silence)
    {
        if (silence >= Clock.Max(LongestCall, Profile.Safety.ArrayTimeout))
        {
            Fail(new DeviceException($"{BenchDevices.ArrayName}: it has not answered a call for {silence.TotalSeconds} s."));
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
