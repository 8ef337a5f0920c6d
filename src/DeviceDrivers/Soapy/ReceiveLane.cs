using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Soapy;

/// <summary>A radio's receive stream. It runs while the radio is open, and its timestamps pace everything else.</summary>
internal sealed class ReceiveLane : IDisposable
{
    private const int ReadTimeoutMicroseconds = 400_000;
    private const int ErrorsBeforeRestart = 3;
    private const int ErrorsBeforeGivingUp = 7;
    private static readonly TimeSpan StartDelay = TimeSpan.FromMilliseconds(100);

    private readonly Radio radio;
    private readonly SoapyStream stream;
    private readonly long startDelayTicks;
    private readonly Action<DeviceEvent> report;
    private readonly List<Recording> recordings = [];
    private int errorsInARow;
    private bool expectsGap;

    public ReceiveLane(Radio radio, SoapyStream stream, SoapySettings bench, Action<DeviceEvent> report)
    {
        this.radio = radio;
        this.stream = stream;
        this.report = report;
        startDelayTicks = bench.Ticks(StartDelay);
        stream.AllocateBuffers(bench.BlockSamples);
    }

    /// <summary>The tick of the next sample. Once the stream has started, the radio's clock is at least this far.</summary>
    public long Position { get; private set; }

    /// <summary>Why the stream has been given up.</summary>
    public string? Failure { get; private set; }

    public Recording Attach(Port port)
    {
        recordings.Add(new Recording(port));
        return recordings[^1];
    }

    /// <summary>Starts at a set time, without which UHD does not align several channels.</summary>
    public bool Start()
    {
        Position = radio.ReadClock() + startDelayTicks;
        expectsGap = true;
        return stream.Activate(radio.ToNanoseconds(Position)) == 0;
    }

    /// <summary>Waits for one block, or as much of it as the radio gives.</summary>
    public void Read()
    {
        var result = stream.Read(stream.BufferOf(stream.Channels[0]).Length, ReadTimeoutMicroseconds, out var nanoseconds);
        if (result <= 0)
        {
            OnError(result == 0 ? StreamError.Timeout : (StreamError)result);
            return;
        }

        // A tick either way is rounding, where a radio's samples fall between the ticks that we count.
        var tick = nanoseconds is { } time ? radio.ToTicks(time) : Position;
        if (Math.Abs(tick - Position) > 1)
        {
            Jump(tick);
        }

        foreach (var recording in recordings)
        {
            recording.Offer(stream.BufferOf(recording.Port.Channel.Number).AsSpan(0, result), Position);
        }

        (Position, errorsInARow, expectsGap) = (Position + result, 0, false);
    }

    public void Dispose() => stream.Dispose();

    // A LimeSDR shows an overflow only in its timestamps.
    private void Jump(long tick)
    {
        if (!expectsGap)
        {
            Report(StreamError.Overflow);
        }

        Position = tick;
    }

    private void OnError(StreamError error)
    {
        var fault = Report(error);
        expectsGap = true;
        if (++errorsInARow == ErrorsBeforeGivingUp)
        {
            Failure = $"{fault} It did not recover.";
        }
        else if (error is StreamError.Failed or StreamError.Late || errorsInARow % ErrorsBeforeRestart == 0)
        {
            Restart();
        }
    }

    private string Report(StreamError error)
    {
        var fault = StreamFaults.Of(error, radio);
        report(fault);
        foreach (var recording in recordings.Where(recording => recording.StartTick <= Position))
        {
            recording.Void(fault.Message);
        }

        return fault.Message;
    }

    private void Restart()
    {
        stream.Deactivate();
        try
        {
            // A refusal shows as further errors.
            _ = Start();
        }
        catch (DeviceException error)
        {
            Failure = error.Message;
        }
    }
}
