using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Safety;

/// <summary>
/// The only holder of the array. Whatever transmits passes the guard, calls go one at a time, and any thread can cut RF
/// at once, even in the middle of one.
/// </summary>
/// <param name="ceiling">The profile's limits, which no caller can raise.</param>
[SuppressMessage("Design", "CA1001", Justification = "They hold no handle or timer, and a late cut must find them usable.")]
internal sealed class GuardedArray(IAntennaArray array, PowerLimits ceiling, TimeProvider time, RfKeeper keeper)
{
    private static readonly TimeSpan MuteRetry = TimeSpan.FromMilliseconds(250);

    private readonly Lock state = new();
    private CancellationTokenSource interruption = new();
    private string? latchReason;
    private string? pauseReason;
    private string? cutReason;
    private TimeSpan? lastCallOnAir;
    private volatile bool isClosed;
    private int isInsisting;

    /// <summary>Raised on the cutting thread, so that whoever is waiting looks at <see cref="ThrowIfCut"/>.</summary>
    public event Action? Cut;

    public ArrayLayout Layout => array.Layout;

    /// <summary>Never waits, on any thread.</summary>
    public RfState Rf => keeper.State;

    /// <summary>Why RF is held off for the rest of the run, if it is.</summary>
    public string? LatchReason => Volatile.Read(ref latchReason);

    /// <summary>When the watchdog must next be fed.</summary>
    public TimeSpan FeedDue => (IsOnAir ? lastCallOnAir + (array as IWatchdog)?.FeedInterval : null) ?? TimeSpan.MaxValue;

    private bool IsOnAir => lastCallOnAir is not null && Rf.Output != RfOutput.Off;

    public ValueTask<Sounding?> SoundAsync(CancellationToken cancellation) => SendPilotsAsync(array.SoundAsync, cancellation);

    /// <summary>Each chain's transmit-to-receive ratio; null when the array cannot measure it.</summary>
    public async ValueTask<Complex[]?> CalibrateReciprocityAsync(CancellationToken cancellation) =>
        array is IReciprocityCalibration calibration
            ? await SendPilotsAsync(calibration.CalibrateReciprocityAsync, cancellation)
            : null;

    /// <summary>Puts weights on the air, if they pass the guard at this budget.</summary>
    /// <exception cref="RfOffException">They did not, or RF is held off.</exception>
    public ValueTask<ApprovedWeights> ApplyAsync(SignalPlan plan, double budgetWatts, CancellationToken cancellation) =>
        CallAsync(
            async token =>
            {
                var limits = ceiling with { TotalWatts = Math.Min(budgetWatts, ceiling.TotalWatts) };
                Guard.ApproveForm(plan, Layout);
                var approved = Guard.Approve(plan.Weights, limits, array.AsSent);
                keeper.ExpectTransmission();
                await array.ApplyAsync(plan with { Weights = approved.Asked }, token);
                lastCallOnAir = time.Now();
                return approved;
            },
            startsAfresh: true,
            cancellation);

    public ValueTask<LinkReport> MeasureLinkAsync(CancellationToken cancellation) =>
        CallAsync(array.MeasureLinkAsync, startsAfresh: false, cancellation);

    /// <summary>Feeds the watchdog, and confirms that the applied weights have been on the air without a gap.</summary>
    public async ValueTask ConfirmOnAirAsync(CancellationToken cancellation)
    {
        ThrowIfCut();
        if (array is IWatchdog watchdog && IsOnAir)
        {
            await CallAsync(FeedAsync, startsAfresh: false, cancellation);
        }

        async ValueTask<TimeSpan?> FeedAsync(CancellationToken token)
        {
            await watchdog.FeedAsync(token);
            return lastCallOnAir = time.Now();
        }
    }

    /// <summary>Throws if RF has been cut since the last sounding, apply or mute.</summary>
    public void ThrowIfCut()
    {
        if (Volatile.Read(ref cutReason) is { } reason)
        {
            throw new RfOffException(reason);
        }
    }

    /// <summary>Turns RF off until the next apply. It takes no token, because nothing may cancel it.</summary>
    /// <exception cref="DeviceException">The array did not confirm it.</exception>
    public async Task MuteAsync()
    {
        Volatile.Write(ref cutReason, null);
        lastCallOnAir = null;
        if (!isClosed && await keeper.MuteAsync() is { } fault)
        {
            throw fault;
        }
    }

    /// <summary>Turns RF off now, and keeps it off for the rest of the run. The first reason stays.</summary>
    /// <returns>The state after the first try. It never throws, and goes on trying until the array confirms.</returns>
    public Task<RfState> LatchOffAsync(string reason)
    {
        Interlocked.CompareExchange(ref latchReason, reason, null);
        return CutAsync(LatchReason!);
    }

    /// <summary>Turns RF off now, and keeps it off until <see cref="Resume"/>.</summary>
    /// <inheritdoc cref="LatchOffAsync" path="/returns"/>
    public Task<RfState> PauseAsync(string reason)
    {
        Volatile.Write(ref pauseReason, reason);
        return CutAsync(reason);
    }

    public void Resume() => Volatile.Write(ref pauseReason, null);

    /// <summary>The last mute, tried again if it fails quickly. No other call reaches the array after it.</summary>
    public async Task<RfState> CloseAsync()
    {
        var closing = LatchOffAsync("the run has ended.");
        isClosed = true;
        var lastTry = time.Now() + (2 * MuteRetry);
        await closing;
        while (Rf.Output != RfOutput.Off && time.Now() < lastTry)
        {
            await time.DelayAsync(MuteRetry, CancellationToken.None);
            await keeper.MuteAsync();
        }

        return Rf;
    }

    private ValueTask<T> SendPilotsAsync<T>(Func<CancellationToken, ValueTask<T>> send, CancellationToken cancellation) =>
        CallAsync(
            token =>
            {
                if (array.PilotWatts is { } pilotWatts)
                {
                    Guard.ApprovePilots(pilotWatts, ceiling);
                }

                keeper.ExpectTransmission();
                return send(token);
            },
            startsAfresh: true,
            cancellation);

    private async ValueTask<T> CallAsync<T>(
        Func<CancellationToken, ValueTask<T>> call, bool startsAfresh, CancellationToken cancellation)
    {
        // The array is taken before the latch is looked at, so a cut either finds this call or stops it.
        while (keeper.TryBeginCall() is { } muting)
        {
            await muting;
        }

        var isAnswered = false;
        try
        {
            cancellation.ThrowIfCancellationRequested();
            using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, Admit(startsAfresh));
            var result = await call(either.Token);
            isAnswered = true;
            return result;
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested && cutReason is { } reason)
        {
            throw new RfOffException(reason);
        }
        finally
        {
            keeper.EndCall(isAnswered);
        }
    }

    private CancellationToken Admit(bool startsAfresh)
    {
        lock (state)
        {
            var reason = latchReason ?? pauseReason ?? (startsAfresh ? null : cutReason);
            if (reason is not null)
            {
                throw new RfOffException(reason);
            }

            cutReason = null;
            return interruption.Token;
        }
    }

    private async Task<RfState> CutAsync(string reason)
    {
        if (isClosed)
        {
            return Rf;
        }

        CancellationTokenSource running;
        lock (state)
        {
            cutReason = reason;
            (running, interruption) = (interruption, new CancellationTokenSource());
        }

        var muting = keeper.MuteAsync();
        _ = time.CancelApart(running);
        Cut?.Invoke();
        if (await muting is not null && LatchReason is not null && Interlocked.Exchange(ref isInsisting, 1) == 0)
        {
            _ = time.StartApart(InsistAsync);
        }

        return Rf;
    }

    // The loop mutes in each cycle too, but it may be the one that is stuck.
    private async Task InsistAsync()
    {
        while (true)
        {
            await time.DelayAsync(MuteRetry, CancellationToken.None);
            if (isClosed)
            {
                return;
            }

            if (Rf.Output != RfOutput.Off)
            {
                await keeper.MuteAsync();
            }
        }
    }
}
