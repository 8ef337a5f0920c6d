using System.Runtime.ExceptionServices;
using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Plugins;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Safety;
using NomaTestbed.Controller.Store;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Simulator.Clock;

namespace NomaTestbed.Controller.Loop;

/// <summary>Opens a bench, lends it to some work, and leaves it with RF off however that work ends.</summary>
internal sealed record BenchRunner(Profile Profile)
{
    // Drivers and the solver may each block a thread, and the trip must not wait for the pool to grow.
    private const int LeastPoolThreads = 16;

    /// <summary>Where the run is stored; null stores nothing.</summary>
    public string? Folder { get; init; }

    /// <inheritdoc cref="RunWriter.CopiesFolder"/>
    public string? CopiesFolder { get; init; }

    public IReadOnlyList<IRunSink> Sinks { get; init; } = [];

    /// <summary>A host's own, beside those that the profile names.</summary>
    public IReadOnlyList<IRunListener> Listeners { get; init; } = [];

    /// <summary>Is told only what has really been stored in <see cref="Folder"/>.</summary>
    public IRunSink? Stored { get; init; }

    /// <summary>Holds a simulated bench back to real time, for someone who is watching.</summary>
    public bool IsPaced { get; init; }

    /// <summary>Null gives a bench that is wholly simulated a virtual clock, and any other the system's.</summary>
    public TimeProvider? Time { get; init; }

    /// <exception cref="DeviceException">The bench cannot be used, a device stayed away, or RF off was not confirmed.</exception>
    /// <exception cref="RfOffException">The draw tripped.</exception>
    /// <exception cref="IOException">The run could not be stored.</exception>
    public async Task<T> RunAsync<T>(Func<ControlLoop, Task<T>> work, CancellationToken cancellation)
    {
        var time = Time ?? (Profile.IsInProcess ? new VirtualClock(IsPaced) : TimeProvider.System);
        if (time is VirtualClock clock)
        {
            return await clock.RunAsync(() => RunOnAsync(clock, work, cancellation));
        }

        ThreadPool.GetMinThreads(out var workers, out var completions);
        ThreadPool.SetMinThreads(Math.Max(workers, LeastPoolThreads + Profile.Meters.Count), completions);
        var result = default(T);
        await time.StartApart(async () => result = await RunOnAsync(time, work, cancellation));
        return result!;
    }

    private async Task<T> RunOnAsync<T>(TimeProvider time, Func<ControlLoop, Task<T>> work, CancellationToken cancellation)
    {
        var session = new BenchSession(Profile, time, Folder);
        IRunSink[] sinks = [.. SinksOf(session, time)];
        using var benchLock = new BenchLock(Profile.Devices.SelectMany(device => device.Resources));
        using var wayOut = new WayOut(session, time);
        var result = default(T);
        var working = time.StartApart(async () => result = await OpenAndWorkAsync(session, sinks, wayOut, work, cancellation));
        if (await wayOut.LeaveAfterAsync(working, cancellation) is { } failure)
        {
            ExceptionDispatchInfo.Throw(failure);
        }

        return result!;
    }

    // Whatever may wait for something outside this process is queued on virtual time too, so that the run can still end.
    private IEnumerable<IRunSink> SinksOf(BenchSession session, TimeProvider time)
    {
        if (Folder is not null)
        {
            var writer = new RunWriter(Folder) { Inputs = RunInputs.Of(Profile), CopiesFolder = CopiesFolder };
            yield return new QueuedSink(writer, $"The disk under {Folder}", time) { Follower = Stored };
        }

        foreach (var (index, section) in Profile.Sinks.Index())
        {
            var (plugin, name) = (section.As<IRunListener>(), $"sinks.{index}");
            var listener = new ListenerSink(() => plugin.Create(session.ContextOf(name)), isOwned: true);
            yield return new QueuedSink(listener, name, time);
        }

        foreach (var listener in Listeners)
        {
            yield return new QueuedSink(new ListenerSink(() => listener, isOwned: false), listener.GetType().Name, time);
        }

        foreach (var sink in Sinks)
        {
            yield return sink;
        }
    }

    private async Task<T> OpenAndWorkAsync<T>(
        BenchSession session, IRunSink[] sinks, WayOut wayOut, Func<ControlLoop, Task<T>> work, CancellationToken cancellation)
    {
        var header = await session.OpenAsync(cancellation);
        cancellation.ThrowIfCancellationRequested();
        var loop = wayOut.Loop = new ControlLoop(session);
        session.Recorder.Begin(header, sinks);
        wayOut.Meters = session.StartMeters(wayOut.EndOfRun);

        // A stop mutes at once, even while the work is busy with something that cannot be cancelled.
        using var onStop = cancellation.UnsafeRegister(_ => session.Array.LatchOffAsync("the run was stopped."), null);
        if (Profile.Safety.TripWatts is not null)
        {
            await session.AwaitProtectionAsync(cancellation);
        }

        return await work(loop);
    }
}
