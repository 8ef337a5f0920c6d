using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>Ports that send together, from one source and on one clock. Ticks are their radios' own.</summary>
internal sealed class Sender(IReadOnlyList<Port> ports, AirClock clock, int blockSamples)
{
    private const string Muted = "RF was turned off meanwhile.";

    private readonly Complex32[][] outputs = [.. ports.Select(_ => new Complex32[blockSamples])];
    private readonly Lock renderGate = new();
    private volatile ISampleSource? source;
    private volatile bool isAllowed;
    private long nextTick = long.MinValue / 2;

    // The stretch that the outputs hold ends at the next tick.
    private long stretchTick;
    private volatile bool isStretchSilent = true;

    public IReadOnlyList<Port> Ports => ports;

    /// <summary>The first tick that has not been rendered, which is about one lead from now.</summary>
    public long NextTick => Volatile.Read(ref nextTick);

    /// <summary>What is on the air.</summary>
    public long Now => TickAt(clock.Now);

    /// <summary>The longest that the sending thread has been away while there was something to send.</summary>
    public long LongestStallTicks { get; set; }

    public FaultSpans Faults { get; } = new();

    public bool HasSource => isAllowed && source is not null;

    public bool IsSilent => isStretchSilent || !isAllowed;

    public long TickAt(long arrayTick) => arrayTick + ports[0].Radio.OffsetTicks;

    /// <returns>The underflow, late burst or mute that touched these ticks, or null.</returns>
    public string? FaultIn(long fromTick, long toTick) => Faults.Find(fromTick, toTick);

    /// <param name="next">Null for silence.</param>
    /// <returns>The first tick that it will be asked for.</returns>
    /// <exception cref="DeviceException">RF is off.</exception>
    public long Play(ISampleSource? next)
    {
        lock (renderGate)
        {
            source = next is null || isAllowed ? next : throw new DeviceException(Muted);
            return nextTick;
        }
    }

    /// <summary>Lets a source be played. One from before the last mute stays dropped.</summary>
    public void Allow()
    {
        lock (renderGate)
        {
            (source, isStretchSilent, isAllowed) = (null, true, true);
        }
    }

    /// <summary>Drops the source and what it has rendered, without waiting for the sending thread.</summary>
    public void Forbid()
    {
        var wasPlaying = HasSource;
        isAllowed = false;
        if (wasPlaying)
        {
            Faults.Add(Now, NextTick + 1, Muted);
        }
    }

    /// <summary>For the sending thread: has a stretch ready that includes this tick.</summary>
    /// <returns>How many of its samples are left.</returns>
    public int Prepare(long tick)
    {
        if (tick >= nextTick)
        {
            lock (renderGate)
            {
                var stretch = HasSource ? source!.Render(tick, blockSamples, outputs) : new(blockSamples, IsSilent: true);
                (stretchTick, isStretchSilent) = (tick, stretch.IsSilent);
                Volatile.Write(ref nextTick, tick + Math.Clamp(stretch.Samples, 1, blockSamples));
            }
        }

        return (int)(nextTick - tick);
    }

    /// <summary>For the sending thread: nothing before this tick will be sent.</summary>
    public void SkipTo(long tick)
    {
        lock (renderGate)
        {
            isStretchSilent = true;
            Volatile.Write(ref nextTick, tick);
        }
    }

    /// <summary>For the sending thread: puts part of the prepared stretch into a radio's buffers.</summary>
    public void CopyTo(Radio radio, long tick, int count, bool isSilent)
    {
        for (var index = 0; index < outputs.Length; index++)
        {
            if (ports[index].Radio != radio)
            {
                continue;
            }

            var buffer = radio.Transmitter!.BufferOf(ports[index].Channel.Number).AsSpan(0, count);
            if (isSilent)
            {
                buffer.Clear();
            }
            else
            {
                outputs[index].AsSpan((int)(tick - stretchTick), count).CopyTo(buffer);
            }
        }
    }
}
