using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>In what steps the streams move, and how far ahead samples are written.</summary>
internal readonly record struct StreamPace(int BlockSamples, long LeadTicks)
{
    public static StreamPace Of(Radio radio, TimeSpan lead)
    {
        var longestBlock = Math.Min(8192, radio.Ticks(TimeSpan.FromMilliseconds(2)));
        var block = (int)Math.Max(64, Math.Min(radio.Ticks(lead) / 8, longestBlock));
        return new StreamPace(block, Math.Max(radio.Ticks(lead), 4 * block));
    }
}

/// <summary>
/// Moves all the streams: one thread sends for each clock, and one receives for each radio. The radios' clocks set the pace,
/// never the computer's. Samples that exist are always read. A read that would wait for new ones is put off until the radios
/// have what they must send meanwhile, since a model of a radio may move its time on as it is read.
/// </summary>
internal sealed class StreamEngine
{
    // How far another radio's samples may lag before the array's clock is no longer pushed on.
    private const int MostLagBlocks = 8;

    private readonly AirClock clock;
    private readonly StreamPace pace;
    private readonly ReceiveLane[] lanes;
    private readonly TransmitLoop[] loops;
    private readonly TimeSpan pollInterval;
    private readonly List<Thread> threads = [];

    // A model whose time moves only as it is read needs no threads: whoever waits steps the streams, the same way every time.
    private readonly bool isStepped;
    private readonly Lock stepGate = new();
    private volatile bool isRunning;
    private volatile string? crash;

    public StreamEngine(RadioSet set, TimeSpan lead, DeviceContext context)
    {
        clock = new AirClock(set.Radios[0]);
        pace = StreamPace.Of(clock.Radio, lead);
        pollInterval = TimeSpan.FromMilliseconds(Math.Clamp(Math.Floor(lead.TotalMilliseconds / 4), 1, 10));
        isStepped = set.Radios.All(radio => radio.Device.GetHardwareInfo("clock") == "stepped");
        lanes = [.. set.Radios.Select(radio => new ReceiveLane(radio, clock, pace, context.Report))];
        Users = [.. set.Users.Select(Listen)];
        UplinkAntennas = [.. set.UplinkAntennas.Select(Listen)];
        Antennas = new Sender(set.Antennas, clock, pace.BlockSamples);
        UplinkUsers = [.. set.UplinkUsers.Select(port => new Sender([port], clock, pace.BlockSamples))];
        var byClock = Senders.GroupBy(sender => sender.Ports[0].Radio is { IsInStep: false } own ? own : clock.Radio);
        loops = [.. byClock.Select(senders => new TransmitLoop([.. senders], clock, pace, context))];
    }

    public Sender Antennas { get; }

    public Sender[] UplinkUsers { get; }

    public Listener[] Users { get; }

    public Listener[] UplinkAntennas { get; }

    public IEnumerable<Sender> Senders => UplinkUsers.Prepend(Antennas);

    /// <summary>On the array's clock: when all that is written, and the end mark after it, will have left the air.</summary>
    public long DrainedTick => clock.Now + pace.LeadTicks + (3L * pace.BlockSamples);

    /// <summary>Why a radio has been given up.</summary>
    public string? Failure => crash
        ?? Array.Find(lanes, lane => lane.Failure is not null)?.Failure
        ?? Array.Find(loops, loop => loop.Failure is not null)?.Failure;

    public void Start()
    {
        lock (stepGate)
        {
            Array.ForEach(lanes, lane => lane.Start());
            Array.ForEach(loops, loop => loop.Start());
            isRunning = true;
        }

        if (!isStepped)
        {
            Array.ForEach(loops, loop => Run("SoapySDR send", loop.Step));
            Array.ForEach(lanes, lane => Run("SoapySDR receive", () => Read(lane)));
        }
    }

    public void Stop()
    {
        isRunning = false;
        threads.ForEach(thread => thread.Join());
        threads.Clear();
        lock (stepGate)
        {
            Array.ForEach(loops, loop => loop.Stop());
            Array.ForEach(lanes, lane => lane.Stop());
        }

        clock.Announce();
    }

    /// <summary>The array's tick, from the radio itself if it answers.</summary>
    public long ReadNow()
    {
        clock.Poll();
        return clock.Now;
    }

    public Task WaitUntilFlowingAsync(CancellationToken cancellation) =>
        WaitAsync(() => Array.TrueForAll(lanes, lane => lane.IsFlowing), cancellation);

    public Task WaitUntilAsync(long arrayTick, CancellationToken cancellation) =>
        WaitAsync(() => IsChecked(arrayTick), cancellation);

    public Task WaitAsync(Listener listener, long tick, CancellationToken cancellation) => WaitAsync(
        () => listener.Position >= tick && IsChecked(Math.Min(tick - listener.Port.Radio.OffsetTicks, clock.Now)),
        cancellation);

    public void ThrowIfFailed()
    {
        if (Failure is { } failure)
        {
            throw new DeviceException(failure) { IsFatal = true };
        }
    }

    private async Task WaitAsync(Func<bool> isDone, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var isStopped = false;
        bool IsOver() => Failure is not null || isDone() || (isStopped = !isRunning);
        await (isStepped ? Task.Run(() => StepUntil(IsOver, cancellation), cancellation) : clock.WhenAsync(IsOver))
            .WaitAsync(cancellation);
        ThrowIfFailed();
        if (isStopped)
        {
            throw new DeviceException("The radios' streams have been stopped.");
        }
    }

    private bool IsChecked(long arrayTick)
    {
        foreach (var loop in loops)
        {
            if (loop.CheckedArrayTick < arrayTick)
            {
                return false;
            }
        }

        return true;
    }

    private Listener Listen(Port port) => Array.Find(lanes, lane => lane.Radio == port.Radio)!.Attach(port);

    private bool Read(ReceiveLane lane)
    {
        var limit = long.MaxValue;
        foreach (var loop in loops)
        {
            limit = Math.Min(limit, loop.WrittenArrayTick);
        }

        if (lane != lanes[0])
        {
            // A count's offset is too low until the backlog has been read, and rises only if the reading runs ahead of it.
            var (offset, ahead) = (lane.Radio.OffsetTicks, lane.Radio.HasTime ? 0 : pace.BlockSamples);
            var wanted = (lane.IsCatchingUp ? lane.Position - offset : clock.Now) + ahead;
            return lane.Read(offset + Math.Max(Math.Min(wanted, limit), clock.Now));
        }

        foreach (var other in lanes.AsSpan(1))
        {
            var slack = (MostLagBlocks * pace.BlockSamples) + (other.Radio.HasTime ? 0L : other.Radio.Receiver!.Mtu);
            limit = Math.Min(limit, other.Position - other.Radio.OffsetTicks + slack);
        }

        return lane.Read(Math.Max(limit, clock.Now));
    }

    private void Run(string name, Func<bool> step)
    {
        threads.Add(new Thread(() => Work(step)) { Name = name, IsBackground = true, Priority = ThreadPriority.Highest });
        threads[^1].Start();
    }

    private void Work(Func<bool> step)
    {
        while (isRunning)
        {
            clock.PollIfBehind(pollInterval);
            var seen = clock.Changes;
            if (TryStep(step))
            {
                clock.Announce();
            }
            else
            {
                clock.WaitForChange(seen, pollInterval);
            }
        }
    }

    // A fault on a stream's thread must end the run by the usual way, which mutes, and not end the process.
    private bool TryStep(Func<bool> step)
    {
        try
        {
            return step();
        }
        catch (Exception error)
        {
            var isNews = crash is null;
            crash ??= error.Message;
            return isNews;
        }
    }

    private void StepUntil(Func<bool> isDone, CancellationToken cancellation)
    {
        do
        {
            lock (stepGate)
            {
                if (isRunning && !isDone())
                {
                    Exhaust(loops, loop => loop.Step());
                    TryStep(() => Read(lanes[0]));
                    Exhaust(lanes[1..], Read);
                }

                Exhaust(isRunning ? loops : [], loop => loop.Step());
            }
        }
        while (!isDone() && !cancellation.IsCancellationRequested);
    }

    private void Exhaust<T>(T[] streams, Func<T, bool> step)
    {
        foreach (var stream in streams)
        {
            while (TryStep(() => step(stream)))
            {
                // Each step moves one packet.
            }
        }
    }
}
