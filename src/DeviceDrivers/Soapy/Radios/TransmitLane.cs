using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>A radio's transmit stream, with the block that is on its way into it. One thread writes it.</summary>
internal sealed class TransmitLane
{
    private const int WriteTimeoutMicroseconds = 100_000;

    // SoapyUHD takes a write of nothing for a time-out, so the end mark comes with a few zeros.
    private const int EndSamples = 16;

    // A radio queues a few messages for a burst. One that has no end of them must not hold us up.
    private const int MostStatusReads = 1000;

    private readonly SoapyStream stream;
    private readonly Sender[] senders;
    private long blockTick;
    private int blockCount;
    private int written;
    private bool endsBurst;

    public TransmitLane(Radio radio, IEnumerable<Sender> all, int blockSamples)
    {
        (Radio, stream) = (radio, radio.Transmitter!);
        senders = [.. all.Where(sender => sender.Ports.Any(port => port.Radio == radio))];
        stream.AllocateBuffers(blockSamples);
    }

    public Radio Radio { get; }

    public bool IsInBurst { get; private set; }

    public bool IsWriting => written < blockCount;

    /// <summary>The tick of the next sample to be written.</summary>
    public long Position => blockTick + written;

    /// <exception cref="DeviceException">The radio refuses.</exception>
    public void Start()
    {
        (IsInBurst, blockCount, written) = (false, 0, 0);
        if (stream.Activate(nanoseconds: null) < 0)
        {
            throw new DeviceException($"{Radio} would not start its transmit stream.");
        }
    }

    public void Stop() => stream.Deactivate();

    /// <summary>Takes the senders' next samples. If all are silent, the burst ends.</summary>
    public void Load(long tick, int count)
    {
        var isSending = Radio.Family.MustBeFed;
        foreach (var sender in senders)
        {
            var isSilent = sender.IsSilent;
            sender.CopyTo(Radio, tick, count, isSilent);
            isSending |= !isSilent;
        }

        (blockTick, written, endsBurst) = (tick, 0, !isSending);
        blockCount = isSending ? count : IsInBurst ? Math.Min(count, EndSamples) : 0;
    }

    /// <summary>Drops the rest of the block, and has the end mark follow what has been written.</summary>
    public void Abandon()
    {
        stream.ClearBuffers();
        (blockTick, blockCount, written, endsBurst) = (Position, IsInBurst ? EndSamples : 0, 0, true);
    }

    /// <summary>Offers the radio the next packet. Each carries its time: a LimeSDR sends one without it at once.</summary>
    /// <returns>The number of samples taken, or a <see cref="StreamError"/>.</returns>
    public int Write()
    {
        var count = Math.Min(stream.Mtu, blockCount - written);
        var isLast = endsBurst && written + count == blockCount;
        var result = stream.Write(written, count, Radio.ToNanoseconds(Position), isLast, WriteTimeoutMicroseconds);
        if (result is not (0 or (int)StreamError.Timeout))
        {
            written += result < 0 ? count : result;
            IsInBurst = IsWriting || !endsBurst;
        }

        return result;
    }

    /// <summary>Empties the radio's messages.</summary>
    /// <returns>The first that was bad news.</returns>
    public StreamError? ReadStatus()
    {
        StreamError? first = null;
        for (var read = 0; read < MostStatusReads; read++)
        {
            var status = (StreamError)stream.ReadStatus();
            if (status is StreamError.Timeout or StreamError.NotSupported)
            {
                break;
            }

            first ??= status < 0 ? status : null;
        }

        return first;
    }
}
