using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Safety;

/// <summary>
/// The only holder of the array. Whatever transmits passes the guard, calls go one at a time, and any thread can cut RF
/// at once, even in the middle of one.
/// </summary>
/// <param name="ceiling">The profile's limits, which no caller can raise.</param>
[SuppressMessage("Design", "CA1001", Justification = "They hold no handle or timer, and a late cut must find them usable.")]
internal sealed class GuardedArray(IAntennaArray array, PowerLimits ceiling, TimeProvider time)
{
    private static readonly TimeSpan MuteTimeout = TimeSpan.FromSeconds(5);

    private readonly SemaphoreSlim turn = new(1);
    private readonly Lock state = new();
    private CancellationTokenSource interruption = new();
    private string? latchReason;
    private string? pauseReason;
    private string? cutReason;
    private TimeSpan? lastCallOnAir;
    private bool isClosed;

    /// <summary>Raised on the cutting thread, so that whoever is waiting looks at <see cref="ThrowIfCut"/>.</summary>
    public event Action? Cut;

    public ArrayLayout Layout => array.Layout;

    /// <summary>Why RF is off for the rest of the run, if it is.</summary>
    public string? LatchReason => Volatile.Read(ref latchReason);

    /// <summary>When the watchdog must next be fed.</summary>
    public TimeSpan FeedDue => (lastCallOnAir + (array as IWatchdog)?.FeedInterval) ?? TimeSpan.MaxValue;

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
                var approved = Guard.Approve(plan.Weights, limits, array.AsSent);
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
        if (array is IWatchdog watchdog && lastCallOnAir is not null)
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
    public Task MuteAsync()
    {
        Volatile.Write(ref cutReason, null);
        return MuteInTurnAsync(isLast: false);
    }

    /// <summary>Turns RF off now, and keeps it off for the rest of the run. The first reason stays.</summary>
    public Task LatchOffAsync(string reason)
    {
        Interlocked.CompareExchange(ref latchReason, reason, null);
        return CutAsync(LatchReason!);
    }

    /// <summary>Turns RF off now, and keeps it off until <see cref="Resume"/>.</summary>
    public Task PauseAsync(string reason)
    {
        Volatile.Write(ref pauseReason, reason);
        return CutAsync(reason);
    }

    public void Resume() => Volatile.Write(ref pauseReason, null);

    /// <summary>The last mute. No call reaches the array after it.</summary>
    public Task CloseAsync() => MuteInTurnAsync(isLast: true);

    private ValueTask<T> SendPilotsAsync<T>(Func<CancellationToken, ValueTask<T>> send, CancellationToken cancellation) =>
        CallAsync(
            token =>
            {
                if (array.PilotWatts is { } pilotWatts)
                {
                    Guard.ApprovePilots(pilotWatts, ceiling);
                }

                return send(token);
            },
            startsAfresh: true,
            cancellation);

    private async ValueTask<T> CallAsync<T>(
        Func<CancellationToken, ValueTask<T>> call, bool startsAfresh, CancellationToken cancellation)
    {
        // With a token, this wait would resume on the thread pool, which virtual time cannot follow. It is always short.
        await turn.WaitAsync(CancellationToken.None);
        try
        {
            cancellation.ThrowIfCancellationRequested();
            using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, Admit(startsAfresh));
            return await call(either.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested && cutReason is { } reason)
        {
            throw new RfOffException(reason);
        }
        finally
        {
            turn.Release();
        }
    }

    private CancellationToken Admit(bool startsAfresh)
    {
        lock (state)
        {
            var reason = latchReason ?? pauseReason ?? (startsAfresh ? null : cutReason);
            if (reason is not null || isClosed)
            {
                throw new RfOffException(reason ?? "the run has ended.");
            }

            cutReason = null;
            if (interruption.IsCancellationRequested)
            {
                interruption = new CancellationTokenSource();
            }

            return interruption.Token;
        }
    }

    private Task CutAsync(string reason)
    {
        CancellationTokenSource running;
        lock (state)
        {
            if (isClosed)
            {
                return Task.CompletedTask;
            }

            cutReason = reason;
            running = interruption;
        }

        running.Cancel();
        Cut?.Invoke();
        return MuteInTurnAsync(isLast: false);
    }

    private async Task MuteInTurnAsync(bool isLast)
    {
        await turn.WaitAsync(CancellationToken.None);
        using var timeout = new CancellationTokenSource(MuteTimeout);
        try
        {
            if (!isClosed)
            {
                isClosed = isLast;
                lastCallOnAir = null;
                await array.MuteAsync(timeout.Token);
            }
        }
        catch (OperationCanceledException error)
        {
            throw new DeviceException($"it did not confirm RF off within {MuteTimeout.TotalSeconds} s.", error);
        }
        finally
        {
            turn.Release();
        }
    }
}
