using System.Numerics;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

internal enum ReadResult
{
    Ok,

    /// <summary>A stream error touched the samples, and has been reported.</summary>
    Lost,

    /// <summary>They are older than the history that is kept.</summary>
    Overwritten,

    NotYet,
}

/// <summary>One port's latest samples, in its radio's own ticks. Readers never hold up the stream.</summary>
internal sealed class Listener(Port port, ReceiveLane lane)
{
    private const int LeastHistory = 1 << 19;
    private static readonly TimeSpan History = TimeSpan.FromMilliseconds(250);

    private readonly Complex32[] ring =
        new Complex32[BitOperations.RoundUpToPowerOf2((ulong)Math.Max(LeastHistory, port.Radio.Ticks(History)))];

    // Runs ahead of the lane's position while a block is being stored.
    private long storedTick = long.MinValue / 2;

    public Port Port => port;

    /// <summary>Its ticks are the array's.</summary>
    public bool IsInStep => port.Radio.IsInStep;

    /// <summary>False if its samples are merely counted.</summary>
    public bool HasTime => port.Radio.HasTime;

    /// <summary>The next tick to arrive.</summary>
    public long Position => lane.Position;

    /// <summary>How many samples are kept.</summary>
    public int HistoryTicks => ring.Length;

    /// <summary>How far <see cref="TickAt"/> may be out.</summary>
    public long UncertaintyTicks => lane.UncertaintyTicks;

    /// <summary>Rises whenever counted samples were lost or the stream started anew, which voids its timing.</summary>
    public int Continuity => lane.Continuity;

    public long TickAt(long arrayTick) => arrayTick + port.Radio.OffsetTicks;

    public string? FaultIn(long fromTick, long toTick) => lane.Faults.Find(fromTick, toTick);

    public ReadResult Copy(long tick, Span<Complex32> into)
    {
        if (tick + into.Length > Position)
        {
            return ReadResult.NotYet;
        }

        if (into.Length > ring.Length)
        {
            return ReadResult.Overwritten;
        }

        var start = (int)(tick & (ring.Length - 1));
        var first = Math.Min(into.Length, ring.Length - start);
        ring.AsSpan(start, first).CopyTo(into);
        ring.AsSpan(0, into.Length - first).CopyTo(into[first..]);
        Interlocked.MemoryBarrier();
        return FaultIn(tick, tick + into.Length) is not null ? ReadResult.Lost
            : tick < Volatile.Read(ref storedTick) - ring.Length ? ReadResult.Overwritten
            : ReadResult.Ok;
    }

    /// <summary>For the receiving thread.</summary>
    public void Store(long tick, ReadOnlySpan<Complex32> block)
    {
        Interlocked.Exchange(ref storedTick, tick + block.Length);
        var start = (int)(tick & (ring.Length - 1));
        var first = Math.Min(block.Length, ring.Length - start);
        block[..first].CopyTo(ring.AsSpan(start));
        block[first..].CopyTo(ring);
    }
}
