using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>A radio's receive stream, which runs while the radio is open. One thread reads it.</summary>
internal sealed class ReceiveLane
{
    private const int ReadTimeoutMicroseconds = 400_000;
    private const int ErrorsBeforeRestart = 3;
    private const int ErrorsBeforeGivingUp = 7;

    // A driver may still hold this many samples from before the start.
    private const int MostStaleSamples = 1 << 19;

    private static readonly TimeSpan StartDelay = TimeSpan.FromMilliseconds(50);

    private readonly SoapyStream stream;
    private readonly AirClock clock;
    private readonly ClockOffset offset;
    private readonly int blockSamples;
    private readonly long leadTicks;
    private readonly Action<DeviceEvent> report;
    private readonly List<Listener> listeners = [];
    private long position = long.MinValue / 2;
    private long samplesSinceStart;
    private long staleSamples;
    private int errorsInARow;
    private volatile int continuity;
    private volatile string? failure;

    // What the gap before the next block is to be blamed on.
    private string? pendingFault;

    public ReceiveLane(Radio radio, AirClock clock, StreamPace pace, Action<DeviceEvent> report)
    {
        (Radio, this.clock, this.report) = (radio, clock, report);
        (blockSamples, leadTicks) = pace;
        (stream, offset) = (radio.Receiver!, new ClockOffset(radio, clock));
        stream.AllocateBuffers(blockSamples);
    }

    public Radio Radio { get; }

    public FaultSpans Faults { get; } = new();

    /// <summary>The tick of the next sample.</summary>
    public long Position => Volatile.Read(ref position);

    public long UncertaintyTicks => offset.UncertaintyTicks;

    public int Continuity => continuity;

    /// <summary>Counted samples may be waiting that its offset does not account for yet.</summary>
    public bool IsCatchingUp => offset.IsRising;

    /// <summary>Enough has come to show that its time advances, and to place a count against the array's clock.</summary>
    public bool IsFlowing => Volatile.Read(ref samplesSinceStart) >= (4L * blockSamples) + (Radio.HasTime ? 0 : stream.Mtu);

    /// <summary>Why the stream has been given up.</summary>
    public string? Failure => failure;

    public Listener Attach(Port port)
    {
        listeners.Add(new Listener(port, this));
        return listeners[^1];
    }

    /// <exception cref="DeviceException">The radio refuses.</exception>
    public void Start()
    {
        if (!TryStart(Radio.Ticks(StartDelay), "The stream had not started."))
        {
            throw new DeviceException($"{Radio} would not start receiving{(Radio.HasTime ? " at a set time" : "")}."
                + Radio.Family.TimingAdvice);
        }
    }

    public void Stop() => stream.Deactivate();

    /// <summary>Waits for one block, or for as much of it as the radio gives and lies before this tick.</summary>
    /// <returns>False if there was nothing to wait for.</returns>
    public bool Read(long limitTick)
    {
        if (limitTick <= position || failure is not null)
        {
            return false;
        }

        var result = stream.Read((int)Math.Min(blockSamples, limitTick - position), ReadTimeoutMicroseconds, out var nanoseconds);
        var tick = Radio.HasTime && nanoseconds is { } time ? Radio.ToTicks(time) : position;

        // A tick either way is rounding, where a radio's samples fall between the ticks that we count.
        if (result <= 0)
        {
            OnError(result == 0 ? StreamError.Timeout : (StreamError)result);
        }
        else if (tick >= position - 1)
        {
            Accept(tick > position + 1 ? tick : position, result);
        }
        else if (samplesSinceStart > 0 || (staleSamples += result) > MostStaleSamples)
        {
            OnError(new DeviceEvent("stream-error", $"{Radio} gives timestamps that do not advance.{Radio.Family.TimingAdvice}"));
        }

        return true;
    }

    private bool TryStart(long delay, string gapFault)
    {
        // UHD aligns several channels only if they start at a set time.
        var now = Radio.HasTime ? Radio.ReadClockFrom(position - delay) : Math.Max(0, position);
        var isStarted = stream.Activate(Radio.HasTime ? Radio.ToNanoseconds(now + delay) : null) == 0;
        if (!isStarted && Radio is { HasTime: true, IsInStep: false, Transmitter: null } && position < 0)
        {
            Radio.HasTime = false;
            return TryStart(delay, gapFault);
        }

        offset.Reset(Radio.HasTime ? Radio.ReadClock() : now);
        var first = Math.Max(position, now + (Radio.HasTime ? delay : 0));
        Faults.Add(position, first, gapFault);
        (pendingFault, samplesSinceStart, staleSamples) = (gapFault, 0, 0);
        continuity += Radio.IsInStep ? 0 : 1;
        MoveTo(first);
        return isStarted;
    }

    private void Accept(long tick, int count)
    {
        // A LimeSDR shows an overflow only in its timestamps.
        if (tick > position)
        {
            Faults.Add(position, tick, pendingFault ?? Report(StreamFaults.Of(StreamError.Overflow, Radio)));
        }

        foreach (var listener in listeners)
        {
            listener.Store(tick, stream.BufferOf(listener.Port.Channel.Number).AsSpan(0, count));
        }

        // One good block after each new start does not yet show that time advances.
        errorsInARow = samplesSinceStart > 0 ? 0 : errorsInARow;
        pendingFault = null;
        offset.Update(tick + count);
        MoveTo(tick + count);
        Volatile.Write(ref samplesSinceStart, samplesSinceStart + count);
    }

    private void MoveTo(long tick)
    {
        if (Radio == clock.Radio)
        {
            clock.AdvanceTo(tick);
        }

        Volatile.Write(ref position, tick);
    }

    private void OnError(StreamError error)
    {
        // Samples that nobody has waited for yet are no loss.
        var isLeftOver = error == StreamError.Overflow && samplesSinceStart == 0 && errorsInARow == 0;
        OnError(StreamFaults.Of(error, Radio), mustRestart: error is StreamError.Failed or StreamError.Late, isLeftOver);
    }

    private void OnError(DeviceEvent fault, bool mustRestart = false, bool isQuiet = false)
    {
        pendingFault = isQuiet ? fault.Message : Report(fault);
        Faults.Add(position, position + 1, pendingFault);
        if (!Radio.HasTime)
        {
            continuity++;
            offset.Reset(position);
        }

        if (++errorsInARow == ErrorsBeforeGivingUp)
        {
            failure = $"{fault.Message} It did not recover.";
        }
        else if (mustRestart || errorsInARow % ErrorsBeforeRestart == 0)
        {
            Restart(fault.Message);
        }
    }

    private string Report(DeviceEvent fault)
    {
        report(fault);
        return fault.Message;
    }

    private void Restart(string fault)
    {
        Stop();
        try
        {
            // Within the lead at first, so that sending goes on. A refusal shows as further errors.
            var delay = Radio.Ticks(StartDelay);
            _ = TryStart(errorsInARow == 1 ? Math.Min(delay, leadTicks / 2) : delay, fault);
        }
        catch (DeviceException error)
        {
            failure = error.Message;
        }
    }
}
