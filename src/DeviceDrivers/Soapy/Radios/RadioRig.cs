using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>A bench's radios as streams of samples, with RF that can be switched. Any thread may call any member.</summary>
internal sealed class RadioRig(BenchSettings settings, DeviceContext context) : IAsyncDisposable
{
    // A driver that hangs must not keep the process alive.
    private static readonly TimeSpan ReleasePatience = TimeSpan.FromSeconds(30);

    // The gain is down by then, so a stream that has stopped must not hold a mute up.
    private static readonly TimeSpan DrainPatience = TimeSpan.FromSeconds(1.5);

    private readonly RadioSet set = new(settings, context.Report);
    private readonly Lock gate = new();

    // Held by whatever sets the radios, except a mute.
    private readonly Lock operation = new();
    private readonly TaskCompletionSource released = new();
    private (StreamEngine Engine, RfSwitch Switch)? open;
    private Task muting = Task.CompletedTask;
    private Task? releasing;
    private Port[] enabled = [];
    private long quietTick = long.MinValue;
    private long fedTimestamp;
    private bool isCalibrated;

    /// <summary>Known once the radios are open.</summary>
    public double SampleRateHz => set.Radios[0].SampleRateHz;

    public Sender Antennas => Engine.Antennas;

    public Listener[] Users => Engine.Users;

    /// <summary>One for each user, in TDD mode.</summary>
    public Sender[] UplinkUsers => Engine.UplinkUsers;

    public Listener[] UplinkAntennas => Engine.UplinkAntennas;

    /// <summary>Every antenna's amplifier has an enable line.</summary>
    public bool CanSwitchChains => settings.Antennas.All(antenna => antenna.EnablePin is not null);

    public bool IsOn => open?.Switch.IsOn ?? false;

    /// <summary>Counts the gain changes, each of which gives the chains new phases.</summary>
    public int PhaseEpoch { get; private set; }

    private StreamEngine Engine => open?.Engine ?? throw new DeviceException("The radios are not open.");

    private RfSwitch Switch => open?.Switch ?? throw new DeviceException("The radios are not open.");

    public long Ticks(TimeSpan duration) => set.Radios[0].Ticks(duration);

    /// <summary>Sets the radios with RF off, and sees that their streams flow.</summary>
    public async Task<DeviceIdentity> OpenAsync(CancellationToken cancellation)
    {
        var identity = await OperateAsync(() =>
        {
            set.Open(cancellation);
            var found = set.Identify();
            var engine = new StreamEngine(set, settings.Lead, context);
            open = (engine, new RfSwitch(set, engine));
            engine.Start();
            return found;
        });
        _ = OwnThread.RunAsync(Watch);
        await Engine.WaitUntilFlowingAsync(cancellation);
        return identity;
    }

    /// <summary>Sets the working gain and wakes every amplifier, unless RF is on already. It feeds the watchdog.</summary>
    public async Task SwitchOnAsync(CancellationToken cancellation)
    {
        Feed();
        if (IsOn)
        {
            return;
        }

        // What was queued before the last mute must not go out at the new gain.
        var (mutes, lastMute) = LastMute();
        await lastMute.WaitAsync(cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Engine.WaitUntilAsync(Volatile.Read(ref quietTick), cancellation);
        try
        {
            await OperateAsync(() => RaiseGains(mutes));
            await Engine.WaitUntilFlowingAsync(cancellation);
            await EnableAsync(set.Antennas, mutes, cancellation);
            Switch.AllowSenders(mutes);
        }
        catch (Exception error) when (error is DeviceException or OperationCanceledException)
        {
            await MuteAsync();
            throw;
        }
    }

    /// <summary>Enables these antennas' amplifiers alone, at once, and waits for those that must wake. RF must be on.</summary>
    public Task PowerAsync(IReadOnlyList<bool> antennas, CancellationToken cancellation)
    {
        var mutes = Switch.Mutes;
        return IsOn
            ? EnableAsync([.. set.Antennas.Where((_, index) => antennas[index])], mutes, cancellation)
            : Task.FromException(new DeviceException("RF was turned off meanwhile."));
    }

    /// <summary>Drops the sources, the enable lines and the gains before anything else, then lets the queues run out.</summary>
    /// <exception cref="DeviceException">A radio did not confirm it.</exception>
    public Task MuteAsync()
    {
        lock (gate)
        {
            if (open is not var (engine, rf) || releasing is not null)
            {
                return muting;
            }

            var wasRaised = rf.MayBeRaised;
            var lowering = rf.LowerAsync();
            Volatile.Write(ref quietTick, wasRaised ? engine.DrainedTick : quietTick);
            var mute = DrainAsync(lowering, quietTick);
            muting = AfterAsync(muting, mute);
            return mute;
        }
    }

    /// <summary>Tells the watchdog that the controller is alive. Waiting for samples does not.</summary>
    public void Feed() => Volatile.Write(ref fedTimestamp, context.Time.GetTimestamp());

    /// <exception cref="DeviceException">A radio has been given up.</exception>
    public void ThrowIfFailed() => Engine.ThrowIfFailed();

    /// <returns>The arguments of a radio that has lost its outside reference, if any.</returns>
    public async Task<string?> FindUnlockedAsync() => set.Radios.Any(radio => radio.Settings.HasOutsideClock)
        ? await OperateAsync(() => set.Radios.FirstOrDefault(radio => !radio.ReadLock())?.Settings.Arguments)
        : null;

    /// <summary>Until this tick has been on the air, and any fault in sending it is known.</summary>
    public Task WaitUntilAsync(long arrayTick, CancellationToken cancellation) => Engine.WaitUntilAsync(arrayTick, cancellation);

    /// <summary>Until the samples before this tick of the listener's own have arrived, or are known to be lost.</summary>
    public Task WaitAsync(Listener listener, long tick, CancellationToken cancellation) =>
        Engine.WaitAsync(listener, tick, cancellation);

    public async ValueTask DisposeAsync()
    {
        lock (gate)
        {
            releasing ??= ReleaseAsync(MuteAsync());
        }

        await releasing.WaitAsync(ReleasePatience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static async Task AfterAsync(Task earlier, Task last)
    {
        await earlier.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await last;
    }

    private (int Count, Task Done) LastMute()
    {
        lock (gate)
        {
            return (Switch.Mutes, muting);
        }
    }

    private Task<T> OperateAsync<T>(Func<T> call) => OwnThread.RunAsync(() =>
    {
        lock (operation)
        {
            return releasing is null ? call() : throw new DeviceException("The radios have been released.");
        }
    });

    private int RaiseGains(int mutes)
    {
        enabled = [];
        Switch.RaiseGains(mutes);
        if (!isCalibrated && set.Radios.Any(radio => radio.Family.NeedsCalibration))
        {
            // With the amplifiers still off, since a radio sends tones to calibrate itself.
            Engine.Stop();
            set.Calibrate();
            Engine.Start();
            Feed();
        }

        isCalibrated = true;
        return ++PhaseEpoch;
    }

    private async Task EnableAsync(Port[] antennas, int mutes, CancellationToken cancellation)
    {
        if (set.Lines.Count == 0 || antennas.SequenceEqual(enabled))
        {
            return;
        }

        var awakeTick = await OperateAsync(() =>
        {
            var mustWake = antennas.Except(enabled).Any();
            Switch.Enable(antennas, mutes);
            enabled = antennas;
            return mustWake ? Engine.ReadNow() + Ticks(settings.WakeUp) : long.MinValue;
        });
        await Engine.WaitUntilAsync(awakeTick, cancellation);
    }

    private async Task DrainAsync(Task lowering, long tick)
    {
        await lowering;
        using var patience = new CancellationTokenSource(DrainPatience);
        await Engine.WaitUntilAsync(tick, patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    // On a thread of its own. It mutes before it reports, since a report can be held up.
    private void Watch()
    {
        var interval = TimeSpan.FromSeconds(Math.Min(0.05, settings.Watchdog.TotalSeconds / 4));
        while (!released.Task.Wait(interval))
        {
            var isStarved = context.Time.GetElapsedTime(Volatile.Read(ref fedTimestamp)) > settings.Watchdog;
            if (Switch.MayBeRaised && (IsOn || muting.IsCompletedSuccessfully) && (isStarved || Engine.Failure is not null))
            {
                var message = $"The controller made no call for {settings.Watchdog.TotalSeconds} s, so RF is off.";
                _ = ReportAsync(MuteAsync(), isStarved ? new DeviceEvent("watchdog", message) : null);
            }
        }
    }

    // For when there is no caller to tell.
    private async Task ReportAsync(Task mute, DeviceEvent? success)
    {
        try
        {
            await mute.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        }
        catch (DeviceException error)
        {
            success = new DeviceEvent("mute-failed", error.Message);
        }

        if (success is not null)
        {
            context.Report(success);
        }
    }

    private async Task ReleaseAsync(Task mute)
    {
        released.SetResult();
        await ReportAsync(mute, success: null);
        await muting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await OwnThread.RunAsync(() =>
        {
            lock (operation)
            {
                open?.Engine.Stop();
                set.Dispose();
            }
        });
    }
}
