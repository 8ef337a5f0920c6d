using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Hosting;

/// <summary>
/// The loop as a hosted service. It starts after every other service, so that none can fail to start with RF on, and it has
/// muted before any other is asked to stop.
/// </summary>
internal sealed partial class LoopService(
    LoopRun run, IHostApplicationLifetime lifetime, IOptions<NomaLoopOptions> options, ILogger<INomaLoop> logger)
    : IHostedLifecycleService, INomaLoop, IDisposable
{
    private readonly CancellationTokenSource stop = CancellationTokenSource.CreateLinkedTokenSource(lifetime.ApplicationStopping);
    private readonly TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Task running = Task.CompletedTask;

    public RfState Rf => run.Loop?.Session.Array.Rf ?? RfState.BeforeOpening;

    public Task Completion => ended.Task;

    public Task<RfState> TurnRfOffAsync(string reason) => run.TurnRfOffAsync(reason);

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken)
    {
        running = RunAsync();
        return Task.CompletedTask;
    }

    // The host's own time limit is not heeded: each step of the way out has one, and says what it gave up on.
    public async Task StoppingAsync(CancellationToken cancellationToken)
    {
        _ = stop.CancelAsync();
        await running;
        ended.TrySetResult();
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>A host that is disposed without being stopped must not leave RF on either.</summary>
    public void Dispose()
    {
        if (!running.IsCompleted)
        {
            _ = stop.CancelAsync();
            running.GetAwaiter().GetResult();
        }

        stop.Dispose();
    }

    private async Task RunAsync()
    {
        var failure = await FailureOfRunAsync().ConfigureAwait(false);
        if (failure is null)
        {
            ended.TrySetResult();
        }
        else
        {
            LogFailure(failure.Message);
            ended.TrySetException(failure);
        }

        if (options.Value.StopsHost)
        {
            Environment.ExitCode = failure is null ? Environment.ExitCode : failure is InputException ? 2 : 1;

            // Stopping the host waits for this task, so it must not happen within it.
            _ = Task.Run(lifetime.StopApplication);
        }
    }

    private async Task<Exception?> FailureOfRunAsync()
    {
        try
        {
            await Task.Run(() => run.RunAsync(stop.Token)).ConfigureAwait(false);
            return null;
        }
        catch (Exception error)
        {
            return error is OperationCanceledException && stop.IsCancellationRequested ? null : error;
        }
    }

    [LoggerMessage(1, LogLevel.Critical, "The run failed: {Reason}")]
    private partial void LogFailure(string reason);
}
