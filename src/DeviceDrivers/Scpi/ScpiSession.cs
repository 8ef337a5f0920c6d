using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Transports;
using Polly;
using Polly.CircuitBreaker;
using Polly.Retry;
using Polly.Timeout;

namespace NomaTestbed.DeviceDrivers.Scpi;

/// <summary>Commands and queries that belong together, with no others between them.</summary>
internal delegate ValueTask<T> Exchange<T>(ScpiLink link, CancellationToken cancellation);

/// <summary>What may be done when an exchange fails.</summary>
internal enum Recovery
{
    /// <summary>It is not idempotent, or its failure must be seen: it runs once.</summary>
    None,

    /// <summary>It is idempotent, and runs a second time.</summary>
    Retry,

    /// <summary>It is idempotent and a whole run hangs on it: once the instrument has answered, it gets more tries.</summary>
    Patient,

    /// <summary>It is idempotent and makes the bench safe: it is retried, and waits for no back-off or open circuit.</summary>
    Urgent,
}

/// <summary>Gives one exchange at a time the use of an instrument, with retries, reconnection and a circuit breaker.</summary>
internal sealed class ScpiSession : IAsyncDisposable
{
    private static readonly TimeSpan FirstBackOff = TimeSpan.FromMilliseconds(25);
    private static readonly TimeSpan FirstBreak = TimeSpan.FromMilliseconds(125);
    private const int MaxBreakDoublings = 3;

    private readonly SemaphoreSlim turn = new(1, 1);
    private readonly DeviceContext context;
    private readonly ResiliencePipeline retry;
    private readonly ResiliencePipeline patientRetry;
    private readonly ResiliencePipeline reconnection;
    private string? lastFault;

    public ScpiSession(InstrumentAddress address, LinkSettings settings, DeviceContext context)
    {
        this.context = context;
        Address = address;
        Settings = settings;
        Connection = new ScpiConnection(address, settings, context.Time);
        retry = NewPipeline().AddRetry(RetryAtOnce(1)).Build();
        patientRetry = NewPipeline().AddRetry(RetryAtOnce(3)).Build();
        reconnection = NewPipeline().AddCircuitBreaker(Breaker()).AddRetry(RetryWithBackOff()).Build();
    }

    public InstrumentAddress Address { get; }

    public LinkSettings Settings { get; }

    public ScpiConnection Connection { get; }

    public async ValueTask<T> RunAsync<T>(Recovery recovery, Exchange<T> exchange, CancellationToken cancellation)
    {
        await turn.WaitAsync(cancellation);
        try
        {
            var pipeline = recovery switch
            {
                Recovery.None => ResiliencePipeline.Empty,
                Recovery.Patient => patientRetry,
                _ => retry,
            };
            return await pipeline.RunAsync(AttemptAsync, cancellation);
        }
        finally
        {
            turn.Release();
        }

        async ValueTask<T> AttemptAsync(CancellationToken token)
        {
            if (!Connection.IsInStep)
            {
                await (recovery == Recovery.Urgent ? Connection.EstablishAsync(isUrgent: true, token) : ReconnectAsync(token));
                ReportReconnection();
            }

            try
            {
                return await Connection.UseAsync(exchange, token);
            }
            catch (Exception error)
            {
                lastFault = error is OperationCanceledException ? "An exchange was cancelled." : error.Message;
                throw;
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Connection.DisposeAsync();
        turn.Dispose();
    }

    private static bool IsPassing(Exception? error) => error is DeviceException { IsFatal: false };

    private RetryStrategyOptions RetryAtOnce(int retries) => new()
    {
        ShouldHandle = attempt => ValueTask.FromResult(
            IsPassing(attempt.Outcome.Exception)
            && (attempt.AttemptNumber == 0 || Connection.Habits.Identity is not null || Connection.IsSearching)),
        MaxRetryAttempts = retries,
        Delay = TimeSpan.Zero,
    };

    // An attempt that timed out has waited long enough already.
    private static RetryStrategyOptions RetryWithBackOff() => new()
    {
        ShouldHandle = attempt => ValueTask.FromResult(
            IsPassing(attempt.Outcome.Exception) && attempt.Outcome.Exception!.InnerException is not TimeoutRejectedException),
        MaxRetryAttempts = 2,
        BackoffType = DelayBackoffType.Exponential,
        Delay = FirstBackOff,
    };

    private CircuitBreakerStrategyOptions Breaker() => new()
    {
        ShouldHandle = attempt => ValueTask.FromResult(IsPassing(attempt.Outcome.Exception)),
        FailureRatio = 0.5,
        MinimumThroughput = 3,
        SamplingDuration = TimeSpan.FromSeconds(1) + (4 * Settings.Timeout),
        BreakDurationGenerator = state =>
            ValueTask.FromResult(FirstBreak * (1 << Math.Min(state.HalfOpenAttempts, MaxBreakDoublings))),
    };

    private ResiliencePipelineBuilder NewPipeline() => new() { TimeProvider = context.Time };

    // An open circuit is waited out. Failing at once would use up a run's cycles in the time that a device takes to reboot.
    private async ValueTask ReconnectAsync(CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                await reconnection.RunAsync(token => Connection.EstablishAsync(isUrgent: false, token), cancellation);
                return;
            }
            catch (BrokenCircuitException open)
            {
                var left = open.RetryAfter ?? FirstBreak;
                await context.Time.DelayAsync(Clock.Max(left, FirstBackOff), cancellation);
            }
        }
    }

    private void ReportReconnection()
    {
        if (Connection.Generation > 1)
        {
            context.Report(new DeviceEvent("reconnected", $"{lastFault} {Address} answers again, as the same instrument."));
        }
    }
}
