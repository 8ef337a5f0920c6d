using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Planning;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Safety;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Loop;

/// <summary>Runs cycles, for the hosted service and for every experiment, and decides what each fault means.</summary>
internal sealed class ControlLoop : IDisposable
{
    public const string PluginName = "loop.plugin";

    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(500);

    private readonly Lock changing = new();
    private readonly Planners planners;
    private LoopSettings settings;
    private long cycles;
    private int failuresInARow;
    private TimeSpan failingSince;

    /// <exception cref="InputException">The profile does not suit the array that was found.</exception>
    public ControlLoop(BenchSession session)
    {
        Session = session;
        (settings, planners) = Prepare(session.Profile, session.Array.Layout, session.ContextOf(PluginName));
    }

    public BenchSession Session { get; }

    /// <summary>What the next cycle will use. Each cycle records its own.</summary>
    /// <exception cref="InputException">They are outside the profile's limits.</exception>
    public LoopSettings Settings
    {
        get => Volatile.Read(ref settings);
        set
        {
            if (value.Fault(Session.Profile, Session.Array.Layout) is { } fault)
            {
                throw new InputException(fault);
            }

            Volatile.Write(ref settings, value);
        }
    }

    /// <summary>All that a loop refuses before its first cycle, so that `noma check` can refuse the same.</summary>
    /// <inheritdoc cref="ControlLoop(BenchSession)" path="/exception"/>
    public static (LoopSettings Settings, Planners Planners) Prepare(Profile profile, ArrayLayout layout, DeviceContext plugin)
    {
        if (layout.Users is < 1 or > Problem.MaxUsers || layout.Antennas is < 1 or > Problem.MaxAntennas)
        {
            throw new DeviceException($"The array has {layout.Antennas} antennas and {layout.Users} users. The loop takes 1 to "
                + $"{Problem.MaxAntennas} antennas and 1 to {Problem.MaxUsers} users.");
        }

        return (LoopSettings.From(profile, layout), new Planners(profile, layout, plugin));
    }

    /// <summary>Changes the settings from any thread, and records the change as an event.</summary>
    /// <inheritdoc cref="Settings" path="/exception"/>
    public LoopSettings Change(Func<LoopSettings, LoopSettings> change)
    {
        lock (changing)
        {
            var earlier = Settings;
            Settings = change(earlier);
            foreach (var difference in Settings.ChangesFrom(earlier))
            {
                Session.Recorder.Report(RunEvent.Loop, "change", $"Changed {difference}.");
            }

            return Settings;
        }
    }

    /// <summary>Runs and records one cycle. A fault that the bench may get over is its status, not an exception.</summary>
    /// <returns>Null when a trace has ended.</returns>
    /// <exception cref="DeviceException">The array has stayed away, or a fault is fatal.</exception>
    public async ValueTask<CycleRecord?> RunCycleAsync(CancellationToken cancellation)
    {
        await Session.AwaitRecordingAsync(cancellation);
        var current = Settings;
        var cycle = new Cycle(cycles, Session, current, planners);
        var fault = await AttemptAsync(cycle, cancellation);
        if (cycle.HasNoFrame)
        {
            return null;
        }

        var isOff = cycle.Record.Status is not (CycleStatus.Solved or CycleStatus.Fallback);
        var muteFault = isOff ? await MuteAsync() : null;
        var record = cycle.Record;
        if (muteFault is not null && fault is null)
        {
            // Every other status without weights says that RF was off.
            var reason = $"{muteFault.Message} RF was to be off: {record.Reason}";
            record = record with { Status = CycleStatus.Failed, Cause = CycleCause.Array, Reason = reason };
        }

        cycles++;
        Session.Recorder.Add(record);
        Session.ThrowIfFailed();
        WatchMeters(record);
        CountFailure(fault ?? muteFault, record.Time);
        if (isOff)
        {
            await RestAsync(current, record.Time, cancellation);
        }

        return record;
    }

    public void Dispose() => planners.Dispose();

    private async ValueTask<DeviceException?> AttemptAsync(Cycle cycle, CancellationToken cancellation)
    {
        try
        {
            await cycle.RunAsync(cancellation);
            return null;
        }
        catch (RfOffException off)
        {
            cancellation.ThrowIfCancellationRequested();
            Session.ThrowIfFailed();
            cycle.Abandon(CycleStatus.Muted, off.Message);
            return null;
        }
        catch (DeviceException error) when (error != Session.Failure)
        {
            return Failed(error.From(BenchDevices.ArrayName));
        }
        catch (ExternalDesignException error)
        {
            var key = Session.Profile.Loop.Plugin is null ? "loop.program" : "loop.plugin";
            return Failed(new DeviceException($"{key}: {error.Message}", error));
        }

        DeviceException Failed(DeviceException fault)
        {
            cycle.Abandon(CycleStatus.Failed, fault.Message);
            return fault;
        }
    }

    private async ValueTask<DeviceException?> MuteAsync()
    {
        try
        {
            await Session.Array.MuteAsync();
            return null;
        }
        catch (DeviceException error)
        {
            return error.From(BenchDevices.ArrayName);
        }
    }

    private void CountFailure(DeviceException? fault, TimeSpan cycleStart)
    {
        failuresInARow = fault is null ? 0 : failuresInARow + 1;
        failingSince = failuresInARow == 1 ? Session.Now : failingSince;
        if (fault is { IsFatal: true })
        {
            throw fault;
        }

        var timeout = Session.Profile.Safety.ArrayTimeout;
        if (fault is not null && cycleStart - failingSince > timeout)
        {
            var outage = $"Every cycle has failed for {timeout.TotalSeconds} s (safety.array_timeout_s).";
            throw new DeviceException($"{outage} {fault.Message}", fault);
        }
    }

    private void WatchMeters(CycleRecord record)
    {
        var predictedWatts = record.Beams?.TotalPowerWatts ?? record.Goal.PowerModel.TotalWatts(0, Settings.ActiveAntennas);
        Session.Meters.NoteCycle(record.Sent?.PowerWatts ?? 0, predictedWatts, Session.Now - record.Time);
    }

    // A cycle without RF keeps the pace of one with it, so that an outage does not use up the run's cycles.
    private async ValueTask RestAsync(LoopSettings current, TimeSpan cycleStart, CancellationToken cancellation)
    {
        var pause = BackOff.After(Math.Max(1, failuresInARow), FirstPause, LongestPause);
        TimeSpan[] ends = [Session.Now + pause, Session.Now + current.Settle, cycleStart + current.Period];
        try
        {
            Session.CreditReadingsFrom(Session.Now);
            await Session.CollectDrawAsync(failuresInARow == 0 ? current.Readings : 0, ends.Max(), cancellation);
        }
        catch (RfOffException)
        {
            // RF is off already.
        }
    }
}
