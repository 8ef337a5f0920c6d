using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>Keeps the radios of one clock supplied, a fixed lead ahead of it. One thread steps it. Ticks are theirs.</summary>
internal sealed class TransmitLoop
{
    private static readonly TimeSpan WritePatience = TimeSpan.FromSeconds(5);

    private readonly Sender[] senders;
    private readonly TransmitLane[] lanes;
    private readonly AirClock clock;
    private readonly StreamPace pace;
    private readonly DeviceContext context;
    private long nextTick;
    private long writtenTick;
    private long checkedTick;

    // A radio complains about every packet of a spoilt burst, so its news counts again only from here.
    private long resumeTick;
    private TimeSpan? refusedSince;
    private volatile string? failure;

    public TransmitLoop(Sender[] senders, AirClock clock, StreamPace pace, DeviceContext context)
    {
        (this.senders, this.clock, this.pace, this.context) = (senders, clock, pace, context);
        var radios = senders.SelectMany(sender => sender.Ports).Select(port => port.Radio).Distinct();
        lanes = [.. radios.Select(radio => new TransmitLane(radio, senders, pace.BlockSamples))];
    }

    /// <summary>On the array's clock: the radios have all that they are to send before this tick.</summary>
    public long WrittenArrayTick =>
        Volatile.Read(ref writtenTick) - lanes[0].Radio.OffsetTicks - (lanes[0].Radio.IsInStep ? 0 : pace.BlockSamples);

    /// <summary>On the array's clock: every fault before this tick is known to the senders.</summary>
    public long CheckedArrayTick => Volatile.Read(ref checkedTick);

    /// <summary>Why a radio has been given up.</summary>
    public string? Failure => failure;

    private long Now => senders[0].Now;

    public void Start()
    {
        Array.ForEach(lanes, lane => lane.Start());
        SkipTo(Now + pace.LeadTicks);
        (writtenTick, checkedTick) = (nextTick, clock.Now);
    }

    /// <summary>Ends any burst, as far as the radios still listen, and stops the streams.</summary>
    public void Stop()
    {
        foreach (var lane in lanes)
        {
            lane.Abandon();
            while (lane.IsWriting && lane.Write() > 0)
            {
                // A radio may take the zeros a few at a time.
            }

            lane.Stop();
        }
    }

    /// <summary>Reads the radios' news, and writes a packet to each if one is due.</summary>
    /// <returns>False if nothing has changed.</returns>
    public bool Step()
    {
        if (failure is not null)
        {
            return false;
        }

        var hasChecked = Check();
        if (!IsWriting() && (nextTick < Now + pace.LeadTicks || IsBurstOrphaned()))
        {
            Load();
        }

        var written = Write();
        var hasWritten = written != writtenTick;
        Volatile.Write(ref writtenTick, written);
        return hasChecked || hasWritten || failure is not null;
    }

    private bool IsWriting() => Array.Exists(lanes, lane => lane.IsWriting);

    private bool HasSource() => Array.Exists(senders, sender => sender.HasSource);

    // The end mark after a mute does not wait for a clock that may have stopped.
    private bool IsBurstOrphaned() => !HasSource() && Array.Exists(lanes, lane => lane.IsInBurst && !lane.Radio.Family.MustBeFed);

    private bool Check()
    {
        var arrayNow = clock.Now;
        var now = senders[0].TickAt(arrayNow);
        foreach (var lane in lanes)
        {
            if (lane.ReadStatus() is { } error && now >= resumeTick)
            {
                // The news is about some moment since the last look.
                Recover(error, lane, Math.Min(writtenTick, senders[0].TickAt(checkedTick) - pace.BlockSamples));
            }
        }

        if (writtenTick < now && resumeTick < now)
        {
            var starved = Array.Find(lanes, lane => lane.IsInBurst);
            Recover(starved is null ? StreamError.Late : StreamError.Underflow, starved ?? lanes[0], writtenTick);
        }

        if (senders[0].HasSource)
        {
            senders[0].LongestStallTicks = Math.Max(senders[0].LongestStallTicks, arrayNow - checkedTick);
        }

        return Interlocked.Exchange(ref checkedTick, arrayNow) != arrayNow;
    }

    private void Load()
    {
        var count = pace.BlockSamples;
        foreach (var sender in senders)
        {
            count = Math.Min(count, sender.Prepare(nextTick));
        }

        foreach (var lane in lanes)
        {
            lane.Load(nextTick, count);
        }

        nextTick += count;
    }

    /// <returns>The first tick that some radio still lacks.</returns>
    private long Write()
    {
        var (hasOffered, isRefused, lacked) = (false, false, long.MaxValue);
        foreach (var lane in lanes)
        {
            if (lane.IsWriting)
            {
                var result = lane.Write();
                (hasOffered, isRefused) = (true, isRefused || result <= 0);
                OnResult(result, lane);
            }

            // The end mark of a spoilt burst has no time to keep.
            lacked = lane.IsWriting ? Math.Min(lacked, Math.Max(lane.Position, resumeTick)) : lacked;
        }

        refusedSince = hasOffered && !isRefused ? null : refusedSince;
        return Math.Min(lacked, nextTick);
    }

    private void OnResult(int result, TransmitLane lane)
    {
        if (result > 0)
        {
            return;
        }

        refusedSince ??= context.Time.Now();
        if (context.Time.Now() - refusedSince > WritePatience)
        {
            failure = $"{lane.Radio} no longer takes samples. Check its cable.";
        }
        else if (result is not (0 or (int)StreamError.Timeout) && lane.Position > resumeTick)
        {
            Recover((StreamError)result, lane, writtenTick);
        }
    }

    // Leaves a gap, and starts a new burst one lead after it.
    private void Recover(StreamError error, TransmitLane cause, long fromTick)
    {
        var fault = StreamFaults.Of(error, cause.Radio);
        foreach (var lane in lanes)
        {
            lane.Abandon();
            if (lane.Radio.Family.MustBeFed)
            {
                // Only a new start empties its queues, which the pause may have left out of step.
                lane.Stop();
                lane.Start();
            }
        }

        clock.Poll();
        SkipTo(Math.Max(nextTick, Now) + pace.LeadTicks);
        Array.ForEach(senders, sender => sender.Faults.Add(fromTick, resumeTick, fault.Message));
        if (HasSource())
        {
            context.Report(fault);
        }
    }

    private void SkipTo(long tick)
    {
        nextTick = resumeTick = tick;
        foreach (var sender in senders)
        {
            sender.SkipTo(tick);
        }
    }
}
