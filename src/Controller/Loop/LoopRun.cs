using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Loop;

/// <summary>One run of the closed loop: its cycles in turn, from the opening of the bench to the last mute.</summary>
/// <param name="cycles">Null runs until it is stopped, or a trace ends.</param>
internal sealed class LoopRun(BenchRunner runner, long? cycles)
{
    private readonly Lock gate = new();
    private ControlLoop? loop;
    private string? earlyOffReason;

    /// <summary>Null until the bench is open.</summary>
    public ControlLoop? Loop => Volatile.Read(ref loop);

    /// <summary>Null until it is started.</summary>
    public Task<long>? Running { get; private set; }

    /// <summary>Turns RF off for the rest of the run, from any thread, even before the bench is open.</summary>
    /// <returns>The state after the first try.</returns>
    public Task<RfState> TurnRfOffAsync(string reason)
    {
        lock (gate)
        {
            earlyOffReason ??= reason;
        }

        return Loop?.Session.LatchOffAsync("rf-off", reason) ?? Task.FromResult(RfState.BeforeOpening);
    }

    /// <returns>The number of cycles.</returns>
    /// <inheritdoc cref="BenchRunner.RunAsync" path="/exception"/>
    public Task<long> RunAsync(CancellationToken cancellation) =>
        Running = runner.RunAsync(opened => RunCyclesAsync(opened, cancellation), cancellation);

    private async Task<long> RunCyclesAsync(ControlLoop opened, CancellationToken cancellation)
    {
        await PublishAsync(opened);
        var (done, failed) = (0L, 0L);
        CycleRecord? last = null;
        while (done != cycles && !IsStuck(opened.Session) && await opened.RunCycleAsync(cancellation) is { } cycle)
        {
            last = cycle;
            done++;
            failed += cycle.Status == CycleStatus.Failed ? 1 : 0;
        }

        cancellation.ThrowIfCancellationRequested();
        return done > 0 && failed == done ? throw new DeviceException($"Every cycle failed. {last!.Reason}") : done;
    }

    // With RF latched off nothing is sounded, so a trace would never end, and an unwatched simulation would only fill the disk.
    private bool IsStuck(BenchSession session) =>
        cycles is null && session.Array.LatchReason is not null && runner.Profile.IsInProcess && !runner.IsPaced;

    private Task PublishAsync(ControlLoop opened)
    {
        lock (gate)
        {
            Volatile.Write(ref loop, opened);
            return earlyOffReason is null ? Task.CompletedTask : TurnRfOffAsync(earlyOffReason);
        }
    }
}
