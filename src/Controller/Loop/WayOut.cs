using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Safety;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Loop;

/// <summary>
/// Ends a run: mute, stop the meters, release the devices, close the record. Each step has a time limit, and is taken whatever
/// became of the one before.
/// </summary>
internal sealed class WayOut(BenchSession session, TimeProvider time) : IDisposable
{
    /// <summary>Long enough for a mute that is under way to time out first.</summary>
    private static readonly TimeSpan WorkLimit = RfKeeper.MuteTimeout + TimeSpan.FromSeconds(1);

    private static readonly TimeSpan StepLimit = TimeSpan.FromSeconds(10);

    private readonly List<string> troubles = [];
    private ProcessGuard? processGuard;
    private ControlLoop? loop;

    // Never disposed: a meter that is stuck may look at it at any later time.
    private CancellationTokenSource Ending { get; } = new();

    public CancellationToken EndOfRun => Ending.Token;

    /// <summary>Null while the bench is not open, and so nothing can have been sent.</summary>
    public ControlLoop? Loop
    {
        get => Volatile.Read(ref loop);
        set
        {
            processGuard = new ProcessGuard(session.Array, Warn);
            Volatile.Write(ref loop, value);
        }
    }

    public Task[] Meters { get; set; } = [];

    /// <summary>Waits until the work ends, or has been told to and does not, and then ends the run.</summary>
    /// <returns>What the run failed with, or was stopped by; null when it is done.</returns>
    public async Task<Exception?> LeaveAfterAsync(Task working, CancellationToken cancellation)
    {
        var thrown = await EndOfAsync(working, cancellation);
        var failure = Cause(thrown, cancellation);
        var rf = Loop is null ? session.Array.Rf : await session.Array.CloseAsync();
        await TakeStepAsync("Stopping the meters", StopMetersAsync);
        foreach (var (name, device) in session.DevicesToRelease())
        {
            await TakeStepAsync($"Releasing {name}", () => device.DisposeAsync().AsTask());
        }

        await TakeStepAsync("Ending the design's program", DisposeLoopAsync);
        failure = WithTroubles(failure, Loop is null ? null : rf.Warning);
        var faults = session.Recorder.End(EndingOf(failure) with { Rf = rf });
        return faults.Aggregate(failure, WithSinkFault);
    }

    public void Dispose() => processGuard?.Dispose();

    private static bool IsFailure(Exception? error) => error is not (null or OperationCanceledException);

    private static Exception WithSinkFault(Exception? failure, Exception fault) => failure switch
    {
        _ when !IsFailure(failure) => fault,
        _ when failure!.Message.Contains(fault.Message, StringComparison.Ordinal) => failure,
        _ when fault is IOException => new IOException($"{failure.Message} {fault.Message}", failure),
        _ => failure,
    };

    private void Warn(string warning) => session.Recorder.Report(RunEvent.Loop, "suspend-refused", warning);

    private async Task<Exception?> EndOfAsync(Task working, CancellationToken cancellation)
    {
        var told = Patience.WhenEnded(working);
        session.Failed += () => told.TrySetResult();
        using (cancellation.UnsafeRegister(_ => told.TrySetResult(), null))
        {
            await (session.Failure is null ? told.Task : Task.CompletedTask);
        }

        if (!await time.EndsWithinAsync(working, WorkLimit))
        {
            troubles.Add($"The {(Loop is null ? "opening of the bench" : "loop")} was still busy {WorkLimit.TotalSeconds} s "
                + "after it was told to end, and was left behind.");
            return new OperationCanceledException(cancellation);
        }

        try
        {
            await working;
            return null;
        }
        catch (Exception error)
        {
            return error;
        }
    }

    // What cut RF explains more than the exception that the cut then caused.
    private Exception? Cause(Exception? thrown, CancellationToken cancellation) => thrown switch
    {
        not (null or RfOffException or OperationCanceledException) => thrown,
        _ when session.Failure is { } failure => failure,
        _ when session.TripReason is { } trip => new RfOffException($"RF was {trip}"),
        RfOffException when cancellation.IsCancellationRequested => new OperationCanceledException(cancellation),
        _ => thrown,
    };

    private async Task TakeStepAsync(string step, Func<Task> take)
    {
        var taking = time.StartApart(take);
        if (!await time.EndsWithinAsync(taking, StepLimit))
        {
            troubles.Add($"{step} took over {StepLimit.TotalSeconds} s, and was given up.");
        }
        else if (!taking.IsCompletedSuccessfully)
        {
            troubles.Add($"{step} failed: {taking.Exception?.InnerException?.Message ?? "it was cancelled."}");
        }
    }

    private async Task StopMetersAsync()
    {
        await time.CancelApart(Ending);
        foreach (var meter in Meters)
        {
            await meter;
        }
    }

    private Task DisposeLoopAsync()
    {
        Loop?.Dispose();
        return Task.CompletedTask;
    }

    /// <param name="rfWarning">The worst news, so it comes first.</param>
    private Exception? WithTroubles(Exception? failure, string? rfWarning)
    {
        if (rfWarning is null && troubles.Count == 0)
        {
            return failure;
        }

        string?[] sentences = [rfWarning, IsFailure(failure) ? failure!.Message : null, .. troubles];
        return new DeviceException(string.Join(' ', sentences.OfType<string>()), failure);
    }

    private RunEnd EndingOf(Exception? failure) => failure switch
    {
        null => new RunEnd(session.Now, RunOutcome.Done),
        OperationCanceledException => new RunEnd(session.Now, RunOutcome.Stopped),
        _ => new RunEnd(session.Now, RunOutcome.Failed, failure.Message),
    };
}
